"""CSV text at full precision, which no spreadsheet runs as a formula."""

import csv
import functools
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

Record = Mapping[str, object]
# Where a spreadsheet may start a cell: it splits at semicolons too, in many locales.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


class RecordTable(NamedTuple):
    """A record may have more keys than the table has `columns`."""

    columns: Sequence[str]
    records: Sequence[Record]


def csv_text(records: Iterable[Record], columns: Iterable[str] = ()) -> str:
    """The columns are those of the first record, unless they are given."""
    text, header = io.StringIO(), list(columns)
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(header)
    for record in records:
        if not header:
            writer.writerow(header := list(record))
        writer.writerow([_field(record[column]) for column in header])
    return text.getvalue()


def weights_column(header: Sequence[str]) -> str:
    """A name for the column of weights that no parameter has."""
    names = ("probability", *(f"probability_{number}" for number in range(2, len(header) + 2)))
    taken = {name.casefold() for name in header}
    return next(name for name in names if name not in taken)


def samples_text(
    header: Sequence[str], values: np.ndarray, weights: np.ndarray | None = None
) -> str:
    if weights is not None:
        header, values = [*header, weights_column(header)], np.column_stack([values, weights])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # An apostrophe inside a name would break its match with the id. Declaring the separator keeps a
    # spreadsheet from splitting the name instead.
    if any(_FORMULA.search(f"_{name}") for name in header):
        text.write("sep=,\n")
    writer.writerow(f"'{name}" if _FORMULA.match(name) else name for name in header)
    writer.writerows([repr(value).removesuffix(".0") for value in row.tolist()] for row in values)
    return text.getvalue()


# flows.csv repeats a few texts very many times.
@functools.lru_cache(maxsize=1024)
def escape_formulas(text: str) -> str:
    """Text that no spreadsheet runs as a formula."""
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", text)


def joined_sites(sites: Iterable[str]) -> str:
    return "|".join(re.sub(r"[\\|]", r"\\\g<0>", site) for site in sites)


def split_sites(field: str) -> list[str]:
    """The ids in an `open_sites` field. An apostrophe added after a semicolon is not removed."""
    if field.startswith("'") and _FORMULA.match(field[1:]):
        field = field[1:]
    return [re.sub(r"\\(.)", r"\1", site) for site in re.findall(r"(?:\\.|[^|])+", field)]


def _field(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isnan(value):
        return ""
    # The csv module would leave a lone carriage return unquoted.
    return escape_formulas(value.replace("\r", "\n")) if isinstance(value, str) else value
