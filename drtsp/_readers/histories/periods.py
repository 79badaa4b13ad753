"""Cut a stretch of time into the periods that each become one observation."""

import re

import numpy as np

from drtsp._readers.limits import MAX_OBSERVATIONS

SECOND = np.timedelta64(1, "s")
DAY = np.timedelta64(86_400, "s")
_LENGTHS = {
    "hour": (1, "h"),
    "day": (1, "D"),
    "week": (7, "D"),
    "month": (1, "M"),
    "quarter": (3, "M"),
    "year": (12, "M"),
}
_ADJECTIVES = {f"{name}ly": name for name in _LENGTHS} | {"daily": "day"}
_A_MONDAY = np.datetime64("1970-01-05")


def period_length(period: str) -> tuple[int, str]:
    """A number of hours ('h'), days ('D') or months ('M')."""
    text = period.strip().lower()
    match = re.fullmatch(r"(?:([1-9][0-9]{0,3}) *)?([a-z]+?)s?", _ADJECTIVES.get(text, text))
    if not match or match[2] not in _LENGTHS:
        raise ValueError(f"should be one of {', '.join(_LENGTHS)}, or a multiple such as '2 weeks'")
    count, unit = _LENGTHS[match[2]]
    return count * int(match[1] or 1), unit


def period_edges(
    period: str, start: np.datetime64, stop: np.datetime64, *, start_is_stated: bool
) -> np.ndarray:
    """The P + 1 instants that bound the periods which cover [start, stop).

    Without a stated start, the first period begins on a Monday, a quarter or a new year.
    """
    count, unit = period_length(period)
    first, last = np.array([start, stop - SECOND]).astype(f"datetime64[{unit}]")
    if not start_is_stated:
        if unit == "D" and count % 7 == 0:
            first -= (first - _A_MONDAY).astype(int) % 7
        elif unit != "D" and (24 if unit == "h" else 12) % count == 0:
            first -= first.astype(int) % count
    periods = int((last - first).astype(int)) // count + 1
    if periods > MAX_OBSERVATIONS:
        raise ValueError(
            f"{first} to {last} has more than the limit of {MAX_OBSERVATIONS:,} periods"
        )
    return (first + count * np.arange(periods + 1)).astype("datetime64[s]")
