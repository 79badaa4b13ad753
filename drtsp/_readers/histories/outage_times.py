"""When each outage of a log starts and stops."""

import re
from datetime import time, timedelta

import numpy as np

from drtsp._errors import warn
from drtsp._readers.histories.periods import DAY, SECOND
from drtsp._readers.tables.date_formats import parse_stamp
from drtsp._readers.tables.dates import read_dates
from drtsp._readers.tables.names import CellValue, header_key, text_of, words_of
from drtsp._readers.tables.numbers import is_missing
from drtsp._readers.tables.source import HistoryRules
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._readers.tables.table import Table

_SECONDS = {"day": 86_400, "hour": 3600, "hr": 3600, "h": 3600, "minute": 60, "min": 60}
_SECONDS |= {"second": 1, "sec": 1}
_CLOCK = re.compile(r"(?:^|T| )(\d\d?:\d\d.*)")
_MIDNIGHT = re.compile(r"0?0:00(:00(\.0+)?)?|12:00(:00)? ?am", re.IGNORECASE)


def read_intervals(table: Table, rules: HistoryRules) -> tuple[np.ndarray, np.ndarray, int]:
    """Each row's start and stop, and the column that gives the stop."""
    start = table.take("start", *HISTORY["start"])
    if start is None:
        start = table.take("date", *HISTORY["date"])
    if start is None:
        raise table.no_column("start")
    end = None if "duration" in table.source.columns else table.take("end", *HISTORY["end"])
    if end is not None:
        cells = [_with_clock(table, start, "start"), _with_clock(table, end, "end")]
        first, last = read_dates(table, cells, [start, end])
        table.warn_of_unread("columns.start_time or .end_time", _is_clock, cells=True)
        whole_day = (last.days > 0) & (rules.end_date == "inclusive")
        times = np.concatenate([first.instants, last.instants[~np.isnat(last.instants)]])
        if (last.days == 0).any() and (times == times.astype("datetime64[D]")).all():
            # Some exports write plain dates as midnight. An outage that starts and ends at the same
            # midnight then lasts that day.
            warn(f"{table.source.path}: every time is midnight, so a later end date is exclusive")
            whole_day |= last.instants == first.instants
        elif table.body.sheet and (last.days == 0).any():
            # A workbook cannot tell midnight from no time at all, and these ends have times.
            whole_day &= last.instants <= first.instants
        backwards = last.instants < first.instants.astype("datetime64[D]")
        stops = last.instants + (whole_day & ~backwards) * np.maximum(last.days, 1) * DAY
        if _is_clock(table.cells(end)[0]):
            stops = stops + (stops < first.instants) * DAY  # 22:00 to 02:00 ends the next day.
        return first.instants, stops, end
    (first,) = read_dates(table, [_with_clock(table, start, "start")], [start])
    duration = table.take("duration", *HISTORY["duration"])
    table.warn_of_unread("columns.start_time", _is_clock, cells=True)
    if duration is not None:
        return first.instants, first.instants + _durations(table, duration, rules), duration
    if rules.layout != "log":
        raise table.no_column("end")
    table.warn_of_unused("duration", "end")
    # Without an end, an instant still marks its period.
    return first.instants, first.instants + np.maximum(first.days * DAY, SECOND), start


def _is_clock(cell: CellValue) -> bool:
    return re.match(r"\d\d?:\d\d", text_of(cell)) is not None


def _with_clock(table: Table, column: int, name: str) -> list[CellValue]:
    """The dates, joined with their times of day if those have a column of their own."""
    # 'Date lost' has its time under 'Time lost'.
    header = header_key(table.header[column])
    twins = {re.sub(r"\b(date|day)\b", word, header) for word in ("time", "clock")} - {header}
    clock = table.find(f"{name}_time", *HISTORY[f"{name}_time"], sorted(twins))
    if _is_clock(table.cells(column)[0]):
        day = table.take("date", *HISTORY["date"], *HISTORY["start"][:1])
        column, clock = (column, None) if day is None else (day, column)
    if clock is None or clock == column:
        return table.cells(column)
    table.used[clock] = f"{name} time"
    hours, cure = table.texts(clock), f"set {table.source.key}.columns.{name}_time to null"
    if not any(map(_CLOCK.search, hours)) and not all(map(is_missing, hours)):
        raise table.error(0, clock, f"these are no times such as 14:30; to do without, {cure}")
    joined: list[CellValue] = []
    for row, (date, hour) in enumerate(zip(table.cells(column), hours, strict=True)):
        own, given = _CLOCK.search(text := text_of(date)), _CLOCK.search(hour)
        stamp = f"{text[: own.start()] if own else text} {given[1] if given else hour}"
        has_own = own and given and not _MIDNIGHT.fullmatch(own[1])
        if has_own and parse_stamp(date) != parse_stamp(stamp):
            raise table.error(row, clock, f"{text!r} has another time; to keep that one, {cure}")
        joined.append(date if is_missing(date) or is_missing(hour) else stamp)
    if bare := sum(is_missing(h) and not is_missing(d) for d, h in zip(joined, hours, strict=True)):
        warn(f"{table.source.path}: rows with no {name} time, which count that whole day: {bare:,}")
    return joined


def _durations(table: Table, column: int, rules: HistoryRules) -> np.ndarray:
    cells = table.cells(column)
    if all(isinstance(cell, time | timedelta) for cell in cells):
        spans = [
            timedelta(hours=cell.hour, minutes=cell.minute) if isinstance(cell, time) else cell
            for cell in cells
        ]
        return np.array(spans, "timedelta64[s]")
    clocks = [re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", text_of(cell)) for cell in cells]
    if all(clocks) and not re.search(r"(?i)min|(?<!h:)mm:ss", table.header[column]):
        parts = np.array([clock.groups("0") for clock in clocks if clock], int)
        return (parts @ [3600, 60, 1]).astype("timedelta64[s]")
    words = words_of(rules.duration_unit or re.sub(r"(?=[A-Z][a-z])", " ", table.header[column]))
    units = {_SECONDS[unit] for word in words if (unit := word.removesuffix("s")) in _SECONDS}
    if len(units) != 1:
        raise table.header_error(
            f"the column {table.header[column]!r} needs a unit in its name; "
            f"set {table.source.key}.duration_unit to days, hours, minutes or seconds"
        )
    return np.ceil((table.numbers(column, 0, 1e8) * units.pop()).round(3)).astype("timedelta64[s]")
