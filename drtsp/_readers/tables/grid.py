"""The cells of a text file or of one sheet, before anything is known of their meaning."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from drtsp._readers import limits
from drtsp._readers.tables.names import CellValue, filled_texts, text_of
from drtsp._readers.tables.source import Source

# A line without quoted cells stays one string. That takes a tenth of the memory of a list, and
# NumPy can read it.
Row = str | list[CellValue]
DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}
HEAD_ROWS = 60
# The line number of a DataFrame's column labels, since its rows count from 0.
FRAME_HEADER = -1
HeaderFinder = Callable[["Grid"], tuple[int, int]]


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, and the number of each in the file."""

    rows: list[Row]
    lines: list[int]
    delimiter: str = ""
    encoding: str = ""
    sheet: str = ""
    from_1904: bool = False  # A workbook's day numbers count from 1900 or from 1904.

    def cells(self, row: int) -> list[CellValue]:
        cells = self.rows[row]
        return [*cells.split(self.delimiter)] if isinstance(cells, str) else cells

    def width(self, row: int) -> int:
        cells = self.rows[row]
        return cells.count(self.delimiter) + 1 if isinstance(cells, str) else len(cells)

    def column(self, position: int) -> list[CellValue]:
        """A short row has empty cells."""
        return next(self.columns([position]))

    def columns(self, positions: Sequence[int]) -> Iterator[list[CellValue]]:
        """Splits the rows once for several columns, but never holds millions of cells at once."""
        batch = max(1, 2_000_000 // len(self.rows))
        for start in range(0, len(positions), batch):
            wanted = positions[start : start + batch]
            padding: list[CellValue] = [""] * (max(wanted) + 1)
            columns: list[list[CellValue]] = [[] for _ in wanted]
            for row in range(len(self.rows)):
                if len(cells := self.cells(row)) < len(padding):
                    cells = cells + padding
                for column, position in zip(columns, wanted, strict=True):
                    column.append(cells[position])
            yield from columns

    def without(self, words: Iterable[str]) -> "Grid":
        """With an empty cell in place of each of the words."""
        gone = {word.lower() for word in words}
        cells = map(self.cells, range(len(self.rows)))
        rows: list[Row] = [["" if text_of(c).lower() in gone else c for c in row] for row in cells]
        return replace(self, rows=rows)

    def place(self, line: int) -> str:
        if line == FRAME_HEADER:
            return "column labels"
        return f"sheet {self.sheet!r}, row {line}" if self.sheet else f"row {line}"

    def keeping(self, rows: list[int] | range) -> "Grid":
        kept, lines = [self.rows[row] for row in rows], [self.lines[row] for row in rows]
        return replace(self, rows=kept, lines=lines)


def check_text_size(data: bytes, source: Source) -> None:
    """Before decoding, which would double the memory."""
    if max(map(data.count, b"\r\n")) > limits.MAX_ROWS + HEAD_ROWS:
        raise source.over_limit("rows", limits.MAX_ROWS)
    if max(map(data.count, b",;\t|")) > limits.MAX_CELLS:
        raise source.over_limit("cells", limits.MAX_CELLS)


def delimited_grid(
    text: str, encoding: str, source: Source, header_of: HeaderFinder, limit: limits.Limit
) -> Grid:
    """Split at the delimiter that the file declares, else at the one that fits it best."""
    if text.lstrip()[:1] in ("<", "{") and re.match(r'\s*(<[?!a-z]|\{\s*")', text, re.IGNORECASE):
        raise source.error("this is HTML, XML or JSON; save the table as CSV or xlsx")
    lines = text.split("\n")
    delimiter = source.delimiter
    if declared := re.fullmatch(r'"?sep=([^"\w.])"?[,;\t ]*', lines[0], re.IGNORECASE):
        lines[0], delimiter = "", delimiter or declared[1]
    if max(map(len, lines)) > limits.MAX_COLUMNS and any(
        line.count(mark) >= limits.MAX_COLUMNS for mark in DELIMITERS for line in lines
    ):
        raise source.over_limit("columns", limits.MAX_COLUMNS)
    if delimiter is None:
        head = lines[: (source.header_row or 0) + HEAD_ROWS]
        present = [mark for mark in DELIMITERS if any(mark in line for line in head)]
        trials = {mark: _split(head, mark, None, len(head)) for mark in present or ","}
        delimiter = max(trials, key=lambda mark: _fitness(trials[mark], head, header_of))
    if delimiter not in ",;\t|" and text.count(delimiter) > limits.MAX_CELLS:
        raise source.over_limit("cells", limits.MAX_CELLS)
    grid = _split(lines, delimiter, source, limit[1] + 2 * HEAD_ROWS)
    if len(grid.rows) == limit[1] + 2 * HEAD_ROWS:
        raise source.over_limit(*limit)
    return Grid(grid.rows, grid.lines, delimiter, encoding)


def _fitness(grid: Grid, lines: list[str], header_of: HeaderFinder) -> tuple[int, ...]:
    """How well a delimiter fits. Rows as wide as their header count for more than known names."""
    if not grid.rows:
        return ()
    row, known = header_of(grid)
    widths = [grid.width(below) for below in range(row, len(grid.rows))]
    # A row of one cell is a remark.
    even = set(widths) - {1} == {widths[0]} and 2 * widths.count(1) <= len(widths)
    if grid.delimiter == " ":
        # Spaces would split 'Site name' into known words, so any other delimiter comes first.
        line, words = lines[grid.lines[row] - 1], filled_texts(grid.cells(row))
        marks = [mark for mark in ",;\t|" if mark in line]
        if not even or known < 2 or any(filled_texts(line.split(m)) != words for m in marks):
            return (-1,)
    regular = widths.count(widths[0]) * (widths[0] > 1)
    return known > 0, even, grid.delimiter != " ", known, regular, grid.delimiter != ","


def _split(lines: list[str], delimiter: str, source: Source | None, most: int) -> Grid:
    """Without a source this is a trial, which ends quietly at a broken quotation."""
    rows: list[Row] = []
    numbers = []
    blank = f"{delimiter} \t\xa0\0"
    remaining = enumerate(lines, 1)
    for number, line in remaining:
        row: Row = line
        if delimiter == " ":
            row = line = " ".join(line.split())
        if '"' in line:
            cells = _quoted(line, remaining, delimiter)
            if cells is None:
                if source is None:
                    break
                raise source.error("a quotation mark is never closed", f"row {number}")
            row = line = delimiter.join(cells)
            if line.count(delimiter) >= len(cells) or "\n" in line:
                row = [*cells]
        if line.strip(blank) and not line.startswith("```"):
            rows.append(row)
            numbers.append(number)
            if len(rows) == most:
                break
    return Grid(rows, numbers, delimiter)


def _quoted(line: str, remaining: Iterator[tuple[int, str]], delimiter: str) -> list[str] | None:
    more = (f"\n{text}" for _, text in remaining)
    # Only an open quotation may take in further lines, and then it must close cleanly.
    is_open = line.count('"') % 2 == 1
    lines = itertools.chain([line], more) if is_open else [line]
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=is_open))
    except csv.Error:
        return None
