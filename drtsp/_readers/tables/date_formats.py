"""One date, in any of its usual spellings."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from drtsp._readers.tables.names import CellValue, folded, text_of

ORDERS = ("dmy", "mdy", "ymd")
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:^|t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt)? ?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_WEEK = re.compile(r"(1[89]\d\d|2[012]\d\d)[- ]?w(\d\d?)")
_SERIAL_ZERO = datetime(1899, 12, 30)
# Excel's day numbers for 1954 to 2119. Smaller numbers could be years or counts.
_SERIALS = (20_000, 80_000)


class Stamp(NamedTuple):
    """The instant that a cell means in each order of day, month and year that it allows."""

    readings: dict[str, datetime]
    has_clock: bool = False
    offset: timedelta | None = None
    is_serial: bool = False
    # More than one if the cell names a whole week, month, quarter or year.
    days: int = 1


def parse_stamp(cell: CellValue, from_1904: bool = False) -> Stamp | None:
    if isinstance(cell, date):
        instant = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return Stamp(dict.fromkeys(ORDERS, instant), instant.time() != time())
    text = _WEEKDAY.sub("", folded(text_of(cell))[:80])
    since_midnight, offset = timedelta(), None
    if clock := _CLOCK.search(text):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        if clock[4]:
            hour = hour % 12 + 12 * (clock[4] == "p") if hour <= 12 else 99
        since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
        if since_midnight > timedelta(days=1) or minute > 59 or second > 60:
            return None
        if clock[5] or clock[6]:
            offset = timedelta(hours=int(clock[7] or 0), minutes=int(clock[8] or 0))
            offset = -offset if clock[6] == "-" else offset
        text = text[: clock.start()]
    if re.fullmatch(r"\d{5}(\.0+)?" if clock else r"\d{5}([.,]\d+)?", text):
        if not _SERIALS[0] < (serial := float(text.replace(",", "."))) < _SERIALS[1]:
            return None
        elapsed = timedelta(1462 * from_1904, round(serial * 86_400)) + since_midnight
        readings = dict.fromkeys(ORDERS, _SERIAL_ZERO + elapsed)
        return Stamp(readings, bool(clock or serial % 1), offset, is_serial=True)
    days = {order: day + since_midnight for order in ORDERS if (day := _day(text, order))}
    if not days:
        return None
    return Stamp(days, clock is not None, offset, days=_length(text, min(days.values())))


def _length(text: str, first: datetime) -> int:
    if _WEEK.fullmatch(text):
        return 7
    parts = _parts(text)
    if len(parts) == 3 or (len(parts) == 1 and len(parts[0]) == 8):
        return 1
    months = 12 if len(parts) == 1 else 3 if "q" in text else 1
    return ((first + timedelta(days=31 * months)).replace(day=1) - first).days


def _parts(text: str) -> list[str]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    return re.findall(r"q[1-4]|[a-z]+|\d+|[^-/., 年月日]", text)


def _day(text: str, order: str) -> datetime | None:
    try:
        if week := _WEEK.fullmatch(text):
            return datetime.fromisocalendar(int(week[1]), int(week[2]), 1)
        year, month, day = _fields(text, order)
        number = int(year) + (len(year) == 2) * (2000 if int(year) < 70 else 1900)
        if len(year) not in (2, 4) or not 1800 <= number < 2300:
            return None
        return datetime(number, _MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None


def _fields(text: str, order: str) -> tuple[str, ...]:
    """Year, month and day. A month, a quarter or a year stands for its first day."""
    if re.fullmatch(r"\d{8}", text):
        return text[:4], text[4:6], text[6:]
    parts = _parts(text)
    years = [part for part in parts if len(part) == 4 and part.isdecimal()]
    others = [part for part in parts if part not in years]
    if len(years) == 1 and len(others) < 2:
        month = others[0] if others else "1"
        return years[0], str(3 * int(month[1:]) - 2) if month[0] == "q" else month, "1"
    if len(parts) != 3:
        raise ValueError
    if parts[0] in years:
        order = "ymd"
    elif parts[0] in _MONTHS:
        order = "mdy"
    elif parts[1] in _MONTHS:
        order = "dmy"
    return tuple(parts[order.index(field)] for field in "ymd")
