"""Keep small coefficients from vanishing in a solver: scale them, or refuse them by name.

Solvers drop tiny coefficients, and their tolerances are absolute. Code that hands a matrix to a
solver takes `column_units`, then `row_factors`, and passes the `scaled` matrix to
`refuse_lost_coefficients`; or it declines a matrix that `needs_scaling`. Every factor is a power
of 2, so scaling rounds nothing, and is 1 for a problem in ordinary units.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from drtsp._errors import InputError

# HiGHS treats a coefficient of this size or less as 0, and accepts no lower setting.
SMALLEST_COEFFICIENT = 1e-12
# The same for HiGHS as Pyomo loads it, and for SCIP and Xpress.
SMALLEST_BY_DEFAULT = 1e-9
# A row or column is scaled when all of its numbers are below this.
_SMALL = 1e-5
# A number this much smaller than others in its row and column is a 0 with rounding error.
_ROUNDING = 1e-14
_NEGLIGIBLE_TERM = 1e-7


class SmallCoefficientError(InputError):
    """A solver would take a coefficient that matters for 0."""


def needs_scaling(matrix: Any) -> bool:
    """Whether a CSR matrix has a row or column that is too small to be solved as it is."""
    return any_small(largest_in_columns(matrix)) or any_small(largest_in_columns(matrix.T.tocsr()))


def column_units(
    matrix: Any, sides: np.ndarray, cost: np.ndarray, reach: np.ndarray, integer: np.ndarray
) -> np.ndarray:
    """The solver's variable is ours divided by its unit.

    `matrix` is CSR, `reach` is the larger magnitude of each variable's two bounds, and `integer`
    is a mask or a list of columns.
    """

    def units_for(rows: Any) -> np.ndarray:
        units = _enlargement(np.maximum(largest_in_columns(rows), np.abs(cost)), reach)
        units[integer] = 1.0
        return units

    # In a small row that holds an ordinary variable, it is the row that has small units.
    ones, ordinary = np.ones(len(cost)), units_for(matrix) == 1
    factors = np.where(abs(matrix) @ ordinary > 0, row_factors(matrix, sides, ones), 1.0)
    return units_for(scaled(matrix, factors, ones))


def largest_in_columns(matrix: Any) -> np.ndarray:
    """The largest magnitude in each column of a CSR matrix."""
    largest = np.zeros(matrix.shape[1])
    np.maximum.at(largest, matrix.indices, np.abs(matrix.data))
    return largest


def any_small(sizes: np.ndarray) -> bool:
    """Whether any of these largest magnitudes calls for scaling."""
    return bool(((sizes > 0) & (sizes < _SMALL)).any())


def row_factors(matrix: Any, sides: np.ndarray, units: np.ndarray) -> np.ndarray:
    """What to multiply each row and its right-hand side by."""
    largest = np.abs(sides)
    np.maximum.at(largest, _rows_of(matrix), np.abs(matrix.data) * units[matrix.indices])
    return _enlargement(np.where(largest > _ROUNDING, largest, 0), np.inf)


def lifting_factors(matrix: Any) -> np.ndarray:
    """Row factors under which any solver keeps the coefficients that HiGHS can keep."""
    sizes = np.abs(matrix.data)
    at_risk = (sizes > SMALLEST_COEFFICIENT) & (sizes <= SMALLEST_BY_DEFAULT)
    factors = np.ones(matrix.shape[0])
    factors[_rows_of(matrix)[at_risk]] = 1024.0
    return factors


def scaled(matrix: Any, factors: np.ndarray, units: np.ndarray) -> Any:
    """A CSR matrix with its rows times `factors` and its columns times `units`."""
    data = matrix.data * factors[_rows_of(matrix)] * units[matrix.indices]
    return type(matrix)((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def refuse_lost_coefficients(
    matrix: Any,
    cost: np.ndarray,
    reach: np.ndarray,
    describe: Callable[[int, int], str],
    smallest: float = SMALLEST_COEFFICIENT,
) -> None:
    """Raise `InputError` if a solver would drop a coefficient that can change the answer.

    The arrays are as the solver gets them. `describe(row, column)` names a coefficient.
    """
    sizes, columns = np.abs(matrix.data), matrix.indices
    lost = np.flatnonzero((sizes > 0) & (sizes <= smallest))
    lost = lost[sizes[lost] * reach[columns[lost]] > _NEGLIGIBLE_TERM]
    if not len(lost):
        return
    rows, in_row = _rows_of(matrix), np.zeros(matrix.shape[0])
    np.maximum.at(in_row, rows, sizes)
    in_column = np.maximum(largest_in_columns(matrix), np.abs(cost))
    neighbours = np.minimum(in_row[rows[lost]], in_column[columns[lost]])
    if len(lost := lost[sizes[lost] > _ROUNDING * neighbours]):
        raise SmallCoefficientError(
            f"{describe(int(rows[lost[0]]), int(columns[lost[0]]))} is so small that the solver "
            "would take it for 0; change the variable's units, give it tighter bounds, or write 0 "
            "if that is meant"
        )


def _enlargement(largest: np.ndarray, most: np.ndarray | float) -> np.ndarray:
    factors = np.ones(len(largest))
    if (small := (largest > 1e-100) & (largest < _SMALL)).any():
        wanted = np.minimum(1 / largest[small], np.broadcast_to(most, small.shape)[small])
        factors[small] = 2.0 ** np.floor(np.log2(np.maximum(wanted, 1)))
    return factors


def _rows_of(matrix: Any) -> np.ndarray:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
