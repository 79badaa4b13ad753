"""A compiled dual simplex method for many small linear programs with one matrix.

    minimise cost · z   subject to   A z = 0,   lower ≤ z ≤ upper

The last columns of A are −I. HiGHS spends longer starting such a program than this takes to solve
it. An answer counts only if `_is_optimal` confirms it from the data, and the caller gives every
other program to HiGHS. So a fault in the pivoting can cost time, but not exactness.

A sparse matrix is (starts, indices, values). `inverse[i]` is column i of the basis inverse.
"""

import numpy as np
from numpy import ndarray

from drtsp._compiled import compiled

Sparse = tuple[ndarray, ndarray, ndarray]

_TOLERANCE = 1e-9
_SMALLEST_PIVOT = 1e-7
_ZERO = 1e-13
# Stands in for an infinite bound, which makes every basis dual feasible.
_FAR = 1e7
_ROUNDS = 4


@compiled
def solve_each(
    columns: Sparse,
    rows: Sparse,
    cost: ndarray,
    nudges: ndarray,
    lower: ndarray,
    upper: ndarray,
    bases: ndarray,
    spare: ndarray,
    optima: ndarray,
    reduced: ndarray,
) -> None:
    """Fill (S,) `optima`, with NaN where none is confirmed, and (S, n) `reduced` costs.

    `cost`, `lower` and `upper` are (S, n). `nudges` on the costs break ties in the first round.
    Each program starts from its row of (S, m) `bases`, or if that is -1 from `spare`, the last
    optimal basis. Both are updated.
    """
    height, width = bases.shape[1], cost.shape[1]
    inverse, z, basis = np.empty((height, height)), np.empty(width), spare.copy()
    nudged = np.empty(width)
    for s in range(len(optima)):
        optima[s] = np.nan
        _invert(columns, bases[s] if bases[s, 0] >= 0 else spare, basis, inverse)
        for j in range(width):
            nudged[j], z[j] = cost[s, j] + nudges[j], lower[s, j]
        for attempt in range(_ROUNDS):
            prices, d = cost[s] if attempt else nudged, reduced[s]
            _place(columns, prices, lower[s], upper[s], basis, inverse, z, d)
            if attempt and _is_optimal(columns, lower[s], upper[s], z, d, height):
                optima[s] = 0.0
                for j in range(width):
                    optima[s] += prices[j] * z[j]
                for i in range(height):
                    bases[s, i] = spare[i] = basis[i]
                break
            if attempt > 1:
                _invert(columns, basis.copy(), basis, inverse)
                _place(columns, prices, lower[s], upper[s], basis, inverse, z, d)
            if not _iterate(columns, rows, lower[s], upper[s], basis, inverse, z, d):
                break


@compiled
def _is_optimal(
    columns: Sparse, lower: ndarray, upper: ndarray, z: ndarray, d: ndarray, height: int
) -> bool:
    """Whether z is feasible, and complementary to reduced costs d that `_place` computed."""
    starts, indices, values = columns
    residuals, sizes = np.zeros(height), np.ones(height)
    for j in range(len(z)):
        if not (lower[j] - _TOLERANCE <= z[j] <= upper[j] + _TOLERANCE):
            return False
        if not (d[j] <= _TOLERANCE or z[j] == lower[j]):
            return False
        if not (d[j] >= -_TOLERANCE or z[j] == upper[j]):
            return False
        if z[j]:
            for k in range(starts[j], starts[j + 1]):
                residuals[indices[k]] += values[k] * z[j]
                sizes[indices[k]] += 1e-4 * abs(values[k] * z[j])
    for i in range(height):  # noqa: SIM110
        if not abs(residuals[i]) <= _TOLERANCE * sizes[i]:
            return False
    return True


@compiled
def _place(
    columns: Sparse,
    cost: ndarray,
    lower: ndarray,
    upper: ndarray,
    basis: ndarray,
    inverse: ndarray,
    z: ndarray,
    d: ndarray,
) -> None:
    """Compute d, put each nonbasic z at the bound that d asks for, and solve for the basic ones."""
    starts, indices, values = columns
    height = len(basis)
    duals, sides, basic = np.zeros(height), np.zeros(height), np.zeros(len(z), np.bool_)
    for r in range(height):
        basic[basis[r]] = True
        price = cost[basis[r]]
        if price:
            for i in range(height):
                duals[i] += price * inverse[i, r]
    for j in range(len(z)):
        left = cost[j]
        for k in range(starts[j], starts[j + 1]):
            left -= values[k] * duals[indices[k]]
        d[j] = left
        if basic[j]:
            continue
        if left < -_TOLERANCE:
            z[j] = upper[j] if upper[j] < np.inf else max(lower[j], 0) + _FAR
        elif left > _TOLERANCE:
            z[j] = lower[j] if lower[j] > -np.inf else min(upper[j], 0) - _FAR
        elif z[j] != upper[j]:
            z[j] = lower[j] if lower[j] > -np.inf else min(upper[j], 0)
        if z[j]:
            for k in range(starts[j], starts[j + 1]):
                sides[indices[k]] -= values[k] * z[j]
    solved = np.zeros(height)
    for i in range(height):
        if sides[i]:
            _add(solved, sides[i], inverse[i])
    for r in range(height):
        z[basis[r]] = solved[r]


