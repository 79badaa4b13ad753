"""A pandas DataFrame in place of a file."""

from datetime import datetime, time, timedelta
from numbers import Integral
from typing import Any

from drtsp._errors import warn
from drtsp._readers import limits
from drtsp._readers.tables.grid import FRAME_HEADER, Grid, Row
from drtsp._readers.tables.names import CellValue, text_of
from drtsp._readers.tables.source import Source

_FOR_FILES = ("sheet", "encoding", "delimiter", "header_row")
# Larger whole numbers, such as long ids, would lose digits as floats.
_LARGEST_EXACT = 2**53


def frame_grid(frame: Any, source: Source) -> Grid:
    """The cells that the frame would have in a file. Rows are numbered from 0, as by `iloc`."""
    for setting in _FOR_FILES:
        if getattr(source, setting) is not None:
            warn(f"{source.key}.{setting} has no effect on a DataFrame")
    if frame.size > limits.MAX_CELLS:
        raise source.over_limit("cells", limits.MAX_CELLS)
    filled = frame.notna().any(axis=1).to_numpy()
    if not filled.any():
        raise source.error("it is empty")
    if not filled.all():
        warn(f"{source.path}: rows with no values were left out, first row {filled.argmin()}")
    header = [_heading(label) for label in frame.columns]
    named = [*_index_columns(frame, header, source.key)]
    named += [(name, frame.iloc[:, position]) for position, name in enumerate(header)]
    rows: list[Row] = [[name for name, _ in named]]
    rows += map(list, zip(*(_cells(values[filled]) for _, values in named), strict=True))
    return Grid(rows, [FRAME_HEADER, *filled.nonzero()[0].tolist()])


def _heading(label: object) -> str:
    """The levels of a MultiIndex are joined, so ("up", "Berlin") heads up_Berlin."""
    parts = label if isinstance(label, tuple) else (label,)
    return "_".join(text for part in parts if (text := text_of(_cell(part))))


def _index_columns(frame: Any, header: list[str], key: str) -> list[tuple[str, Any]]:
    """The levels of the index that label the rows, and do not merely number them."""
    import pandas as pd

    columns = []
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        if name is not None:
            heading = _heading(name)
        elif isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
            heading = "date"
        elif labels.dtype.kind in "iu":
            # Unnamed integers are row numbers, except in a matrix that has no column of ids.
            if not all(isinstance(label, Integral) for label in frame.columns):
                continue
            heading = ""
        else:
            heading = "id" if key.endswith(("sites", "customers")) else ""
        if heading not in header:
            columns.append((heading, labels))
    return columns


def _cells(values: Any) -> list[CellValue]:
    """One column. Times that are all midnight are dates, as `to_csv` would write them."""
    if values.dtype.kind == "f" and not values.hasnans:
        return list(values.tolist())
    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    cells = ["" if missing else value for value, missing in pairs]
    if all(cell.time() == time() for cell in cells if isinstance(cell, datetime)):
        cells = [cell.date() if isinstance(cell, datetime) else cell for cell in cells]
    return list(map(_cell, cells))


def _cell(value: Any) -> CellValue:
    if isinstance(value, str | float | bool | timedelta):
        return value
    if isinstance(value, Integral):
        return float(value) if abs(int(value)) < _LARGEST_EXACT else str(value)
    if hasattr(value, "start_time"):  # A pandas Period, which may be a week: "start/end".
        return str(value).partition("/")[0]
    return str(value)
