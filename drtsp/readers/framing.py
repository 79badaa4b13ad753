"""Find the table among a grid's titles, units, totals and footnotes."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from drtsp.errors import warn
from drtsp.readers.grid import HEAD_ROWS, Grid
from drtsp.readers.names import Cell, header_key, is_unit, some, synonym_key, text_of
from drtsp.readers.numbers import parse_number, truth_of
from drtsp.readers.source import Source

SUMMARY = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|gesamt|totaal|totale|average|mean|合计|合計|итого)"
)
_NOTE = re.compile(r"[#*] |(source|note|generated|exported|end of)s?\b", re.IGNORECASE)


class Expected:
    """Headers that a reader hopes for. They show the delimiter, the sheet and the header row."""

    def __init__(self, names: Iterable[str]) -> None:
        self._keys = {header_key(name).replace(" ", "") for name in names} - {""}

    def count(self, cells: Sequence[Cell]) -> int:
        texts = {text_of(cell) for cell in cells}
        return sum(
            synonym_key(text) in self._keys or header_key(text).replace(" ", "") in self._keys
            for text in texts
            if len(text) < 300
        )

    def score(self, grid: Grid) -> int:
        return self.count(grid.cells(self.header_row(grid))) if grid.rows else 0

    def header_row(self, grid: Grid) -> int:
        """The first row that has the most known names, else the first of the usual width."""
        best, most, cells_seen = 0, 0, 0
        filled: list[int] = []
        for row in range(min(len(grid.rows), HEAD_ROWS)):
            texts = _filled(grid.cells(row))
            filled.append(len(texts))
            is_data = row and self._is_data(texts, filled[-2])
            if not is_data and (known := self.count(texts)) > most:
                best, most = row, known
            if (cells_seen := cells_seen + len(texts)) > 2000 and row > 5:
                break
        if most > 1 or (most and 2 * filled[best] > max(filled)):
            return best
        return next((row for row, count in enumerate(filled) if 2 * count > max(filled)), 0)

    def _is_data(self, texts: list[str], filled_above: int) -> bool:
        """Numbers below a row as wide are values, even if they equal ids. A corner may be empty."""
        words = [text for text in texts[:50] if not parse_number(text).is_valid]
        has_numbers = len(words) < len(texts[:50])
        return has_numbers and filled_above >= max(2, len(texts) - 1) and self.count(words) < 3


def _filled(cells: Sequence[Cell]) -> list[str]:
    return [text for cell in cells if (text := text_of(cell))]


def choose_sheet(
    grids: list[Grid], source: Source, expected: Expected, essential: Expected, topic: str
) -> Grid:
    """The one sheet that can be meant: by its columns, or else by its name."""
    fitting = [grid for grid in grids if expected.score(grid) > 1] or grids
    complete = [
        grid for grid in fitting if essential.count(grid.cells(expected.header_row(grid)))
    ] or fitting
    role = source.key.rpartition(".")[2]
    for words in (role, topic):
        named = [grid for grid in fitting if words and re.search(words, grid.sheet, re.IGNORECASE)]
        if len(named) == 1 and (named[0] in complete or role == "customers"):
            if len(complete) > 1:
                warn(
                    f"{source.path}: reading the sheet {named[0].sheet!r}, by its name; "
                    f"set {source.key}.sheet to confirm or change this"
                )
            return named[0]
    if len(complete) > 1:
        names = some([grid.sheet for grid in complete], 20)
        raise source.error(f"any of the sheets {names} may be meant; set {source.key}.sheet")
    return complete[0]


def body_of(grid: Grid, header_row: int, source: Source) -> Grid:
    """The data rows below the header."""
    header = grid.rows[header_row]
    # Exports that were joined end to end repeat their header.
    rows = [row for row in range(header_row + 1, len(grid.rows)) if grid.rows[row] != header]
    if len(rows) > 1 and _is_units(grid.cells(rows[0]), grid.cells(rows[1])):
        warn(f"{source.path}: row {grid.lines[rows.pop(0)]} was taken for units, and left out")
    if len(_filled(grid.cells(header_row))) > 1:
        del rows[len(rows) - _count_notes(grid, rows, source) :]
    while len(rows) > 1 and _is_summary(grid, rows, source):
        rows.pop()
    body = grid.keeping(rows)
    if grid.delimiter:
        _check_widths(body, grid.cells(header_row), source)
    return body


def _is_units(cells: Sequence[Cell], below: Sequence[Cell]) -> bool:
    """A row such as ', EUR, (km)', with units above numbers or in brackets, and nothing else."""
    pairs = [(text_of(cell), under) for cell, under in zip(cells, below, strict=False)]
    return all(
        is_unit(text)
        and not re.search(r"\d", text)
        and (text[0] in "([-–—:" or (parse_number(under).is_valid and truth_of(text) is None))
        for text, under in pairs
        if text
    )


def _count_notes(grid: Grid, rows: list[int], source: Source) -> int:
    """Lone sentences at the end, which a blank row or a word such as 'Source' sets apart."""
    notes = 0
    for count, row in enumerate(reversed(rows[1:]), 1):
        texts = _filled(grid.cells(row))
        marked = bool(texts) and _NOTE.match(texts[0]) is not None
        # The commas of a sentence split it into cells that begin with a space.
        prose = all(str(cell).startswith(" ") for cell in grid.cells(row)[1:] if cell != "")
        if len(texts) > 1 and not (marked and prose and not re.search(r"^[-+.\d]+$", texts[-1])):
            break
        apart = grid.lines[row] > grid.lines[row - 1] + 1
        if not texts or marked or (apart and " " in texts[0]):
            notes = count
    if notes:
        warn(f"{source.path}: row {grid.lines[rows[-notes]]} and below were taken for notes")
    return notes


def _is_summary(grid: Grid, rows: list[int], source: Source) -> bool:
    cells = grid.cells(rows[-1])
    texts = _filled(cells)
    if not texts or not SUMMARY.fullmatch(header_key(texts[0])):
        return False
    place = f"row {grid.lines[rows[-1]]}"
    has_gaps = len(texts) < min(len(_filled(grid.cells(row))) for row in rows[:-1][:HEAD_ROWS])
    if has_gaps or _adds_up(grid, rows):
        warn(f"{source.path}: {place} was taken for a row of totals, and left out")
        return True
    warn(f"{source.path}: {place} is called {texts[0]!r}, but is no sum, so it was read as data")
    return False


def _adds_up(grid: Grid, rows: list[int]) -> bool:
    table = grid.keeping(rows)
    for position in range(min(table.width(-1), 10)):
        *parts, last = map(parse_number, table.column(position))
        for mark in ("point", "comma"):
            total, claimed = sum(getattr(part, mark) for part in parts), getattr(last, mark)
            if total and any(
                math.isclose(claimed, value, rel_tol=1e-3) for value in (total, total / len(parts))
            ):
                return True
    return False


def _check_widths(body: Grid, header: Sequence[Cell], source: Source) -> None:
    """One separator too many or too few moves every later value under the wrong header."""
    widths = [body.width(row) for row in range(len(body.rows))]
    named = max((n + 1 for n, cell in enumerate(header) if text_of(cell)), default=0)
    counts = Counter(widths)
    if not counts or set(counts) == {len(header)}:
        return
    for row, width in enumerate(widths):
        uneven = len(counts) > 1 and width > max(len(header), counts.most_common(1)[0][0])
        if width > len(header) and (uneven or _filled(body.cells(row)[named:])):
            raise source.error(
                f"{width} cells under {len(header)} headers; a value that holds "
                f"{body.delimiter!r} needs quotation marks around it",
                f"row {body.lines[row]}",
            )
    if min(counts) < named:
        row = widths.index(min(counts))
        warn(
            f"{source.path}, row {body.lines[row]}: {widths[row]} cells under {named} headers; "
            "the last ones were taken as empty"
        )
