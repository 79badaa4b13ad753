"""Find a table's sheet and its header row."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress

from drtsp._errors import warn
from drtsp._readers.tables.grid import HEAD_ROWS, Grid
from drtsp._readers.tables.names import (
    CellValue,
    filled_texts,
    header_key,
    some,
    synonym_key,
    text_of,
)
from drtsp._readers.tables.numbers import parse_number
from drtsp._readers.tables.source import Source


class Expected:
    """Headers that a reader hopes for. They show the delimiter, the sheet and the header row."""

    def __init__(self, names: Iterable[str]) -> None:
        self._keys = {header_key(name).replace(" ", "") for name in names} - {""}

    def count(self, cells: Sequence[CellValue]) -> int:
        texts = {text_of(cell) for cell in cells}
        return sum(
            synonym_key(text) in self._keys or header_key(text).replace(" ", "") in self._keys
            for text in texts
            if len(text) < 300
        )

    def header_of(self, grid: Grid) -> tuple[int, int]:
        """The header's row, and how many known names it has."""
        row = self.header_row(grid)
        return row, self.count(grid.cells(row))

    def header_row(self, grid: Grid) -> int:
        """The first row that has the most known names, else the first of the usual width."""
        best, most, cells_seen = 0, 0, 0
        filled: list[int] = []
        for row in range(min(len(grid.rows), HEAD_ROWS)):
            texts = filled_texts(grid.cells(row))
            filled.append(len(texts))
            is_data = row and self._is_data(texts, filled[-2])
            if not is_data and (known := self.count(texts)) > most:
                best, most = row, known
            if (cells_seen := cells_seen + len(texts)) > 2000 and row > 5:
                break
        alone = all(count < max(2, filled[best] - 1) for count in filled[:best])
        if most > 1 or (most and alone and 2 * filled[best] > max(filled)):
            return best
        return next((row for row, count in enumerate(filled) if 2 * count > max(filled)), 0)

    def _is_data(self, texts: list[str], filled_above: int) -> bool:
        """Whether a row is data: it has numbers, even ids, below a row of about its width."""
        words = [text for text in texts[:50] if not parse_number(text).is_valid]
        has_numbers = len(words) < len(texts[:50])
        return has_numbers and filled_above >= max(2, len(texts) - 1) and self.count(words) < 3


def choose_sheet(
    grids: list[Grid], source: Source, expected: Expected, essential: Expected, topic: str
) -> Grid:
    """The one sheet that can be meant: by its columns, or else by its name."""
    fitting = [grid for grid in grids if expected.header_of(grid)[1] > 1] or grids
    heads = [grid.cells(expected.header_row(grid)) for grid in fitting]
    complete = list(compress(fitting, map(essential.count, heads))) or fitting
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