@compiled
def _iterate(
    columns: Sparse,
    rows: Sparse,
    lower: ndarray,
    upper: ndarray,
    basis: ndarray,
    inverse: ndarray,
    z: ndarray,
    d: ndarray,
) -> bool:
    """Pivot until z is within its bounds. False if that cannot be done, or takes too long."""
    starts, indices, values = rows
    height, width = len(basis), len(z)
    basic, listed = np.zeros(width, np.bool_), np.zeros(width, np.bool_)
    slopes, touched = np.zeros(width), np.empty(width, np.int64)
    column, overlaps, weights = np.empty(height), np.empty(height), np.zeros(height)
    for i in range(height):
        basic[basis[i]] = True
        for r in range(height):
            weights[r] += inverse[i, r] ** 2
    for _ in range(10 * height + width):
        # The row that leaves, by dual steepest edge.
        out, best = -1, 0.0
        for r in range(height):
            j = basis[r]
            excess = max(lower[j] - z[j], z[j] - upper[j])
            if excess > _TOLERANCE and excess**2 > best * weights[r]:
                out, best = r, excess**2 / weights[r]
        if out < 0:
            return True
        leaving = basis[out]
        sign = 1.0 if z[leaving] > upper[leaving] else -1.0
        count, length = 0, 0.0
        overlaps.fill(0.0)
        for i in range(height):
            factor = inverse[i, out]
            if abs(factor) > _ZERO:
                length += factor**2
                _add(overlaps, factor, inverse[i])
                for k in range(starts[i], starts[i + 1]):
                    j = indices[k]
                    if not listed[j]:
                        listed[j], touched[count] = True, j
                        count += 1
                    slopes[j] += sign * factor * values[k]
        entering = _entering(touched[:count], slopes, basic, lower, upper, z, d)
        if entering < 0:
            return False
        step = max(d[entering] / slopes[entering], 0.0)
        for j in touched[:count]:
            d[j] -= step * slopes[j]
            slopes[j], listed[j] = 0.0, False
        _transform(columns, entering, inverse, column)
        pivot = column[out]
        if abs(pivot) < _SMALLEST_PIVOT / 2:
            return False
        end = upper[leaving] if sign > 0 else lower[leaving]
        move = (z[leaving] - end) / pivot
        for r in range(height):
            if column[r]:
                z[basis[r]] -= move * column[r]
                ratio = column[r] / pivot
                weights[r] = max(weights[r] + ratio * (ratio * length - 2 * overlaps[r]), 1e-8)
        weights[out] = max(length / pivot**2, 1e-8)
        z[entering] += move
        z[leaving], d[entering] = end, 0.0
        basis[out], basic[leaving], basic[entering] = entering, False, True
        _pivot(inverse, column, out)
    return False


@compiled
def _entering(
    touched: ndarray,
    slopes: ndarray,
    basic: ndarray,
    lower: ndarray,
    upper: ndarray,
    z: ndarray,
    d: ndarray,
) -> int:
    """Harris's ratio test: of the columns that nearly limit the step, the largest pivot."""
    limit, count = np.inf, 0
    for at in range(len(touched)):
        j = touched[at]
        slope = slopes[j]
        can_move = z[j] < upper[j] if slope > 0 else z[j] > lower[j]
        if can_move and abs(slope) > _SMALLEST_PIVOT and not basic[j]:
            limit = min(limit, d[j] / slope + _TOLERANCE / 2 / abs(slope))
            touched[at], touched[count] = touched[count], j
            count += 1
    chosen, largest = -1, 0.0
    for j in touched[:count]:
        if abs(slopes[j]) > largest and d[j] / slopes[j] <= limit:
            chosen, largest = j, abs(slopes[j])
    return chosen


@compiled
def _invert(columns: Sparse, wanted: ndarray, basis: ndarray, inverse: ndarray) -> None:
    """Pivot the `wanted` columns into the basis −I, except any that would make it singular."""
    height = len(basis)
    first_slack = len(columns[0]) - 1 - height
    taken, column = np.zeros(height, np.bool_), np.empty(height)
    inverse.fill(0.0)
    for r in range(height):
        inverse[r, r], basis[r] = -1.0, first_slack + r
        if wanted[r] >= first_slack:
            taken[wanted[r] - first_slack] = True
    for j in wanted:
        if j < first_slack:
            _transform(columns, j, inverse, column)
            out, largest = -1, _SMALLEST_PIVOT
            for r in range(height):
                if abs(column[r]) > largest and not taken[r]:
                    out, largest = r, abs(column[r])
            if out >= 0:
                basis[out], taken[out] = j, True
                _pivot(inverse, column, out)


@compiled
def _transform(columns: Sparse, j: int, inverse: ndarray, column: ndarray) -> None:
    """Set `column` to the basis inverse times column j."""
    starts, indices, values = columns
    column.fill(0.0)
    for k in range(starts[j], starts[j + 1]):
        _add(column, values[k], inverse[indices[k]])


@compiled
def _pivot(inverse: ndarray, column: ndarray, out: int) -> None:
    for i in range(len(column)):
        if abs(inverse[i, out]) > _ZERO:
            factor = inverse[i, out] / column[out]
            _add(inverse[i], -factor, column)
            inverse[i, out] = factor


@compiled
def _add(total: ndarray, factor: float, vector: ndarray) -> None:
    for i in range(len(total)):
        total[i] += factor * vector[i]
