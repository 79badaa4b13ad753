"""The cells of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from drtsp._errors import InputError
from drtsp._readers import limits
from drtsp._readers.tables.grid import Grid, Row
from drtsp._readers.tables.names import folded, nearest, some
from drtsp._readers.tables.source import Source

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d{1,12})"[^>]*(?<!/)>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def sheet_grids(data: bytes, source: Source) -> list[Grid]:
    """The sheet that the source names, else every visible one that is not empty."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _damage_reported(source):
        if data.startswith(_ZIP):
            _check_unpacked_size(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if source.sheet is not None:
            names = [_named(source, source.sheet, [sheet.name for sheet in sheets])]
        grids = [_grid(book.get_sheet_by_name(name), source) for name in names]
        from_1904 = _counts_from_1904(data)
    return [replace(grid, from_1904=from_1904) for grid in grids if grid.rows]


def _counts_from_1904(data: bytes) -> bool:
    """Whether day numbers count from 1904. The workbook library knows, but does not expose it."""
    if data.startswith(_OLE):
        record = re.search(rb"\x22\x00\x02\x00([\x00\x01])\x00", data)  # DATEMODE
        return record is not None and record[1] == b"\x01"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(re.search(rb"date1904=.(1|true)", part) for part in parts)


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    from python_calamine import CalamineError

    expected = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic of the Rust library is no Exception, and its class cannot be imported.
        panicked = type(error).__name__ == "PanicException"
        if not panicked and not isinstance(error, (*expected, ValueError, OverflowError)):
            raise
        raise source.error(
            f"cannot open the workbook, which may be damaged or have a password ({error})"
        ) from None


def _named(source: Source, wanted: str, names: list[str]) -> str:
    for name in names:
        if folded(name).strip() == folded(wanted).strip():
            return name
    raise source.error(
        f"{source.key}.sheet is {wanted!r}, but the sheets are {some(names, 20)}"
        + nearest(wanted, names)
    )


def _check_unpacked_size(data: bytes, source: Source) -> None:
    """The library allocates a sheet's whole rectangle, and aborts the process if it cannot."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise source.over_limit("MiB when unpacked", limits.MAX_UNPACKED_BYTES >> 20)
        for name in archive.namelist():
            if "worksheets/" not in name or not name.endswith(".xml"):
                continue
            height = width = 0
            with archive.open(name) as member:
                tail = b""
                while chunk := member.read(2**22):
                    if found := _FILLED_CELL.findall(tail + chunk):
                        letters, rows = map(set, zip(*found, strict=True))
                        height = max(height, *map(int, rows))
                        width = max(width, *map(_column_number, letters))
                    if height * width > limits.MAX_SHEET_CELLS:
                        what = f"cells in a sheet, which reaches row {height:,}, column {width:,}"
                        raise source.over_limit(what, limits.MAX_SHEET_CELLS)
                    tail = chunk[-300:]


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters[:8])))


def _grid(sheet: Any, source: Source) -> Grid:
    if sheet.height * sheet.width > limits.MAX_SHEET_CELLS:
        raise source.over_limit("cells in a sheet", limits.MAX_SHEET_CELLS)
    cells = sheet.to_python()
    top, left = sheet.start or (0, 0)
    # A label merged down several rows belongs to each. A merged number might be their sum.
    for (first, column), (last, last_column) in sheet.merged_cell_ranges or ():
        if column == last_column and first >= top and 0 <= column - left < sheet.width:
            merged = cells[first - top : last - top + 1]
            if merged and not isinstance(label := merged[0][column - left], int | float):
                for row in merged:
                    if any(cell != "" for cell in row):
                        row[column - left] = label
    filled = [
        n
        for n, row in enumerate(cells)
        if row.count("") < len(row) and any(str(cell).strip() for cell in row)
    ]
    rows: list[Row] = [cells[n] for n in filled]
    return Grid(rows, [top + n + 1 for n in filled], sheet=sheet.name)
