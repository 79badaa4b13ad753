"""A history with one row for each date and site: its status, its demand or both."""

import numpy as np

from drtsp.errors import InputError
from drtsp.readers.dates import holds_dates, read_dates
from drtsp.readers.periods import period_length
from drtsp.readers.records import Records, day_of, who
from drtsp.readers.roster import Roster, id_column, positions_of
from drtsp.readers.source import HistoryRules
from drtsp.readers.status import UNKNOWN, read_status, status_column
from drtsp.readers.synonyms import HISTORY
from drtsp.readers.table import Table


def read_long(table: Table, rules: HistoryRules, roster: Roster, demand_only: bool) -> Records:
    key = table.source.key
    state = None if demand_only else status_column(table)
    amount = table.take("demand", *HISTORY["demand"])
    if state is None and amount is None:
        raise table.no_column("demand" if demand_only else "status")
    if state and rules.missing_status in ("working", "down", "previous") and not rules.period:
        raise table.source.error(
            f"{key}.missing_status also fills dates that have no row at all, so set {key}.period"
        )
    date = table.require("date", *HISTORY["date"])
    moments, record_of, times = _moments(table, date, rules)
    roster.check_size(len(moments), table.source)
    status = demand = None
    # The row behind each value, for messages.
    rows: dict[str, np.ndarray] = {}
    columns = {"status": state[0] if state else 0, "demand": amount or 0}

    def place(kind: str, role: str, given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows that give a value, and the id that each is about."""
        column = id_column(table, role, "customer" if role == "site" else "site")
        if column is None:
            raise table.no_column(role)
        index = roster.sites if role == "site" else roster.customers
        positions = positions_of(table, column, index, role, rules, given)
        used = np.flatnonzero(positions >= 0)
        rows[kind] = np.full((len(moments), len(index.ids)), -1)
        rows[kind][record_of[used], positions[used]] = used
        repeated = used[rows[kind][record_of[used], positions[used]] != used]
        if len(repeated) and not rules.period:
            first = repeated[0]
            raise table.error(
                rows[kind][record_of[first], positions[first]],
                column,
                f"a duplicate of row {table.body.lines[first]}, with the same date; "
                f"set {key}.period to combine the rows of each period",
            )
        return used, positions[used]

    if state:
        states = read_status(table, [state[0]], state[1], rules)[:, 0]
        used, sites = place("status", "site", states != UNKNOWN)
        status = np.where(rows["status"] < 0, UNKNOWN, 1).astype(np.int8)
        # Of several rows in a day, any outage counts.
        np.minimum.at(status, (record_of[used], sites), states[used])
    if amount is not None:
        amounts = table.numbers(amount, least=0, gaps=True)
        used, customers = place("demand", "customer", ~np.isnan(amounts))
        demand = np.where(rows["demand"] < 0, np.nan, 0.0)
        np.add.at(demand, (record_of[used], customers), amounts[used])

    def blame(record: int, kind: str, index: int, cause: str) -> InputError:
        about = f"{who(roster, kind, index)} at {moments[record]}"
        if (row := rows[kind][record, index]) < 0:
            row = _row_without_value(
                table, np.flatnonzero(record_of == record), kind, index, roster
            )
        if row < 0:
            return table.source.error(f"there is no such row, so {cause}", about)
        return table.error(row, columns[kind], f"for {about}, {cause}")

    return Records(table.source, times, status, demand, np.arange(len(moments)), blame)


def _row_without_value(
    table: Table, rows: np.ndarray, kind: str, index: int, roster: Roster
) -> int:
    roles = ("site", "customer") if kind == "status" else ("customer", "site")
    labels = table.texts(id_column(table, *roles) or 0)
    ids = roster.sites if kind == "status" else roster.customers
    return next((row for row in rows if ids.find(labels[row]) == index), -1)


def _moments(
    table: Table, column: int, rules: HistoryRules
) -> tuple[list[str], np.ndarray, np.ndarray | None]:
    """The distinct dates or labels in order, each row's place among them, and their instants."""
    cells = table.cells(column)
    if rules.period or rules.start or rules.stop or holds_dates(cells):
        instants = read_dates(table, [cells], [column])[0].instants
        if rules.period and rules.missing_status != "previous":
            unit = "h" if period_length(rules.period)[1] == "h" else "D"
            instants = instants.astype(f"datetime64[{unit}]").astype("datetime64[s]")
        times, record_of = np.unique(instants, return_inverse=True)
        return [day_of(time) for time in times], record_of, times
    texts = table.texts(column)
    if "" in texts:
        raise table.error(texts.index(""), column, "the cell is empty")
    labels = list(dict.fromkeys(texts))
    if all(label.isdecimal() for label in labels):
        labels.sort(key=lambda label: (len(label), label))
    places = {label: place for place, label in enumerate(labels)}
    return labels, np.array([places[text] for text in texts]), None
