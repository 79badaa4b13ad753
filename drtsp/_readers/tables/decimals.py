"""Read columns of numbers, and settle whether 1.234 and 1,234 are near one or near a thousand."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drtsp._readers.tables.grid import Grid
from drtsp._readers.tables.names import CellValue, text_of
from drtsp._readers.tables.numbers import Number, is_currency, is_missing, parse_number
from drtsp._readers.tables.source import Source

_COMMAS_AS_POINTS = str.maketrans(",.", ".?")
_SURVEYED_CELLS = 20_000


@dataclass
class CellFault(Exception):
    row: int
    position: int
    cause: str
    # The rows that hold no such number, unless the fault is one of notation.
    unreadable: np.ndarray | None = None


def plain_numbers(
    grid: Grid, positions: Sequence[int], source: Source, binary: bool = False
) -> np.ndarray | None:
    """(N, K) numbers at NumPy's speed, or None if any cell needs a closer look.

    Numbers that should be `binary` have no thousands to mistake.
    """
    lines = [row for row in grid.rows if isinstance(row, str)]
    if len(lines) < len(grid.rows) or not positions:
        return None
    attempts = {"point": iter(lines)}
    if grid.delimiter != ",":
        attempts["comma"] = (line.translate(_COMMAS_AS_POINTS) for line in lines)
    for mark, text in attempts.items():
        try:
            values = np.loadtxt(
                text, delimiter=grid.delimiter, usecols=positions, comments=None, ndmin=2
            )
        except ValueError:
            continue
        if not np.isfinite(values).all():
            return None
        # Rows that all split cleanly at commas have no decimal comma anywhere.
        if binary or source.decimal == mark or (grid.delimiter == "," and source.decimal is None):
            return values
        if _proves_its_mark(values[:1000]).any() and source.decimal is None:
            return values
        unmarked = not any(("." if mark == "point" else ",") in line for line in lines)
        return values if unmarked else None
    return None


def _proves_its_mark(values: np.ndarray) -> np.ndarray:
    """Mark the values whose separator must be a decimal mark, such as 0.125 and 1.2345."""
    size = np.minimum(np.abs(values), 1e15)
    return (size % 1 > 0) & ((size < 1) | (size >= 1000) | (size.round(3) != size))


def _plain_column(
    cells: list[CellValue], source: Source, bounds: tuple[float, float], gaps: bool
) -> tuple[np.ndarray, str | None] | None:
    """A column's values and its decimal mark, or None if any cell is ambiguous."""
    kinds = set(map(type, cells))
    if kinds not in ({float}, {str}):
        return None
    mark, texts = None, cells
    if kinds == {str}:
        joined = "\0".join(cells)  # type: ignore[arg-type]
        mark = "comma" if "," in joined else "point" if "." in joined else None
        if mark == "comma":
            joined = joined.translate(_COMMAS_AS_POINTS)
        texts = ["nan" if text in ("", "NA", "n/a") else text for text in joined.split("\0")]
    try:
        values = np.array(texts, float)
    except ValueError:
        return None
    known = values[~np.isnan(values)] if gaps else values
    fine = np.isfinite(known).all() and ((known >= bounds[0]) & (known <= bounds[1])).all()
    settled = not mark or (source.decimal in (None, mark) and _proves_its_mark(known).any())
    return (values, mark) if fine and settled and len(values) == len(cells) else None


