"""Which signs the coefficients of the uncertain parameters can take."""

from typing import Any, NamedTuple

import numpy as np

from drtsp._twostage.form import Rows, StandardForm
from drtsp.solver._highs_program import HighsProgram
from drtsp.solver._options import Deadline
from drtsp.solver._program import Program

# The lowest and the highest values.
Interval = tuple[np.ndarray, np.ndarray]


class Signs(NamedTuple):
    """Masks of what may be positive and what may be negative. False is proved; True is not."""

    positive: np.ndarray
    negative: np.ndarray

    def opposite(self) -> "Signs":
        return Signs(self.negative, self.positive)


def exposure_signs(form: StandardForm, x: np.ndarray | None = None) -> Signs:
    """The signs of each parameter's coefficient in the objective, within the variables' bounds."""
    return _within(form.exposure, *variable_bounds(form, x))


def variable_bounds(form: StandardForm, x: np.ndarray | None = None) -> Interval:
    """The bounds of (x, y), at one decision if that is given."""
    lower, upper = (form.first.lower, form.first.upper) if x is None else (x, x)
    return np.append(lower, form.recourse.lower), np.append(upper, form.recourse.upper)


def entry_signs_at(form: StandardForm, x: np.ndarray) -> Signs:
    """The signs of each entry of T at one decision, within the bounds of y."""
    return _within(form.rows.technology, *variable_bounds(form, x))


def entry_signs(form: StandardForm, rows: Rows) -> Signs:
    """The signs of each entry of T(x), over the linear relaxation of the first stage."""
    first = form.first
    signs = _within(rows.technology, *variable_bounds(form))
    without_y = np.diff(rows.technology[:, form.split :].tocsr().indptr) == 0
    undecided = np.flatnonzero(signs.positive & signs.negative & without_y)
    if len(undecided) and len(form.first_rows):
        program = Program()
        program.add_variables("x", len(first), first.lower, first.upper)
        program.require("first_stage", form.first_rows.terms, form.first_rows.equal)
        highs = HighsProgram(program)
        for entry in undecided:
            coefficients = rows.technology[[entry]].toarray()[0, : form.split]
            for sign, possible in ((1, signs.negative), (-1, signs.positive)):
                highs.set_cost(sign * coefficients / np.abs(coefficients[1:]).max())
                if highs.relax(Deadline(None), values=False).bound >= -1e-11:
                    possible[entry] = False
                    break
    return signs


def harmful_moves(form: StandardForm, entries: Signs, exposure: Signs) -> Signs:
    """Which parameters can raise the recourse cost by rising, and which by falling."""
    rise, fall = tightening_moves(form.rows, entries, len(form.parameters))
    return Signs(rise | exposure.positive, fall | exposure.negative)


def tightening_moves(rows: Rows, entries: Signs, count: int) -> Signs:
    """Which of `count` parameters can tighten a row by rising, and which by falling."""
    either = rows.equal[rows.entry_rows] & (entries.positive | entries.negative)
    tightened_by_rise = np.bincount(rows.entry_parameters, entries.negative | either, count) > 0
    tightened_by_fall = np.bincount(rows.entry_parameters, entries.positive | either, count) > 0
    return Signs(tightened_by_rise, tightened_by_fall)


def row_ranges(rows: Rows, variables: Interval, parameters: Interval) -> Interval:
    """Bounds on each row's value, while (x, y) and ξ stay in their intervals."""
    lowest, highest = _range(rows.matrix, *variables)
    slopes = np.array(_range(rows.technology, *variables))[:, None]
    values = np.array(parameters)[:, rows.entry_parameters]
    products = np.where(values == 0, 0, slopes) * values
    return (
        lowest + np.bincount(rows.entry_rows, products.min(axis=(0, 1)), len(rows)),
        highest + np.bincount(rows.entry_rows, products.max(axis=(0, 1)), len(rows)),
    )


def _within(matrix: Any, lower: np.ndarray, upper: np.ndarray) -> Signs:
    lowest, highest = _range(matrix, lower, upper)
    return Signs(highest > 0, lowest < 0)


def _range(matrix: Any, lower: np.ndarray, upper: np.ndarray) -> Interval:
    entries = matrix.tocoo()
    ends = np.append(1.0, lower)[entries.col], np.append(1.0, upper)[entries.col]
    products = entries.data * ends[0], entries.data * ends[1]
    highest = np.bincount(entries.row, np.maximum(*products), matrix.shape[0])
    lowest = np.bincount(entries.row, np.minimum(*products), matrix.shape[0])
    return lowest, highest
