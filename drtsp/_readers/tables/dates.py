"""Columns of dates, which share one order of day and month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.tables.date_formats import ORDERS, Stamp, parse_stamp
from drtsp._readers.tables.names import CellValue, folded, synonym_key, text_of
from drtsp._readers.tables.numbers import is_missing
from drtsp._readers.tables.table import Table

# Databases close an open interval in the year 9999.
_STILL_OPEN = re.compile(r"^(ongoing|open|present|now|current|tbd|nat)$|^9999-|[-/.]9999( |$)")


@dataclass(frozen=True)
class Dates:
    """`instants` has NaT for a gap. `days` is how many each cell names: 0 with a time of day."""

    instants: np.ndarray
    days: np.ndarray


def read_dates(
    table: Table, columns: Sequence[list[CellValue]], positions: Sequence[int]
) -> list[Dates]:
    """The cells of the columns at `positions`. Only the first column may have no gaps."""

    def error(cell: CellValue, cause: str) -> InputError:
        index = next(n for n, cells in enumerate(columns) if cell in cells)
        return table.error(
            columns[index].index(cell), positions[index], f"{text_of(cell)!r} {cause}"
        )

    stamps: dict[CellValue, Stamp] = {}
    for index, cells in enumerate(columns):
        bad: set[CellValue] = set()
        for cell in dict.fromkeys(cells):
            if index and (is_missing(cell) or _STILL_OPEN.search(folded(text_of(cell)))):
                continue
            if stamp := stamps.get(cell) or parse_stamp(cell, table.body.from_1904):
                stamps[cell] = stamp
            else:
                bad.add(cell)
        if bad:
            rows = np.array([cell in bad for cell in cells])
            cause = "is not a date such as 2024-01-31 or 2024-01-31 14:30"
            raise table.unreadable(
                rows, positions[index], f"{text_of(cells[rows.argmax()])!r} {cause}"
            )
    key, stated = f"{table.source.key}.date_order", table.source.date_order
    orders = [stated] if stated else list(ORDERS)
    for cell, stamp in stamps.items():
        if not (orders := [order for order in orders if order in stamp.readings]):
            raise error(
                cell, f"does not fit {key}" if stated else "is in another order than those above"
            )
    if len(orders) > 1 and "ymd" in orders and _spread(stamps, "ymd") >= _spread(stamps, orders[0]):
        orders.remove("ymd")  # Days read as years scatter the dates over decades.
    for cell, stamp in stamps.items():
        if len({stamp.readings[order] for order in orders}) > 1:
            ways = " or ".join(f"{stamp.readings[order]:%Y-%m-%d} ({order})" for order in orders)
            raise error(cell, f"could be {ways}; set {key}")
    if not stated and (swapped := _perhaps_swapped(stamps)):
        raise error(
            swapped,
            "is a date among texts, so the spreadsheet may have swapped its day and month; "
            f"check such cells, then set {key}",
        )
    offsets = {stamp.offset for stamp in stamps.values() if stamp.has_clock}
    if None in offsets and len(offsets) > 1:
        zoned = next(cell for cell, stamp in stamps.items() if stamp.offset is not None)
        raise error(zoned, "has a time zone, but other times have none")
    if serial := next((cell for cell, stamp in stamps.items() if stamp.is_serial), None):
        day = stamps[serial].readings["ymd"]
        warn(
            f"{table.source.path}: {text_of(serial)} was read as Excel's number for {day:%Y-%m-%d}"
        )
    # One zone throughout keeps its own days. Several zones meet in UTC.
    instants = {
        cell: np.datetime64(
            stamp.readings[orders[0]] - (len(offsets) > 1) * (stamp.offset or timedelta()), "s"
        )
        for cell, stamp in stamps.items()
    }
    days = {cell: 0 if stamp.has_clock else stamp.days for cell, stamp in stamps.items()}
    gap = np.datetime64("NaT", "s")
    return [
        Dates(
            np.array([instants.get(cell, gap) for cell in cells], "datetime64[s]"),
            np.array([days.get(cell, 1) for cell in cells]),
        )
        for cells in columns
    ]


def date_cells(table: Table, column: int) -> list[CellValue]:
    """The column's cells, completed by the year and month if those have columns of their own."""
    cells, unit = table.cells(column), synonym_key(table.header[column])
    larger = {"day": ("year", "month"), "week": ("year",), "month": ("year",), "quarter": ("year",)}
    others = [table.find(name) for name in larger.get(unit, ())]
    if (
        not others
        or None in others
        or not all(re.fullmatch(r"\D*\d{0,2}", text_of(cell)) for cell in set(cells))
    ):
        return cells
    prefix = unit[0] if unit in ("week", "quarter") else ""
    own = [prefix + re.sub(r"^\D+", "", text) if prefix else text for text in map(text_of, cells)]
    columns = [table.texts(table.require(name)) for name in larger[unit]]
    return ["-".join(parts) for parts in zip(*columns, own, strict=True)]


def holds_dates(cells: Sequence[CellValue]) -> bool:
    """Whether the cells are dates, and not labels such as 1, 2, 3 that could pass for years."""
    return any(parse_stamp(cell) for cell in cells[:20]) and not any(
        text.isdecimal() and len(text) <= 4 for text in map(text_of, set(cells))
    )


def _spread(stamps: dict[CellValue, Stamp], order: str) -> timedelta:
    instants = [stamp.readings[order] for stamp in stamps.values()]
    return max(instants) - min(instants)


def _perhaps_swapped(stamps: dict[CellValue, Stamp]) -> date | None:
    """A date whose day and month a spreadsheet may have swapped, if there is one.

    In the wrong locale it converts 02/01/2024, but leaves 13/01/2024 as text.
    """
    converted = [cell for cell in stamps if isinstance(cell, date)]
    if any(len(stamp.readings) == 1 for stamp in stamps.values()) and all(
        cell.day <= 12 for cell in converted
    ):
        return next((cell for cell in converted if cell.day != cell.month), None)
    return None
