"""Match the rows and columns of pandas tables to ids, without importing pandas.

Integer labels need care, because pandas numbers the rows of every table that has no labels of its
own. Where labels could be either ids or row numbers and that changes the reading, we warn.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from drtsp._errors import InputError, warn

_WHOLE_FLOAT = re.compile(r"-?\d+\.0")
_HOW_TO_SAY = "use .rename_axis('id') if they are ids, or .to_numpy() if not"


@dataclass(frozen=True)
class Labels:
    """The labels of a table's rows or columns, as text."""

    texts: tuple[str, ...]
    is_default: bool = False
    # Unnamed integers on the rows, as sorting or filtering a default index leaves them.
    may_be_row_numbers: bool = False

    @staticmethod
    def of(axis: Any, *, rows: bool) -> "Labels":
        numbered = axis.name is None and axis.dtype.kind in "iu"
        return Labels(tuple(map(str, axis)), has_default_labels(axis), numbered and rows)

    def find(self, ids: Sequence[str]) -> list[int] | None:
        """Where each id is, or None if one is missing. The id 5 also matches the label 5.0."""
        for texts, wanted in ((self.texts, ids), (_keys(self.texts), _keys(ids))):
            place = {text: position for position, text in enumerate(texts)}
            if place.keys() >= set(wanted) and len(set(wanted)) == len(wanted):
                return [place[text] for text in wanted]
        return None

    def cover(self, ids: Sequence[str]) -> bool:
        return not self.is_default and self.find(ids) is not None

    def without_prefix(self, prefix: str) -> "Labels":
        return replace(self, texts=tuple(text.removeprefix(prefix) for text in self.texts))


class Ids(NamedTuple):
    """The ids of the sites or customers, with the index of the Series that held them, if any."""

    kind: str
    texts: tuple[str, ...]
    table_index: Any = None


def has_default_labels(axis: Any) -> bool:
    """Whether this is an unnamed RangeIndex from 0, which pandas makes when given no labels."""
    steps = getattr(axis, "start", None), getattr(axis, "step", None)
    return axis.name is None and steps == (0, 1)


def is_table(values: object, dimensions: int | None = None) -> bool:
    """Whether this is a Series (one dimension) or a DataFrame (two)."""
    return hasattr(values, "iloc") and dimensions in (None, getattr(values, "ndim", None))


def rows_in_order(what: str, values: Any, ids: Ids) -> Any:
    """A Series or DataFrame with its rows in the order of the ids; anything else as it is."""
    if not is_table(values):
        return values
    return values.iloc[_axis_order(what, values.index, Labels.of(values.index, rows=True), ids)]


def matrix_in_order(what: str, frame: Any, row_ids: Ids, column_ids: Ids) -> Any:
    """A DataFrame with both axes in the order of their ids, transposed if its labels say so."""
    rows, columns = _axes(frame)
    as_given = rows.cover(row_ids.texts) + columns.cover(column_ids.texts)
    transposed = rows.cover(column_ids.texts) + columns.cover(row_ids.texts)
    # Row numbers can contain the ids by chance, so they cannot decide this alone.
    if transposed > as_given and (columns.cover(row_ids.texts) or not rows.may_be_row_numbers):
        frame, rows, columns = frame.T, columns, rows
    return frame.iloc[
        _axis_order(what, frame.index, rows, row_ids),
        _axis_order(what, frame.columns, columns, column_ids),
    ]


def customers_of(unit_cost: Any, sites: Ids) -> Any:
    """The axis that lists the customers, or None if they are the sites."""
    if not is_table(unit_cost, 2) or unit_cost.shape[0] == unit_cost.shape[1]:
        return None
    rows, columns = _axes(unit_cost)
    if not rows.cover(sites.texts):
        return unit_cost.index
    if not columns.cover(sites.texts):
        by_position = rows.may_be_row_numbers and len(columns.texts) == len(sites.texts)
        return unit_cost.index if by_position else unit_cost.columns
    if len(rows.texts) < len(columns.texts):
        raise InputError(
            "unit_cost has the sites both among its rows and among its columns, so either could "
            "be the customers; give customers"
        )
    return unit_cost.index


def order_of(what: str, labels: Labels, ids: Ids) -> list[int]:
    """The position of each id's row or column: by label if every id has one, else by position."""
    count, kind = len(labels.texts), ids.kind
    as_given, found = list(range(count)), labels.find(ids.texts)
    if labels.is_default or (found is None and _counts_up(labels, start=0)):
        if count != len(ids.texts):
            raise InputError(f"{what} has {count} unlabelled entries for {len(ids.texts)} {kind}s")
        if found not in (None, as_given):
            warn(
                f"{what} is read by position, but its default labels 0 to {count - 1} are also "
                f"the {kind}s' ids in another order; {_HOW_TO_SAY}"
            )
        return as_given
    # pandas.concat repeats row numbers, which says nothing about ids.
    if found is not None or not (labels.may_be_row_numbers and "0" in labels.texts):
        _refuse_repeats(what, labels, ids)
    if found is None:
        _report_mismatch(what, labels, ids)
        return as_given
    # Sorting a table shuffles the row numbers 0 to n − 1, and dropping its first row leaves 1 to n.
    like_row_numbers = set(labels.texts) == set(map(str, as_given)) or _counts_up(labels, start=1)
    doubtful = count > len(found) or (like_row_numbers and found != as_given)
    if labels.may_be_row_numbers and doubtful:
        warn(
            f"{what} is matched to the {kind}s by its index, which could also be row numbers; "
            f"{_HOW_TO_SAY}"
        )
    return found


