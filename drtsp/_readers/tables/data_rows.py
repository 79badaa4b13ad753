"""Tell a table's data from its units, remarks, totals and footnotes."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from drtsp._errors import warn
from drtsp._readers.tables.grid import HEAD_ROWS, Grid
from drtsp._readers.tables.names import CellValue, filled_texts, header_key, is_unit, text_of
from drtsp._readers.tables.numbers import parse_number, truth_of
from drtsp._readers.tables.source import Source

SUMMARY = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|gesamt|totaal|totale|average|mean|合计|合計|итого)"
)
_NOTE = re.compile(r"[#*] |(source|note|generated|exported|end of)s?\b", re.IGNORECASE)


def body_of(grid: Grid, header_row: int, source: Source) -> tuple[Grid, dict[str, list[int]]]:
    """The data rows below the header, and the lines of the others by what they were taken for."""
    header = grid.rows[header_row]
    below = range(header_row + 1, len(grid.rows))
    # Exports that were joined end to end repeat their header.
    rows = [row for row in below if grid.rows[row] != header]
    rows = _without_remarks(grid, rows, grid.cells(header_row), source)
    others = {"a remark or a repeated header": sorted(set(below).difference(rows))}
    if len(rows) > 1 and _is_units(grid.cells(rows[0]), grid.cells(rows[1])):
        others["units"] = [rows.pop(0)]
    if len(filled_texts(grid.cells(header_row))) > 1 and (notes := _count_notes(grid, rows)):
        rows, others["notes"] = rows[:-notes], rows[-notes:]
    while len(rows) > 1 and _is_summary(grid, rows, source):
        others.setdefault("a row of totals", []).insert(0, rows.pop())
    if grid.delimiter and (shifted := _shifted_rows(grid, rows, grid.cells(header_row), source)):
        rows, others["shifted cells"] = sorted({*rows} - {*shifted}), shifted
    for what, (first, *more) in list(others.items())[1:]:
        which = f"row {grid.lines[first]}" + (f" and {len(more):,} more were" if more else " was")
        warn(f"{source.path}: {which} taken for {what}, and left out")
    lines = {f"taken for {what}": [grid.lines[n] for n in found] for what, found in others.items()}
    return grid.keeping(rows), {reason: found for reason, found in lines.items() if found}


def _without_remarks(
    grid: Grid, rows: list[int], header: Sequence[CellValue], source: Source
) -> list[int]:
    """Leave out '# comments', and rows that have nothing but a remark beside the table."""
    named = [position for position, cell in enumerate(header) if text_of(cell)]
    if len(named) < 2:
        return rows
    kept, marked = [], []
    for row in rows:
        line = grid.rows[row]
        if isinstance(line, str) and not line.startswith(("#", grid.delimiter)):
            kept.append(row)
            continue
        cells = grid.cells(row)
        is_marked = str(cells[0]).startswith("# ")
        if any(cell != "" for cell in cells[: named[-1] + 1]) and not (
            is_marked and len(filled_texts(cells)) == 1
        ):
            kept.append(row)
            marked += [row] * is_marked
    if 0 < len(marked) < len(kept):
        warn(f"{source.path}: row {grid.lines[marked[0]]} begins with '#', but was read as data")
    return kept


def _is_units(cells: Sequence[CellValue], below: Sequence[CellValue]) -> bool:
    """A row such as ', EUR, (km)', with units above numbers or in brackets, or labelled so."""
    texts = filled_texts(cells)
    if texts and header_key(texts[0]) in ("unit", "units"):
        return not any(re.match(r"\W*\d", text) for text in texts)
    pairs = [(text_of(cell), under) for cell, under in zip(cells, below, strict=False)]
    return all(
        is_unit(text)
        and not re.search(r"\d", text)
        and (text[0] in "([-–—:" or (parse_number(under).is_valid and truth_of(text) is None))
        for text, under in pairs
        if text
    )


def _count_notes(grid: Grid, rows: list[int]) -> int:
    """Lone sentences at the end, which a blank row or a word such as 'Source' sets apart."""
    notes = 0
    for count, row in enumerate(reversed(rows[1:]), 1):
        texts = filled_texts(grid.cells(row))
        marked = bool(texts) and _NOTE.match(texts[0]) is not None
        # The commas of a sentence split it into cells that begin with a space.
        prose = all(str(cell).startswith(" ") for cell in grid.cells(row)[1:] if cell != "")
        if len(texts) > 1 and not (marked and prose and not re.search(r"^[-+.\d]+$", texts[-1])):
            break
        apart = grid.lines[row] > grid.lines[row - 1] + 1
        if not texts or marked or (apart and len(texts[0].split()) > 3):
            notes = count
    return notes


def _is_summary(grid: Grid, rows: list[int], source: Source) -> bool:
    cells = grid.cells(rows[-1])
    texts = filled_texts(cells)
    labelled = bool(texts) and SUMMARY.fullmatch(header_key(texts[0])) is not None
    if not labelled and (text_of(cells[0]) or not text_of(grid.cells(rows[0])[0]) or len(rows) < 3):
        return False
    if labelled and any(
        texts[0] in filled_texts(grid.cells(row)) for row in rows[:-1][-HEAD_ROWS:]
    ):
        return False
    place = f"row {grid.lines[rows[-1]]}"
    has_gaps = len(texts) < min(len(filled_texts(grid.cells(row))) for row in rows[:-1][:HEAD_ROWS])
    only_numbers = all(parse_number(text).is_valid for text in texts)
    if (labelled and has_gaps) or ((labelled or only_numbers) and _adds_up(grid, rows, labelled)):
        return True
    if labelled:
        warn(f"{source.path}: {place} is called {texts[0]!r}, but is no sum, and was read as data")
    return False


def _adds_up(grid: Grid, rows: list[int], labelled: bool) -> bool:
    """Whether the last row totals the others.

    If it is labelled as a total, one matching sum or mean is enough. Otherwise each of its numbers
    must be a sum.
    """

    def is_total(position: int) -> bool:
        *parts, last = map(parse_number, table.column(position))
        for mark in ("point", "comma"):
            total = sum(getattr(part, mark) for part in parts)
            allowed = (total, total / len(parts)) if labelled else (total,)
            if total and any(math.isclose(getattr(last, mark), x, rel_tol=1e-3) for x in allowed):
                return True
        return False

    table = grid.keeping(rows)
    numbers = [n for n, cell in enumerate(table.cells(-1)) if parse_number(cell).is_valid][:10]
    return (any if labelled else all)(map(is_total, numbers))


def _shifted_rows(
    grid: Grid, rows: list[int], header: Sequence[CellValue], source: Source
) -> list[int]:
    """The rows with a separator too many, which moves later values under the wrong header."""
    widths = {row: grid.width(row) for row in rows}
    named = max((n + 1 for n, cell in enumerate(header) if text_of(cell)), default=0)
    usual = max(Counter(widths.values()).most_common(1), default=(0, 0))[0]
    wide = [row for row in rows if widths[row] > len(header)]
    shifted = [row for row in wide if widths[row] > usual or filled_texts(grid.cells(row)[named:])]
    if shifted and source.bad_rows == "stop":
        raise source.error(
            f"{widths[shifted[0]]} cells under {len(header)} headers; a value that holds "
            f"{grid.delimiter!r} needs quotation marks around it, or set {source.key}.bad_rows "
            "to skip",
            f"row {grid.lines[shifted[0]]}",
        )
    if rows and widths[row := min(rows, key=widths.__getitem__)] < named:
        warn(
            f"{source.path}, row {grid.lines[row]}: {widths[row]} cells under {named} headers; "
            "the last ones were taken as empty"
        )
    return shifted
