"""Continuous programs with many cones, by Clarabel's interior-point method."""

from typing import Any

import numpy as np

from drtsp.solver._options import Deadline
from drtsp.solver._program import Cone, Program, as_matrix
from drtsp.solver._terms import ONE, Terms, stack

# Tighter than Clarabel's default, so that HiGHS accepts the equalities that the point meets.
_TOLERANCE = 1e-10


def interior_point(program: Program, deadline: Deadline) -> np.ndarray | None:
    """The last iterate for the program without integrality; None if there seems to be no optimum.

    It is not checked and may be infeasible, so no claim may rest on it alone.
    """
    import clarabel
    from scipy.sparse import csc_array

    zero, nonnegative = _linear_rows(program)
    parts, width = [zero, nonnegative], program.width
    cones = [clarabel.ZeroConeT(zero.size), clarabel.NonnegativeConeT(nonnegative.size)]
    for cone in program.cones:
        size = len(cone.members)
        if cone.exponent == 2:
            parts.append(Terms.variables(np.append(cone.length, cone.members)))
            cones.append(clarabel.SecondOrderConeT(1 + size))
        else:
            parts.append(_power_rows(cone, np.arange(width, width + size)))
            cones += [clarabel.NonnegativeConeT(1)] + [
                clarabel.PowerConeT(1 / cone.exponent)
            ] * size
            width += size
    matrix, constants = as_matrix(stack(parts), width)
    cost = stack(program.costs).coefficients(width)[1:]
    no_squares = csc_array((width - 1, width - 1))
    settings = _settings(clarabel.DefaultSettings(), deadline)
    solution = clarabel.DefaultSolver(
        no_squares, cost, -matrix[:, 1:].tocsc(), constants, cones, settings
    ).solve()
    values = np.append(1.0, solution.x)[: program.width]
    usable = "Infeasible" not in str(solution.status) and (np.abs(values) < 1e15).all()
    return values if usable else None


def _settings(settings: Any, deadline: Deadline) -> Any:
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, deadline.remaining
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = _TOLERANCE
    return settings


def _linear_rows(program: Program) -> tuple[Terms, Terms]:
    """The expressions that are 0 and those that are at least 0, with the variables' bounds."""
    lower = np.concatenate([block.lower for block in program.variables])
    upper = np.concatenate([block.upper for block in program.variables])
    varying = np.arange(program.width) != ONE
    floors = np.flatnonzero(varying & np.isfinite(lower))
    ceilings = np.flatnonzero(np.isfinite(upper) & (lower != upper))
    rows = stack(
        [
            Terms.variables(floors) - Terms.constants(lower[floors]),
            Terms.constants(upper[ceilings]) - Terms.variables(ceilings),
            *(block.terms for block in program.rows),
        ]
    )
    fixed = lower == upper
    equal = np.concatenate([fixed[floors], fixed[ceilings], *(b.equal for b in program.rows)])
    return rows[np.flatnonzero(equal)], rows[np.flatnonzero(~equal)]


def _power_rows(cone: Cone, shares: np.ndarray) -> Terms:
    """t - Σ sᵢ, then each (sᵢ, t, aᵢ): t ≥ ‖a‖ᵣ when shares sᵢ ≥ aᵢʳ / tʳ⁻¹ sum to at most t."""
    spare = Terms.variables(np.array([cone.length])) - Terms.variables(shares).total()
    triples = np.column_stack([shares, np.full(len(shares), cone.length), cone.members])
    return stack([spare, Terms.variables(triples.ravel())])
