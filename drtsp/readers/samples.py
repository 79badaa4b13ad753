"""A table with one row for each observation."""

from dataclasses import dataclass, field

import numpy as np

from drtsp.readers.names import IdIndex
from drtsp.readers.reading import Reading, reading_of
from drtsp.readers.source import HistoryRules, Source
from drtsp.readers.table import read_table


@dataclass(frozen=True)
class Roster:
    sites: IdIndex
    customers: IdIndex
    can_fail: np.ndarray


@dataclass(frozen=True)
class Observations:
    """(N, S) `up`, and (N, T) `demand` if the file has it."""

    up: np.ndarray
    demand: np.ndarray | None
    readings: list[Reading] = field(default_factory=list)


def read_observations(
    source: Source, rules: HistoryRules, roster: Roster, demands: Source | None = None
) -> Observations:
    ups = [f"up_{site}" for site in roster.sites.ids]
    wants = [f"demand_{customer}" for customer in roster.customers.ids]
    table = read_table(source, ups + wants)
    up, demand = np.ones((len(table), len(ups)), bool), None
    if any(column.startswith("up_") for column in table.header):
        up = table.flags(ups)
    if any(column.startswith("demand_") for column in table.header):
        demand = table.matrix(wants, least=0)
    return Observations(up, demand, [reading_of(table)])
