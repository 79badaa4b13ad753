"""When each outage of a log starts and stops."""

import re
from datetime import time, timedelta

import numpy as np

from drtsp._readers.histories.periods import DAY
from drtsp._readers.tables.dates import read_dates
from drtsp._readers.tables.names import Cell, text_of, words_of
from drtsp._readers.tables.numbers import is_missing
from drtsp._readers.tables.source import HistoryRules
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._readers.tables.table import Table

_SECONDS = {"day": 86_400, "hour": 3600, "hr": 3600, "h": 3600, "minute": 60, "min": 60}


def read_intervals(table: Table, rules: HistoryRules) -> tuple[np.ndarray, np.ndarray, int]:
    """Each row's start and stop, and the column that gives the stop."""
    start = table.take("start", *HISTORY["start"])
    if start is None:
        start = table.take("date", *HISTORY["date"])
    if start is None:
        raise table.no_column("start")
    end = None if "duration" in table.source.columns else table.take("end", *HISTORY["end"])
    if end is not None:
        first, last = read_dates(
            table,
            [_with_clock(table, start, "start"), _with_clock(table, end, "end")],
            [start, end],
        )
        whole_day = (last.days > 0) & (rules.end_date == "inclusive")
        if table.body.sheet and (last.days == 0).any():
            # A workbook cannot tell midnight from no time at all, and these ends have times.
            whole_day &= last.instants <= first.instants
        backwards = last.instants < first.instants.astype("datetime64[D]")
        stops = last.instants + (whole_day & ~backwards) * last.days * DAY
        if _is_clock(table.cells(end)[0]):
            stops = stops + (stops < first.instants) * DAY  # 22:00 to 02:00 ends the next day.
        return first.instants, stops, end
    (first,) = read_dates(table, [_with_clock(table, start, "start")], [start])
    if (duration := table.take("duration", *HISTORY["duration"])) is not None:
        return first.instants, first.instants + _durations(table, duration), duration
    if rules.layout != "log":
        raise table.no_column("end")
    return first.instants, first.instants + first.days * DAY, start


def _is_clock(cell: Cell) -> bool:
    return re.match(r"\d\d?:\d\d", text_of(cell)) is not None


def _with_clock(table: Table, column: int, name: str) -> list[Cell]:
    """The dates, joined with their times of day if those have a column of their own."""
    clock = table.find(f"{name} time", [f"{name} hour"])
    if _is_clock(table.cells(column)[0]):
        day = table.take("date", *HISTORY["date"], *HISTORY["start"][:1])
        column, clock = (column, None) if day is None else (day, column)
    if clock is None or clock == column:
        return table.cells(column)
    table.used[clock] = f"{name} time"
    return [
        day
        if is_missing(day) or is_missing(hour) or ":" in text_of(day)
        else f"{text_of(day)} {text_of(hour)}"
        for day, hour in zip(table.cells(column), table.cells(clock), strict=True)
    ]


def _durations(table: Table, column: int) -> np.ndarray:
    cells = table.cells(column)
    if all(isinstance(cell, time | timedelta) for cell in cells):
        spans = [
            timedelta(hours=cell.hour, minutes=cell.minute) if isinstance(cell, time) else cell
            for cell in cells
        ]
        return np.array(spans, "timedelta64[s]")
    words = words_of(f"{table.header[column]} {text_of(cells[0])}")
    units = {_SECONDS[unit] for word in words if (unit := word.removesuffix("s")) in _SECONDS}
    if len(units) != 1:
        raise table.header_error(
            f"the column {table.header[column]!r} needs a unit in its name: days, hours or minutes"
        )
    return (table.numbers(column, 0, 1e8) * units.pop()).round().astype("timedelta64[s]")
