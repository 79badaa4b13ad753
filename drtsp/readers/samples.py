"""A table with one row for each observation."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drtsp.facility.instance import Instance
from drtsp.readers.table import read_table


@dataclass(frozen=True)
class Observations:
    """(N, S) `up`, and (N, T) `demand` if the file has it."""

    up: np.ndarray
    demand: np.ndarray | None


def read_observations(path: Path, instance: Instance) -> Observations:
    table = read_table(path)
    up = np.ones((len(table.rows), len(instance.sites)))
    if any(column.startswith("up_") for column in table.header):
        up = np.column_stack([table.numbers(f"up_{site}") for site in instance.sites])
        for row, site in np.argwhere((up != 0) & (up != 1)):
            raise table.error(row, f"up_{instance.sites[site]}", "must be 1 (working) or 0 (down)")
    demand = None
    if any(column.startswith("demand_") for column in table.header):
        demand = np.column_stack([table.numbers(f"demand_{t}", 0) for t in instance.customers])
    return Observations(up, demand)