def read_numbers(
    grid: Grid,
    positions: Sequence[int],
    source: Source,
    bounds: tuple[float, float],
    gaps: bool,
    often_thousands: bool,
) -> np.ndarray:
    """(N, K) numbers of one kind, which therefore share their decimal mark and their unit."""
    readings = np.empty((2, len(grid.rows), len(positions)))
    proofs: dict[str, tuple[int, int, CellValue]] = {}
    units: dict[str, None] = {}
    doubts: list[tuple[int, int, CellValue, Number]] = []
    for index, cells in enumerate(grid.columns(positions)):
        position = positions[index]
        if plain := _plain_column(cells, source, bounds, gaps):
            readings[:, :, index], mark = plain
            if mark:
                row = int(_proves_its_mark(plain[0]).argmax())
                proofs.setdefault(mark, (row, position, cells[row]))
            continue
        # True equals 1, so the type is part of the key.
        known: dict[tuple[type, CellValue], tuple[float, float]] = {}
        for row, cell in enumerate(cells):
            if (type(cell), cell) in known:
                continue
            number = parse_number(cell)
            if cause := _fault(cell, number, bounds, gaps):
                faulty = [bool(_fault(c, parse_number(c), bounds, gaps)) for c in cells]
                raise CellFault(row, position, cause, np.array(faulty))
            if number.unit and len(units := units | {number.unit: None}) > 1:
                cause = f"{text_of(cell)!r} is not in {next(iter(units))!r}, as others are"
                raise CellFault(row, position, cause)
            if number.mark:
                proofs.setdefault(number.mark, (row, position, cell))
            point, comma = _within(number, bounds)
            if point < comma or point > comma:
                doubts.append((row, position, cell, number))
            known[type(cell), cell] = point, comma
        readings[:, :, index] = np.array([known[type(cell), cell] for cell in cells]).T
    if not doubts:
        return readings[0]
    mark = _settle(grid, source, set(proofs), doubts, often_thousands)
    if mark is None:
        row, position, cell, number = doubts[0]
        if source.decimal:
            row, position, cell = next(p for m, p in proofs.items() if m != source.decimal)
            cause = f"{text_of(cell)!r} does not fit {source.key}.decimal: {source.decimal}"
        else:
            cause = (
                f"{text_of(cell)!r} could be {number.point:.12g} or {number.comma:.12g}; "
                f"set {source.key}.decimal to point for the first, or to comma for the second"
            )
        raise CellFault(row, position, cause)
    return readings[0 if mark == "point" else 1]


def _fault(cell: CellValue, number: Number, bounds: tuple[float, float], gaps: bool) -> str | None:
    text = text_of(cell)[:60]
    if not number.is_valid:
        if gaps and is_missing(cell):
            return None
        return f"{text!r} is not a number" if text else "the cell is empty"
    if number.unit == "%" and bounds[1] > 1:
        return f"{text!r} is a percentage, where an amount belongs"
    if math.isnan(_within(number, bounds)[0]):
        least, most = bounds
        if number.point < least or number.comma < least:
            return f"{text} is negative" if least == 0 else f"{text} is below {least:g}"
        return f"{text} is above {most:g}"
    return None


def _within(number: Number, bounds: tuple[float, float]) -> tuple[float, float]:
    """The value under a decimal point and under a decimal comma.

    If only one is within the bounds, as for a latitude of 48.137, it is given twice.
    """
    share = 100 if number.unit == "%" else 1
    possible = [
        value / share
        for value in (number.point, number.comma)
        if math.isfinite(value) and bounds[0] <= value / share <= bounds[1]
    ]
    return (possible[0], possible[-1]) if possible else (math.nan, math.nan)


def _settle(
    grid: Grid,
    source: Source,
    proved: set[str],
    doubts: list[tuple[int, int, CellValue, Number]],
    often_thousands: bool,
) -> str | None:
    """The decimal mark: as configured, as these columns prove, or as the rest of the table does."""
    if source.decimal:
        return source.decimal if proved <= {source.decimal} else None
    if proved:
        return proved.pop() if len(proved) == 1 else None
    rows = range(min(len(grid.rows), 1 + _SURVEYED_CELLS // grid.width(0)))
    cells = [cell for row in rows for cell in grid.cells(row)]
    elsewhere = {mark for cell in cells if (mark := parse_number(cell).mark)}
    has_comma = ["," in str(cell) for _, _, cell, _ in doubts]
    if grid.delimiter == "," and not any(has_comma):
        elsewhere.add("point")
    if len(elsewhere) != 1 or any(has_comma) != all(has_comma):
        return None
    mark = elsewhere.pop()
    # One table can mix notations: pasted coordinates with points, and costs such as 12.500.
    as_fraction = (mark == "comma") == has_comma[0]
    is_money = any(is_currency(number.unit) for *_, number in doubts)
    is_round = any(re.search(r"00\D*$", str(cell)) for _, _, cell, _ in doubts)
    suspect = is_money or (grid.delimiter != "," and (is_round or often_thousands))
    return None if as_fraction and suspect else mark
