"""The networks of Daskin (1995), Snyder and Daskin (2005) and Li et al. (2022), as published."""

from drtsp._readers.tables.grid import Grid
from drtsp._readers.tables.names import header_key, text_of
from drtsp._readers.tables.source import Source
from drtsp._readers.tables.table import Table

_TEXT_COLUMNS = ["index", "demand", "emerg cost", "fixed cost", "lat", "lon"]
WEST_NOTE = "a Snyder-Daskin file, whose longitudes are positive west"


def counted_table(grid: Grid, source: Source) -> Table | None:
    """A text file with no header: the number of sites, then six numbers for each."""
    rows = [[text for cell in grid.cells(n) if (text := text_of(cell))] for n in (0, -1)]
    if len(rows[0]) != 1 or not rows[0][0].isdecimal() or len(rows[1]) != len(_TEXT_COLUMNS):
        return None
    body = grid.keeping(range(1, len(grid.rows)))
    if not text_of(body.cells(0)[0]).isdecimal():
        return None
    if rows[0][0] != str(len(body.rows)):
        cause = f"the count is {rows[0][0]}, but {len(body.rows)} sites follow"
        raise source.error(cause, grid.place(grid.lines[0]))
    for row, line in enumerate(body.lines):
        if (count := sum(bool(text_of(cell)) for cell in body.cells(row))) != len(_TEXT_COLUMNS):
            raise source.error(f"{count} values instead of {len(_TEXT_COLUMNS)}", grid.place(line))
    return Table(source, _TEXT_COLUMNS, body)


def without_parameter_row(table: Table) -> Table | None:
    """A workbook has the values of its titles N, alpha and fail prob just below the header."""
    titles = {header_key(text_of(cell)) for row in table.titles for cell in row}
    if not {"n", "alpha", "fail prob"} <= titles or text_of(table.body.cells(0)[0]):
        return None
    if len(table) == 1:
        raise table.header_error("there are no sites below the parameters")
    table.body, table.unused_rows = table.body.keeping(range(1, len(table))), table.unused_rows[1:]
    return table
