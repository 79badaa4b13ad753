"""The columns of a sites table that count only when the config asks for them."""

import math
from collections.abc import Iterable
from copy import copy

import numpy as np

from drtsp._errors import warn
from drtsp._readers.tables.names import CellValue, folded, header_key, synonym_key, text_of
from drtsp._readers.tables.numbers import truth_of
from drtsp._readers.tables.synonyms import SITE_OPTIONS, SITES, all_names, is_like
from drtsp._readers.tables.table import Table

MARKS = ("required", "excluded", "rule")
_UNLIMITED = ("unlimited", "no limit", "inf", "infinite", "infinity", "∞", "unbegrenzt")
_TICKS = ("x", "✓", "✔")
# 'Open', 'closed' and 'existing' are left out: they may only say how things stand today.
_RULES = (
    dict.fromkeys(["required", "mandatory", "must open", "force open", "forced open"], "required")
    | dict.fromkeys(["excluded", "exclude", "forbidden", "must close", "force closed"], "excluded")
    | dict.fromkeys(["optional", "candidate", "consider", "potential", "free"], "optional")
)


def read_capacity(table: Table) -> np.ndarray:
    """(S,) capacities, with inf for an empty cell or a word such as 'unlimited'."""
    column = table.require("capacity", *SITE_OPTIONS["capacity"])
    # A workbook's failed formula reads as an empty cell, so there one is worth a warning.
    words = _UNLIMITED if table.body.sheet else ("", *_UNLIMITED)
    unlimited = np.array([folded(text) in words for text in table.texts(column)])
    limits = copy(table)
    limits.body = table.body.without(_UNLIMITED)
    capacity = np.where(unlimited, math.inf, limits.numbers(column, least=0, gaps=True))
    return _filled(table, column, capacity, math.inf, "unlimited")


def read_handling_cost(table: Table) -> np.ndarray:
    column = table.require("handling_cost", *SITE_OPTIONS["handling_cost"])
    return _filled(table, column, table.numbers(column, least=0, gaps=True), 0, "0")


def _filled(table: Table, column: int, values: np.ndarray, filler: float, word: str) -> np.ndarray:
    if (gaps := np.isnan(values)).any():
        place = table.body.place(table.body.lines[int(gaps.argmax())])
        more = f", as in {gaps.sum() - 1:,} more" if gaps.sum() > 1 else ""
        warn(
            f"{table.source.path}, {place}: there is no number under {table.header[column]!r}"
            f"{more}; it was taken to be {word}"
        )
    return np.where(gaps, filler, values)


def read_marks(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """(S,) booleans for the required sites, and for the excluded ones."""
    marked = {name: np.zeros(len(table), bool) for name in ("required", "excluded", "optional")}
    columns = {name: table.find(name, *SITE_OPTIONS[name]) for name in MARKS}
    if not (found := {name: column for name, column in columns.items() if column is not None}):
        raise table.header_error(
            "rules.from_sites_table is on, but there is no column 'required', 'excluded' or "
            f"'rule'; if one has another name, set it under {table.source.key}.columns"
        )
    for name, column in found.items():
        if name == "rule" and len(found) > 1 and not _shows(table, name, column):
            continue  # A 'Status' beside the marks is about something else.
        table.used[column] = name
        for row, cell in enumerate(table.cells(column)):
            if (mark := _mark(name, cell)) is None:
                words = "required, excluded, optional" if name == "rule" else "yes, no, 1, 0, x"
                cause = (
                    f"{text_of(cell)[:60]!r} is not {words} or empty; to ignore the column, "
                    f"set {table.source.key}.columns.{name} to null"
                )
                raise table.error(row, column, cause)
            marked[mark][row] = True
    return marked["required"], marked["excluded"]


def _mark(name: str, cell: CellValue) -> str | None:
    """'required', 'excluded' or 'optional', for a cell of the column `name`."""
    text = folded(text_of(cell))
    if text in ("", "-", "–"):
        return "optional"
    if name == "rule":
        return _RULES.get(header_key(text))
    truth = text in _TICKS or truth_of(cell)
    return None if truth is None else name if truth else "optional"


def unused_columns(table: Table) -> dict[str, str]:
    """The header of a column that was not read, by what it seems to hold. It never raises."""
    unused: dict[str, str] = {}
    for name in ("fixed_cost", *SITE_OPTIONS):
        if name not in table.used.values():
            for column in _candidates(table, name):
                unused.setdefault(name, table.header[column])
    return unused


def _candidates(table: Table, name: str) -> Iterable[int]:
    if header_key(name) in map(header_key, table.source.columns):
        mapped = table.find(name)
        return [] if mapped is None else [mapped]
    free = table.unread()
    named = [n for n in free if is_called(table.header[n], name)]
    hinted = [n for n in free if name != "fixed_cost" and is_like(table.header[n], name)]
    return [column for column in named + hinted if _shows(table, name, column)]


def is_called(header: str, name: str) -> bool:
    """Whether the header is one of our column's known names."""
    return synonym_key(header) in map(synonym_key, all_names(SITES | SITE_OPTIONS, [name]))


def _shows(table: Table, name: str, column: int) -> bool:
    """Whether reading the column could change anything."""
    if name in MARKS:
        return any(_mark(name, cell) in ("required", "excluded") for cell in table.cells(column))
    return any(table.texts(column))
