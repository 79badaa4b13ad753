"""The one table reader. A table finds columns by name, and remembers where each cell stood."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.limits import ROWS, Limit
from drtsp._readers.tables.data_frames import frame_grid
from drtsp._readers.tables.data_rows import body_of
from drtsp._readers.tables.decimals import CellFault, plain_numbers, read_numbers
from drtsp._readers.tables.grid import DELIMITERS, Grid, check_text_size, delimited_grid
from drtsp._readers.tables.header_search import Expected, choose_sheet
from drtsp._readers.tables.names import CellValue, header_key, nearest, some, synonym_key, text_of
from drtsp._readers.tables.numbers import truth_of
from drtsp._readers.tables.source import ColumnError, FrameInput, Source, UnreadableRowsError
from drtsp._readers.tables.synonyms import is_like
from drtsp._readers.tables.text import decode, read_bytes
from drtsp._readers.tables.workbook import is_workbook, sheet_grids

# A position from `find`, or a name to find.
Column = int | str
_Result = TypeVar("_Result")
FILTERED = "filtered out by"
_AMOUNTS = ("fixed_cost", "emergency_cost", "demand", "cost", "capacity", "handling_cost")
_MULTIPLE = re.compile(
    r"thousand|million|\b'?000s?\b|\([km]\)"
    r"|\b[km] ?([$€£]|eur|usd|gbp)|([$€£]|eur|usd|gbp)[ _]?[km]\b",
    re.IGNORECASE,
)


class Table:
    """`titles` are the rows above the header, `used` the meaning of each column that was read,
    and `left_out` the lines of the rows that were not, by reason."""

    def __init__(
        self,
        source: Source,
        header: list[str],
        body: Grid,
        titles: Sequence[Sequence[CellValue]] = (),
        header_line: int = 1,
        left_out: dict[str, list[int]] | None = None,
    ) -> None:
        self.left_out = defaultdict(list, left_out or {})
        self.unused_rows = np.zeros(len(body.rows), bool)
        self.header_line, self._can_skip = header_line, False
        self.source, self.header, self.body, self.titles = source, header, body, titles
        self.used: dict[int, str] = {}
        self._positions: dict[tuple[object, str], list[int]] = defaultdict(list)
        for position, name in enumerate(header):
            for spell in (str, header_key, synonym_key):
                if (key := spell(name)) or spell is str:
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
        if isinstance(self.source.path, FrameInput):
            return "a DataFrame"
        if body.sheet:
            return f"sheet {body.sheet!r}"
        return f"{body.encoding}, {DELIMITERS.get(body.delimiter, body.delimiter)}-separated"

    def error(self, row: int, column: Column, cause: str) -> InputError:
        name = self.name(column) if isinstance(column, int) else column
        return self.source.error(cause, f"{self.body.place(self.body.lines[row])}, column {name!r}")

    def name(self, position: int) -> str:
        return self.header[position] or f"column {position + 1}"

    def unreadable(self, rows: np.ndarray, column: int, cause: str) -> InputError:
        """`rows` marks those that share a fault, and `cause` is that of the first."""
        cure = f"; to leave such rows out, set {self.source.key}.bad_rows to skip" * self._can_skip
        fault = UnreadableRowsError(str(self.error(int(rows.argmax()), column, cause + cure)))
        fault.rows, fault.reason = rows, f"unreadable under {self.name(column)!r}, where {cause}"
        return fault

    def leave_out(self, rows: np.ndarray, reason: str) -> None:
        """Count the marked rows as not used, each under the first reason that it is given."""
        for row in np.flatnonzero(rows & ~self.unused_rows):
            self.left_out[reason].append(self.body.lines[row])
        self.unused_rows |= rows

    def remove_unused_rows(self) -> None:
        if self.unused_rows.all():
            raise self.source.error(f"no row is left; each is {' or '.join(self.left_out)}")
        self.body = self.body.keeping(np.flatnonzero(~self.unused_rows).tolist())
        self.unused_rows = np.zeros(len(self), bool)

    def read(self, reader: Callable[[], _Result]) -> _Result:
        """Call `reader`, and again without any unreadable rows that may be left out."""
        self._can_skip = True
        while True:
            try:
                return reader()
            except UnreadableRowsError as fault:
                # A fault in a row that is not used anyway stops nothing.
                if not (fault.rows & self.unused_rows).any():
                    if self.source.bad_rows == "stop":
                        raise
                    self.leave_out(fault.rows, fault.reason)
                self.remove_unused_rows()
                self.used.clear()

    def header_error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        return kind(str(self.source.error(cause, self.body.place(self.header_line))))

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
                raise self._several(sorted(found), f"could each be {name!r}", f"columns.{name}")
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
        cure = f"if it has another name, set {self.source.key}.columns.{name}"
        cause = f"there is no column {name!r} among {some(names, 12)}; {cure}"
        return self.header_error(cause, ColumnError)

    def _several(self, found: list[int], cause: str, setting: str) -> InputError:
        names = some([self.header[position] for position in found])
        cure = f"set {self.source.key}.{setting} to one, or to a position: 'column {found[0] + 1}'"
        return self.header_error(f"the columns {names} {cause}; {cure}", ColumnError)

    def unread(self) -> dict[int, str]:
        """The columns that were neither read nor mapped to null."""
        return {n: name for n, name in enumerate(self.meanings()) if name and n not in self.used}

    def warn_of_unread(
        self, setting: str, suspect: Callable[[str], object], cells: bool = False
    ) -> None:
        """Warn of each unread column whose header, or with `cells` whose values, are `suspect`."""
        head, key = self.body.keeping(range(min(len(self), 200))), self.source.key
        for position, name in list(self.unread().items())[: 100 if cells else None]:
            values = head.column(position) if cells or suspect(name) else []
            texts = set(map(text_of, values)) - {""}
            if texts and (not cells or all(map(suspect, texts))):
                warn(
                    f"{self.source.path}: the column {name!r} is not used, so the answer takes no "
                    f"account of it; set {key}.{setting} to {name!r}, or {key}.columns to "
                    f"{{{name!r}: null}}"
                )

    def warn_of_unused(self, *names: str) -> None:
        for name in names:
            self.warn_of_unread(f"columns.{name}", partial(is_like, name=name))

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
        """Refuse a misspelt entry of `columns`, which would otherwise be ignored in silence."""
        known, present = set(map(header_key, meanings)), set(map(header_key, self.header))
        for name, theirs in self.source.columns.items():
            if header_key(name) not in (known | present if theirs is None else known):
                raise self.source.error(
                    f"{self.source.key}.columns has {name!r} on the left, where one of "
                    f"{some(meanings, 20)} belongs{nearest(name, meanings)}"
                )

    def cells(self, column: Column) -> list[CellValue]:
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
            if fault.unreadable is not None:
                cure = f" (if it means none, add it to {self.source.key}.empty_words)"
                cause = fault.cause + cure * (gaps and "not a number" in fault.cause)
                raise self.unreadable(fault.unreadable, fault.position, cause) from None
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
                    rows = np.array([truths[other] is None for other in cells])
                    raise self.unreadable(rows, positions[index], cause)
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
            if found:
                raise self._several(found, f"are each {theirs!r}", setting)
        number = re.fullmatch(r"(?:column )?([1-9]\d{0,5})", theirs.lower())
        if number and int(number[1]) <= len(self.header):
            return int(number[1]) - 1
        raise self.header_error(
            f"{self.source.key}.{setting} is {theirs!r}, which is not one of "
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
    return table_from_grid(grid, source, headers)


def read_grid(
    source: Source, expected: Expected, essential: Expected, topic: str, limit: Limit
) -> Grid:
    if isinstance(source.path, FrameInput):
        return frame_grid(source.path.frame, source)
    data = read_bytes(source)
    if is_workbook(data):
        grids = sheet_grids(data, source)
    else:
        check_text_size(data, source)
        text, encoding = decode(data, source)
        del data
        grids = [delimited_grid(text, encoding, source, expected.header_of, limit)]
    if not grids or not grids[0].rows:
        raise source.error("the file is empty")
    return choose_sheet(grids, source, expected, essential, topic) if grids[1:] else grids[0]


def table_from_grid(grid: Grid, source: Source, expected: Expected) -> Table:
    if isinstance(source.path, FrameInput):
        row = 0
    elif source.header_row is None:
        row = expected.header_row(grid)
    elif source.header_row == 0:
        names: list[CellValue] = [f"column {n + 1}" for n in range(grid.width(0))]
        row, grid = 0, replace(grid, rows=[names, *grid.rows], lines=[0, *grid.lines])
    elif source.header_row in grid.lines:
        row = grid.lines.index(source.header_row)
    else:
        raise source.error(f"{source.key}.header_row is {source.header_row}, which is an empty row")
    body, left_out = body_of(grid, row, source)
    if not body.rows:
        raise source.error(f"there are no rows below the header in row {grid.lines[row]}")
    header = [text_of(cell) for cell in grid.cells(row)]
    titles = [grid.cells(title) for title in range(row)]
    body = body.without(source.empty_words) if source.empty_words else body
    return _filtered(Table(source, header, body, titles, grid.lines[row] or 1, left_out), source)


def _filtered(table: Table, source: Source) -> Table:
    for setting, filters in (("where", source.where), ("where_not", source.where_not)):
        for name, values in filters.items():
            column = table.locate(name, setting)
            texts, wanted = [*map(str.lower, table.texts(column))], {*map(str.lower, values)}
            for value in sorted(wanted.difference(texts)):
                warn(f"{source.path}: no row has {value!r} under {name!r}{nearest(value, texts)}")
            matches = np.array([text in wanted for text in texts])
            table.leave_out(matches != (setting == "where"), f"{FILTERED} {source.key}.{setting}")
    if table.unused_rows.any():
        table.remove_unused_rows()
    return table
