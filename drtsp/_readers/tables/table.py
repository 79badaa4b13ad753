"""The one table reader. A table finds columns by name, and remembers where each cell stood."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.limits import ROWS, Limit
from drtsp._readers.tables.decimals import CellFault, plain_numbers, read_numbers
from drtsp._readers.tables.framing import Expected, choose_sheet
from drtsp._readers.tables.grid import DELIMITERS, Grid, check_text_size, delimited_grid
from drtsp._readers.tables.margins import body_of
from drtsp._readers.tables.names import Cell, header_key, nearest, some, synonym_key, text_of
from drtsp._readers.tables.numbers import truth_of
from drtsp._readers.tables.source import Source
from drtsp._readers.tables.text import decode, read_bytes
from drtsp._readers.tables.workbook import is_workbook, sheet_grids

# A position from `find`, or a name to find.
Column = int | str
_AMOUNTS = ("fixed_cost", "emergency_cost", "demand", "cost", "capacity", "handling_cost")
_MULTIPLE = re.compile(
    r"thousand|million|\b'?000s?\b|\([km]\)"
    r"|\b[km] ?([$€£]|eur|usd|gbp)|([$€£]|eur|usd|gbp)[ _]?[km]\b",
    re.IGNORECASE,
)


class Table:
    """`titles` holds the rows above the header, and `used` the meaning of each column read."""

    def __init__(
        self,
        source: Source,
        header: list[str],
        body: Grid,
        titles: Sequence[Sequence[Cell]] = (),
        header_line: int = 1,
    ) -> None:
        self.header_line = header_line
        self.source, self.header, self.body, self.titles = source, header, body, titles
        self.used: dict[int, str] = {}
        self._positions: dict[tuple[object, str], list[int]] = defaultdict(list)
        for position, name in enumerate(header):
            for spell in (str, header_key, synonym_key):
                if key := spell(name):
                    self._positions[spell, key].append(position)
        self._mapped = {
            header_key(name): None if theirs is None else self.locate(theirs, f"columns.{name}")
            for name, theirs in source.columns.items()
        }

    def __len__(self) -> int:
        return len(self.body.rows)

    @property
    def form(self) -> str:
        """How the file was understood to be saved."""
        body = self.body
        if body.sheet:
            return f"sheet {body.sheet!r}"
        return f"{body.encoding}, {DELIMITERS.get(body.delimiter, body.delimiter)}-separated"

    def error(self, row: int, column: Column, cause: str) -> InputError:
        name = self.header[column] if isinstance(column, int) else column
        return self.source.error(cause, f"{self.body.place(self.body.lines[row])}, column {name!r}")

    def header_error(self, cause: str) -> InputError:
        return self.source.error(cause, self.body.place(self.header_line))

    def find(self, name: str, *synonyms: Sequence[str]) -> int | None:
        """The position of a column: as the config maps it, by its name, or by a synonym.

        Each group of synonyms is tried only if the groups before it found nothing.
        """
        if header_key(name) in self._mapped:
            return self._mapped[header_key(name)]
        searches: list[list[tuple[object, str]]] = [[(str, name)], [(header_key, header_key(name))]]
        if synonyms:
            groups = [[name], *synonyms]
            searches += [[(synonym_key, synonym_key(word)) for word in group] for group in groups]
        for keys in searches:
            found = {position for key in keys for position in self._positions.get(key, ())}
            found.difference_update(self._mapped.values())
            if len(found) > 1:
                names = some([self.header[position] for position in sorted(found)])
                raise self.header_error(
                    f"the columns {names} could each be {name!r}; rename the others, "
                    f"or set {self.source.key}.columns.{name}"
                )
            if found:
                return found.pop()
        return None

    def take(self, name: str, *synonyms: Sequence[str]) -> int | None:
        """As `find`, and note the column's meaning."""
        position = self.find(name, *synonyms)
        if position is not None:
            self.used[position] = name
        return position

    def require(self, name: str, *synonyms: Sequence[str]) -> int:
        if (position := self.take(name, *synonyms)) is None:
            raise self.no_column(name)
        return position

    def no_column(self, name: str) -> InputError:
        names = [name for name in self.header if name]
        return self.header_error(
            f"there is no column {name!r} among {some(names, 12)}; "
            f"if it has another name, set {self.source.key}.columns.{name}"
        )

    def meanings(self) -> list[str]:
        """The header as the config renames it. A column that it maps to null has no name."""
        names = list(self.header)
        for name in self.source.columns:
            if (position := self._mapped[header_key(name)]) is not None:
                names[position] = name
            else:
                for position in self._positions.get((header_key, header_key(name)), ()):
                    names[position] = ""
        return names

    def check_mapping(self, meanings: Sequence[str]) -> None:
        """A misspelt entry of `columns` would otherwise be passed over."""
        known, present = set(map(header_key, meanings)), set(map(header_key, self.header))
        for name, theirs in self.source.columns.items():
            if header_key(name) not in (known | present if theirs is None else known):
                raise self.source.error(
                    f"{self.source.key}.columns has {name!r} on the left, where one of "
                    f"{some(meanings, 20)} belongs{nearest(name, meanings)}"
                )

    def cells(self, column: Column) -> list[Cell]:
        return self.body.column(self._position(column))

    def texts(self, column: Column) -> list[str]:
        return [text_of(cell) for cell in self.cells(column)]

    def numbers(
        self, column: Column, least: float = -math.inf, most: float = math.inf, gaps: bool = False
    ) -> np.ndarray:
        return self.matrix([column], least, most, gaps)[:, 0]

    def matrix(
        self,
        columns: Sequence[Column],
        least: float = -math.inf,
        most: float = math.inf,
        gaps: bool = False,
    ) -> np.ndarray:
        """(N, K) finite numbers. With `gaps`, a missing value is NaN instead of an error."""
        positions = [self._position(column) for column in columns]
        if len(positions) == 1 and _MULTIPLE.search(name := self.header[positions[0]]):
            warn(f"{self.source.path}: the numbers under {name!r} were not multiplied out")
        values = plain_numbers(self.body, positions, self.source)
        if values is not None and least <= values.min() and values.max() <= most:
            return values
        amounts = self.used.get(positions[0]) in _AMOUNTS
        try:
            return read_numbers(self.body, positions, self.source, (least, most), gaps, amounts)
        except CellFault as fault:
            raise self.error(fault.row, fault.position, fault.cause) from None

    def flags(self, columns: Sequence[Column]) -> np.ndarray:
        """(N, K) booleans, from 1 and 0, yes and no, or true and false."""
        positions = [self._position(column) for column in columns]
        if (values := self.zeros_and_ones(positions)) is not None:
            return values
        values = np.empty((len(self), len(positions)), dtype=bool)
        for index, cells in enumerate(self.body.columns(positions)):
            truths = {cell: truth_of(cell) for cell in dict.fromkeys(cells)}
            for cell, truth in truths.items():
                if truth is None:
                    cause = f"{text_of(cell)!r} is not 1 or 0, yes or no, true or false"
                    raise self.error(cells.index(cell), positions[index], cause)
            values[:, index] = [truths[cell] for cell in cells]
        return values

    def zeros_and_ones(self, positions: Sequence[int]) -> np.ndarray | None:
        """(N, K) booleans, if a quick look finds nothing but 0 and 1."""
        values = plain_numbers(self.body, positions, self.source, binary=True)
        if values is None or not ((values == 0) | (values == 1)).all():
            return None
        return values == 1

    def _position(self, column: Column) -> int:
        return column if isinstance(column, int) else self.require(column)

    def locate(self, theirs: str, setting: str) -> int:
        """The position of the column that the config names under this file's key `setting`."""
        for spell in (str, header_key, synonym_key):
            if len(found := self._positions.get((spell, spell(text_of(theirs))), [])) == 1:
                return found[0]
        raise self.header_error(
            f"{self.source.key}.{setting} is {theirs!r}, which is not exactly one of "
            f"{some(self.header, 12)}{nearest(theirs, self.header)}"
        )


