"""A table with one row for each observation, and a column for each site or customer."""

import re
from collections import defaultdict

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.histories.known_ids import KnownIds
from drtsp._readers.histories.records import Records
from drtsp._readers.histories.status import ONE_MEANS, read_status
from drtsp._readers.tables.dates import date_cells, holds_dates, read_dates
from drtsp._readers.tables.names import IdIndex, some, words_of
from drtsp._readers.tables.source import HistoryRules
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._readers.tables.table import Table
from drtsp._readers.tables.weights import read_weights

KINDS = (*ONE_MEANS, "demand")
_KIND = "|".join(KINDS)
_PREFIXED = re.compile(rf"({_KIND})(?:[_ .:-]|(?=[\d(\[]))(.+)", re.IGNORECASE)
_SUFFIXED = re.compile(rf"(.+)[_ .:-]({_KIND})", re.IGNORECASE)
# For each kind of column, the position of each id's column.
Labelled = dict[str, dict[int, int]]


def labelled_columns(table: Table, known_ids: KnownIds, bare: str) -> Labelled:
    """Columns such as up_A, 'Demand A' and 'A down'. An id alone heads one of kind `bare`."""
    found: Labelled = defaultdict(dict)
    alone: Labelled = defaultdict(dict)
    for position, header in enumerate(table.meanings()):
        ways = (
            [(found, match[1].lower(), match[2])] if (match := _PREFIXED.fullmatch(header)) else []
        )
        if match := _SUFFIXED.fullmatch(header):
            ways.append((found, match[2].lower(), match[1]))
        if header.lower() not in HISTORY:
            ways.append((alone, bare, header))
        for columns, kind, label in ways:
            if (index := _index(known_ids, kind).find(label)) is not None:
                if (first := columns[kind].setdefault(index, position)) != position:
                    cause = f"the column {header!r} is a duplicate of {table.header[first]!r}"
                    raise table.header_error(cause)
                break
    if not found and 2 * len(alone[bare]) <= len(_index(known_ids, bare).ids):
        return {}
    return dict(found or alone)


def _index(known_ids: KnownIds, kind: str) -> IdIndex:
    return known_ids.customers if kind == "demand" else known_ids.sites


def read_wide(table: Table, columns: Labelled, rules: HistoryRules, known_ids: KnownIds) -> Records:
    known_ids.check_size(len(table), table.source)
    names = table.meanings()
    kept = [names[position] for found in columns.values() for position in found.values()]
    table.check_mapping(["date", *kept, *table.header])
    kinds = [kind for kind in ONE_MEANS if kind in columns]
    if len(kinds) > 1:
        raise table.header_error(
            f"there are both {kinds[0]}_ and {kinds[1]}_ columns; keep one kind"
        )
    _refuse_only_unknown_ids(table, columns)
    positions: dict[str, list[int]] = {}
    status = demand = None
    for kind in kinds:
        positions["status"] = _every_column(table, columns[kind], kind, known_ids.sites)
        status = read_status(table, positions["status"], kind, rules)
    if "demand" in columns:
        positions["demand"] = _every_column(table, columns["demand"], "demand", known_ids.customers)
        demand = table.matrix(positions["demand"], least=0, gaps=True)
        table.used |= dict.fromkeys(positions["demand"], "demand")
        if len(table) > 3 and demand[-1].all() and np.allclose(demand[-1], demand[:-1].sum(axis=0)):
            warn(f"{table.source.path}: the last row is the sum of the others; is it a total?")
    weights = read_weights(table, rules.weights)
    _warn_of_unread_columns(table, known_ids, everything_found=len(positions) == 2)

    def error_at(row: int, kind: str, index: int, cause: str) -> InputError:
        return table.error(row, positions[kind][index], cause)

    times = _times(table, rules)
    rows = np.arange(len(table))
    records = Records(table.source, times, status, demand, rows, error_at, weights, rows)
    return records if times is None else records.only(np.argsort(times, kind="stable"))


def _every_column(table: Table, positions: dict[int, int], kind: str, index: IdIndex) -> list[int]:
    if absent := [f"{kind}_{label}" for n, label in enumerate(index.ids) if n not in positions]:
        what = "customer" if kind == "demand" else "site"
        raise table.header_error(f"there is no column {some(absent)}; every {what} needs one")
    return [positions[n] for n in range(len(index.ids))]


def _refuse_only_unknown_ids(table: Table, columns: Labelled) -> None:
    """Refuse up_ or demand_ columns that name no known id, lest all sites seem to work."""
    for kind, alike in (("up", ONE_MEANS), ("down", ONE_MEANS), ("demand", ["demand"])):
        unknown_ids = [name for name in table.meanings() if name.lower().startswith(f"{kind}_")]
        if unknown_ids and not any(other in columns for other in alike):
            raise table.header_error(
                f"no id of the instance follows '{kind}_' in {some(unknown_ids)}; "
                f"to leave a column out, map it to null in {table.source.key}.columns"
            )


def _warn_of_unread_columns(table: Table, known_ids: KnownIds, everything_found: bool) -> None:
    def names_a_site(header: str) -> bool:
        words = words_of(header)
        return any(known_ids.sites.find(word) is not None for word in words[:1] + words[-1:])

    unread = table.unread().values()
    doubtful = [name for name in unread if _PREFIXED.fullmatch(name)]
    if not everything_found and 2 * len(alike := list(filter(names_a_site, unread))) > len(
        known_ids.sites.ids
    ):
        doubtful = alike
    if doubtful:
        warn(
            f"{table.source.path}: left out {some(doubtful)}, which "
            "are not up_<site id> or demand_<customer id>"
        )


def _times(table: Table, rules: HistoryRules) -> np.ndarray | None:
    needed = rules.period or rules.start or rules.stop
    column = (
        table.require("date", *HISTORY["date"]) if needed else table.find("date", *HISTORY["date"])
    )
    if column is None:
        return None
    cells = date_cells(table, column)
    if not needed and not holds_dates(cells):
        return None
    times = read_dates(table, [cells], [column])[0].instants
    table.used[column] = "date"
    order = np.argsort(times, kind="stable")
    for place in np.flatnonzero(times[order][1:] == times[order][:-1])[:1]:
        cause = (
            f"the date is a duplicate of row {table.body.lines[order[place]]}; if each row is an "
            f"observation all the same, set {table.source.key}.columns.date to null"
        )
        raise table.error(order[place + 1], column, cause)
    return times
