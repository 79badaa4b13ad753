"""The sites and customers that a history may speak of."""

import re
from dataclasses import dataclass

import numpy as np

from drtsp._errors import warn
from drtsp._readers.limits import MAX_CELLS, MAX_OBSERVATIONS
from drtsp._readers.tables.names import IdIndex, nearest, some
from drtsp._readers.tables.source import HistoryRules, Source
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._readers.tables.table import Table


@dataclass(frozen=True)
class KnownIds:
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


def positions_of(table: Table, column: int, index: IdIndex) -> np.ndarray:
    """Each row's place among the ids, or -1."""
    labels = table.texts(column)
    known = {label: index.find(label) for label in set(labels)}
    return np.array([-1 if (found := known[label]) is None else found for label in labels])


def leave_out_unknown(
    table: Table, column: int, unknown: np.ndarray, index: IdIndex, what: str, rules: HistoryRules
) -> None:
    """Count the rows whose ids the instance lacks, if the rules allow for them."""
    labels = np.array(table.texts(column), object)
    if not (unknown := unknown & ~table.unused_rows).any():
        return
    row = int(unknown.argmax())
    if rules.unknown_ids == "stop":
        if not labels[row]:
            raise table.unreadable(unknown & (labels == ""), column, "the id is empty")
        raise table.error(
            row,
            column,
            f"{labels[row]!r} is not one of the {what}s (set {table.source.key}.unknown_ids to "
            "ignore, to leave such rows out)" + nearest(labels[row], [*index.ids, *index.names]),
        )
    if unknown.all():
        raise table.error(0, column, f"no row names one of the {what}s")
    unknown_ids = list(dict.fromkeys(labels[unknown]))
    table.leave_out(unknown, f"{some(unknown_ids)}, which are not among the {what}s")
    lists = [text for text in unknown_ids if {*map(index.find, re.split(r"\W+", text))} - {None}]
    if lists and not rules.id_separator:
        cure = f"if a log's cells list several, set {table.source.key}.id_separator"
        warn(f"{table.source.path}: left out {some(lists, 3)}, though part is a {what}; {cure}")
