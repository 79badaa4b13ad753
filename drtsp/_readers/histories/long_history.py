"""A history with one row for each date and site: its status, its demand or both."""

from dataclasses import dataclass, replace

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.histories.known_ids import KnownIds, id_column, leave_out_unknown, positions_of
from drtsp._readers.histories.periods import period_length
from drtsp._readers.histories.records import Records, day_of, who
from drtsp._readers.histories.status import (
    UNKNOWN,
    WORKING,
    read_status,
    status_column,
    warn_of_unread_status,
)
from drtsp._readers.limits import MAX_ROWS
from drtsp._readers.tables.date_formats import parse_stamp
from drtsp._readers.tables.dates import date_cells, holds_dates, read_dates
from drtsp._readers.tables.grid import Row
from drtsp._readers.tables.source import HistoryRules
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._readers.tables.table import Table
from drtsp._readers.tables.weights import read_weights


@dataclass(frozen=True)
class _Placement:
    """Where the rows of one column go. `about` is each row's site or customer, or -1."""

    column: int
    about: np.ndarray
    given: np.ndarray
    # (K, ids) booleans: the values that no row gives, or that a row leaves empty.
    absent: np.ndarray
    emptied: np.ndarray


def dates_across_as_long(table: Table, known_ids: KnownIds, demand_only: bool) -> Table | None:
    """The long form of a table with a row for each site or customer and a column for each date."""
    dated = [n for n, name in enumerate(table.header) if not name.isdecimal() and parse_stamp(name)]
    if 2 * len(dated) <= len(table.header) or table.source.columns:
        return None
    known_ids.check_size(len(dated), table.source)
    if len(dated) * len(table) > MAX_ROWS:
        raise table.source.over_limit("values under dates", MAX_ROWS)
    of_customers = demand_only or table.find("customer", *HISTORY["customer"]) is not None
    column = id_column(table, "customer", "site")
    if column is None:
        if not (undated := sorted(set(range(len(table.header))).difference(dated))):
            return None
        column = undated[0]
    labels = table.cells(column)
    rows: list[Row] = [
        [label, table.header[position], cell]
        for position, cells in zip(dated, table.body.columns(dated), strict=True)
        for label, cell in zip(labels, cells, strict=True)
    ]
    body = replace(table.body, rows=rows, lines=table.body.lines * len(dated))
    header = ["customer", "date", "demand"] if of_customers else ["site", "date", "status"]
    return Table(table.source, header, body, table.titles, table.header_line, table.left_out)


def read_long(table: Table, rules: HistoryRules, known_ids: KnownIds, demand_only: bool) -> Records:
    key = table.source.key
    state = None if demand_only else status_column(table)
    amount = table.take("demand", *HISTORY["demand"])
    if state is None and amount is None:
        hint = "" if demand_only else f", or if each row is a day's outage, {key}.layout to log"
        raise InputError(f"{table.no_column('demand' if demand_only else 'status')}{hint}")
    if state and rules.missing_status in ("working", "down", "previous") and not rules.period:
        raise table.source.error(
            f"{key}.missing_status also fills dates that have no row at all, so set {key}.period"
        )
    if rules.unknown_ids == "ignore":
        _leave_out_unknown_ids(table, rules, known_ids, "site" if state else "customer")
    record_of, labels = _moments(table, table.require("date", *HISTORY["date"]), rules)
    known_ids.check_size(len(labels), table.source)
    states, amounts = np.full(len(table), UNKNOWN, np.int8), np.full(len(table), np.nan)
    if state:
        states = read_status(table, [state[0]], state[1], rules)[:, 0]
    if amount is not None:
        amounts = table.numbers(amount, least=0, gaps=True)
    blank = (states == UNKNOWN) & np.isnan(amounts)
    placed: dict[str, _Placement] = {}
    status = demand = None
    if state:
        at = placed["status"] = _place(
            table, state[0], "site", states != UNKNOWN, blank, record_of, rules, known_ids
        )
        status = np.where(at.absent, UNKNOWN, WORKING).astype(np.int8)
        # Of several rows in a day, any outage counts.
        np.minimum.at(status, (record_of[at.given], at.about[at.given]), states[at.given])
        status[at.emptied & (status == WORKING)] = UNKNOWN
    if amount is not None:
        at = placed["demand"] = _place(
            table, amount, "customer", ~np.isnan(amounts), blank, record_of, rules, known_ids
        )
        demand = np.where(at.absent | (at.emptied & (rules.missing_demand != "zero")), np.nan, 0.0)
        np.add.at(demand, (record_of[at.given], at.about[at.given]), amounts[at.given])
    weights = _weights(table, rules, record_of)
    if amount is None:
        table.warn_of_unused("demand")
    if not state and not demand_only:
        warn_of_unread_status(table)
    times = labels if labels.dtype.kind == "M" else None

    def error_at(record: int, kind: str, index: int, cause: str) -> InputError:
        at = placed[kind]
        when = labels[record] if times is None else day_of(times[record])
        about = f"{who(known_ids, kind, index)} at {when}"
        rows = np.flatnonzero((record_of == record) & (at.about == index))
        if not len(rows):
            return table.source.error(f"there is no such row, so {cause}", about)
        return table.error(rows[at.given[rows].argmin()], at.column, f"for {about}, {cause}")

    origin = np.arange(len(labels))
    return Records(table.source, times, status, demand, origin, error_at, weights, record_of)