def read_table(
    source: Source | Path,
    expected: Iterable[str] = (),
    *,
    essential: Iterable[str] = (),
    topic: str = "",
    limit: Limit = ROWS,
) -> Table:
    """Read a text file or a workbook, with at least one row below its header.

    `expected` are headers that it may have. Among several sheets, one that has an `essential`
    header is preferred, and then one whose name matches the pattern `topic`. Reading stops
    once the rows are well past `limit`.
    """
    source = Source(source) if isinstance(source, Path) else source
    mapped = [name for name in source.columns.values() if name]
    headers = Expected([*expected, *mapped])
    grid = read_grid(source, headers, Expected(mapped or essential), topic, limit)
    return frame(grid, source, headers)


def read_grid(
    source: Source, expected: Expected, essential: Expected, topic: str, limit: Limit
) -> Grid:
    data = read_bytes(source)
    if is_workbook(data):
        grids = sheet_grids(data, source)
    else:
        check_text_size(data, source)
        text, encoding = decode(data, source)
        del data
        grids = [delimited_grid(text, encoding, source, expected.score, limit)]
    if not grids or not grids[0].rows:
        raise source.error("the file is empty")
    return choose_sheet(grids, source, expected, essential, topic) if grids[1:] else grids[0]


def frame(grid: Grid, source: Source, expected: Expected) -> Table:
    if source.header_row is None:
        row = expected.header_row(grid)
    elif source.header_row in grid.lines:
        row = grid.lines.index(source.header_row)
    else:
        raise source.error(f"{source.key}.header_row is {source.header_row}, which is an empty row")
    body = body_of(grid, row, source)
    if not body.rows:
        raise source.error(f"there are no rows below the header in row {grid.lines[row]}")
    header = [text_of(cell) for cell in grid.cells(row)]
    titles = [grid.cells(title) for title in range(row)]
    return Table(source, header, body, titles, grid.lines[row])