def same_rows(what: str, values: Any, other: str, index: Any) -> Any:
    """The table `values` with its rows in the order of `index`, which is that of `other`."""
    if values.index.equals(index):
        return values
    own, wanted = Labels.of(values.index, rows=True), Labels.of(index, rows=True)
    own_keys, wanted_keys = _keys(own.texts), _keys(wanted.texts)
    unlabelled = own.is_default or wanted.is_default
    if own_keys == wanted_keys:
        return values
    if sorted(own_keys) == sorted(wanted_keys):
        if (found := own.find(wanted.texts)) is None or len(set(found)) < len(found):
            repeated = Counter(own_keys).most_common(1)[0][0]
            raise InputError(
                f"{what} and {other} have their rows in different orders, and cannot be matched "
                f"because the label {repeated!r} is repeated"
            )
        if unlabelled:
            warn(
                f"the rows of {what} are reordered to match the row numbers of {other}; "
                "use .to_numpy() to pair them by position"
            )
        return values.iloc[found]
    if not unlabelled:
        _report_mismatch(what, own, Ids(f"{other} row", wanted.texts))
    return values


def numbers(what: str, values: Any, *, allow_missing: bool = False) -> np.ndarray:
    """The values as floats. An error about a table names the first cell that is no number."""
    try:
        array = np.asarray(values, dtype=float)
        if allow_missing or not is_table(values) or not np.isnan(array).any():
            return array
    except (TypeError, ValueError):
        if not is_table(values):
            raise InputError(f"{what} must be numbers, in rows of equal length") from None
    cells, missing = values.to_numpy(dtype=object), values.isna().to_numpy()
    array = np.full(cells.shape, np.nan)
    for place, cell in np.ndenumerate(cells):
        if not missing[place]:
            with suppress(TypeError, ValueError):
                array[place] = float(cell)
        if np.isnan(array[place]) and not (allow_missing and missing[place]):
            axes = zip(("row", "column"), values.axes, place, strict=False)
            where = ", ".join(f"{name} {str(axis[k])!r}" for name, axis, k in axes)
            fault = "the value is missing" if missing[place] else f"{cell!r} is not a number"
            raise InputError(f"{what}, {where}: {fault}")
    return array


def _axes(frame: Any) -> tuple[Labels, Labels]:
    rows, columns = Labels.of(frame.index, rows=True), Labels.of(frame.columns, rows=False)
    if columns.cover(rows.texts):
        rows = replace(rows, may_be_row_numbers=False)
    return rows, columns


def _axis_order(what: str, axis: Any, labels: Labels, ids: Ids) -> list[int]:
    """As `order_of`, except that a column of the ids' own table is already in their order."""
    index = ids.table_index
    if index is None or axis.name != index.name or not axis.equals(index):
        return order_of(what, labels, ids)
    as_given = list(range(len(axis)))
    if not axis.is_(index) and labels.find(ids.texts) not in (None, as_given):
        warn(
            f"{what} is read by position, as it has the same index as the {ids.kind}s, but its "
            f"labels are also their ids in another order; {_HOW_TO_SAY}"
        )
    return as_given


def _keys(texts: Iterable[str]) -> list[str]:
    return [text[:-2] if _WHOLE_FLOAT.fullmatch(text) else text for text in texts]


def _counts_up(labels: Labels, start: int) -> bool:
    """Whether these could be consecutive row numbers from `start`."""
    consecutive = range(start, start + len(labels.texts))
    return labels.may_be_row_numbers and labels.texts == tuple(map(str, consecutive))


def _refuse_repeats(what: str, labels: Labels, ids: Ids) -> None:
    uses, needed = Counter(_keys(labels.texts)), Counter(_keys(ids.texts))
    for key in needed:
        if uses[key] > needed[key]:
            raise InputError(f"{what} has the label {key!r} {uses[key]} times")


def _report_mismatch(what: str, labels: Labels, ids: Ids) -> None:
    """Warn that a table of the right size is read by position, and refuse any other."""
    faults = []
    if missing := _not_among(ids.texts, labels.texts):
        faults.append(f"has no label for {ids.kind} {missing}")
    if unknown := _not_among(labels.texts, ids.texts):
        faults.append(f"has the unknown label {unknown}")
    fault = " and ".join(faults) or "has other labels"
    if len(labels.texts) != len(ids.texts):
        sizes = f"it has {len(labels.texts)} entries for {len(ids.texts)} {ids.kind}s"
        raise InputError(f"{what} {fault}; {sizes}")
    warn(f"{what} is read by position, because it {fault}")


def _not_among(texts: Sequence[str], others: Sequence[str]) -> str:
    """The first of the texts that the others lack, and how many more; empty if there is none."""
    known = set(_keys(others))
    absent = [text for text, key in zip(texts, _keys(texts), strict=True) if key not in known]
    if len(absent) > 1:
        return f"{absent[0]!r} (and {len(absent) - 1} more)"
    return repr(absent[0]) if absent else ""