def _leave_out_unknown_ids(
    table: Table, rules: HistoryRules, known_ids: KnownIds, role: str
) -> None:
    """Drop rows of unknown ids before any cell is read, so that their faults stop nothing."""
    columns = {id_column(table, "site", "customer"), id_column(table, "customer", "site")}
    if len(columns) == 1 and (ids := columns.pop()) is not None:
        places = [
            positions_of(table, ids, index) for index in (known_ids.sites, known_ids.customers)
        ]
        leave_out_unknown(table, ids, np.maximum(*places) < 0, known_ids.sites, role, rules)


def _weights(table: Table, rules: HistoryRules, record_of: np.ndarray) -> np.ndarray | None:
    """Each observation's weight, which all its rows repeat."""
    if (weights := read_weights(table, rules.weights)) is None:
        return None
    first = np.unique(record_of, return_index=True)[1]
    for row in np.flatnonzero(weights != weights[first][record_of])[:1]:
        other = first[record_of[row]]
        cause = f"row {table.body.lines[other]} gives this observation {weights[other]:g}"
        raise table.error(row, table.locate(str(rules.weights), "weights"), cause)
    return weights[first]


def _place(
    table: Table,
    column: int,
    role: str,
    has_value: np.ndarray,
    blank: np.ndarray,
    record_of: np.ndarray,
    rules: HistoryRules,
    known_ids: KnownIds,
) -> _Placement:
    ids = id_column(table, role, "customer" if role == "site" else "site")
    if ids is None:
        raise table.no_column(role)
    index = known_ids.sites if role == "site" else known_ids.customers
    about, table.used[ids] = positions_of(table, ids, index), role
    leave_out_unknown(table, ids, has_value & (about < 0), index, role, rules)
    given = has_value & (about >= 0)
    rows = np.flatnonzero(given)
    last_row = np.full((record_of.max() + 1, len(index.ids)), -1, np.int32)
    last_row[record_of[rows], about[rows]] = rows
    if len(repeated := rows[last_row[record_of[rows], about[rows]] != rows]):
        first = repeated[0]
        again = last_row[record_of[first], about[first]]
        if not rules.period:
            raise table.error(
                again,
                ids,
                f"a duplicate of row {table.body.lines[first]}, with the same date; "
                f"set {table.source.key}.period to combine the rows of each period",
            )
        if role == "customer":
            lines = " and ".join(str(table.body.lines[row]) for row in (first, again))
            warn(f"{table.source.path}: demands of one day, as in rows {lines}, were added up")
    emptied = np.zeros(last_row.shape, bool)
    empty = blank & (about >= 0)
    emptied[record_of[empty], about[empty]] = True
    return _Placement(column, about, given, last_row < 0, emptied)


def _moments(table: Table, column: int, rules: HistoryRules) -> tuple[np.ndarray, np.ndarray]:
    """Each row's place among the distinct dates or labels, and those in order."""
    cells = date_cells(table, column)
    if rules.period or rules.start or rules.stop or holds_dates(cells):
        instants = read_dates(table, [cells], [column])[0].instants
        # A list of changes needs their order within a day.
        if rules.period and rules.missing_status != "previous":
            unit = "h" if period_length(rules.period)[1] == "h" else "D"
            instants = instants.astype(f"datetime64[{unit}]").astype("datetime64[s]")
        times, record_of = np.unique(instants, return_inverse=True)
        return record_of, times
    texts = table.texts(column)
    if "" in texts:
        raise table.unreadable(np.array(texts) == "", column, "the cell is empty")
    labels = list(dict.fromkeys(texts))
    if all(label.isdecimal() for label in labels):
        labels.sort(key=lambda label: (len(label), label))
    places = {label: place for place, label in enumerate(labels)}
    return np.array([places[text] for text in texts]), np.array(labels, dtype=object)
