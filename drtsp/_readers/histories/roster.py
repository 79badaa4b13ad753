"""The sites and customers that a history may speak of."""

from dataclasses import dataclass

import numpy as np

from drtsp._readers.limits import MAX_CELLS, MAX_OBSERVATIONS
from drtsp._readers.tables.names import IdIndex, nearest
from drtsp._readers.tables.source import HistoryRules, Source
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._readers.tables.table import Table


@dataclass(frozen=True)
class Roster:
    sites: IdIndex
    customers: IdIndex
    can_fail: np.ndarray

    def check_size(self, observations: int, source: Source, hint: str = "") -> None:
        """Call before allocating anything for each observation."""
        width = len(self.sites.ids) + len(self.customers.ids)
        if observations > (limit := min(MAX_OBSERVATIONS, MAX_CELLS // width)):
            raise source.over_limit(f"observations of {width:,} values{hint}", limit)


def id_column(table: Table, *roles: str) -> int | None:
    """The column that names a site or a customer, trying the roles in order."""
    for role in roles:
        if (position := table.find(role, *HISTORY[role])) is not None:
            return position
    # A column 'id' in which nothing repeats may number the incidents instead.
    position = table.find("id")
    if position is not None and (
        sum(map(bool, table.header)) <= 3 or len(set(table.texts(position))) < len(table)
    ):
        return position
    return None


def positions_of(
    table: Table, column: int, index: IdIndex, what: str, rules: HistoryRules, needed: np.ndarray
) -> np.ndarray:
    """Each row's place among the ids, or -1. Only a row that is `needed` must have one."""
    labels = table.texts(column)
    known = {label: index.find(label) for label in set(labels)}
    positions = np.array([-1 if (found := known[label]) is None else found for label in labels])
    for row in np.flatnonzero((positions < 0) & needed).tolist():
        if not labels[row]:
            raise table.error(row, column, "the id is empty")
        if rules.unknown_ids == "stop":
            raise table.error(
                row,
                column,
                f"{labels[row]!r} is not one of the {what}s (set {table.source.key}.unknown_ids to "
                "ignore, to leave such rows out)"
                + nearest(labels[row], [*index.ids, *index.names]),
            )
    if needed.any() and (positions < 0).all():
        raise table.error(0, column, f"no row names one of the {what}s")
    table.used[column] = what
    return positions
