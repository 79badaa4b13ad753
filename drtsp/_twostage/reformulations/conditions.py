"""The kinds of uncertainty in the paper's Table 1, and the conditions of its theorems.

Each condition returns None if it holds, and otherwise says how it fails.
"""

import math

import numpy as np

from drtsp._twostage.problem import TwoStageProblem


def _relevant(problem: TwoStageProblem) -> np.ndarray:
    """The parameters that can move, as the others count as certain. All, if none can move."""
    return problem.moving if problem.moving.any() else np.ones_like(problem.moving)


def in_constraints(problem: TwoStageProblem) -> np.ndarray:
    return problem.form.in_rows & _relevant(problem)


def in_objective(problem: TwoStageProblem) -> np.ndarray:
    return problem.form.in_objective & _relevant(problem)


def linear_recourse(problem: TwoStageProblem) -> str | None:
    form, rows = problem.form, problem.form.rows
    if form.recourse.integer.any():
        return f"'{form.recourse.names[form.recourse.integer.argmax()]}' is integer recourse"
    if not form.has_uncertain_matrix:
        return None
    terms = rows.entry_terms
    at = (terms.columns >= form.split).argmax()
    parameter = form.parameters[rows.entry_parameters[terms.rows[at]]]
    variable = form.recourse.names[terms.columns[at] - form.split]
    return f"'{parameter}' multiplies the recourse variable '{variable}' in a constraint"


def monotone(problem: TwoStageProblem) -> str | None:
    """One point of each ball is the worst for every y, so y need not adapt to ξ."""
    form, (rising, falling) = problem.form, problem.harmful
    # The other parameters only add a term that no y changes.
    in_recourse = problem.moving & (form.in_rows | form.in_recourse_cost)
    if (both := in_recourse & rising & falling).any():
        return f"the cost may both rise and fall with {problem.first_of(both)}"
    if math.isfinite(problem.ball.norm) and in_recourse.any() and problem.moving.sum() > 1:
        return f"the ball of the {problem.ball.norm:g}-norm has no single worst corner"
    return None


def infinity_norm(problem: TwoStageProblem) -> str | None:
    norm = problem.ball.norm
    if math.isinf(norm):
        return None
    failure, binary = f"it needs the ∞-norm, not the {norm:g}-norm", problem.binary[problem.moving]
    if in_objective(problem).any():
        return failure
    if binary.all():
        return f"{failure}, and Theorem 6 allows only one flip"
    if norm == 1 and not binary.any():
        return f"{failure}, and the support gives the ball too many vertices for Theorem 3"
    return failure


def separable(problem: TwoStageProblem) -> str | None:
    shared = in_constraints(problem) & in_objective(problem)
    if not shared.any():
        return None
    return f"{problem.first_of(shared)} is in both the objective and the constraints"


def one_sign(problem: TwoStageProblem) -> str | None:
    """At every feasible x, each column of T(x) is all non-negative or all non-positive."""
    rows, (positive, negative) = problem.form.rows, problem.row_signs

    def entries(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(rows.entry_parameters, chosen, len(problem.moving)) * problem.moving

    present = positive | negative
    if (in_equation := entries(present & rows.equal[rows.entry_rows]) > 0).any():
        own = (rows.entry_parameters == in_equation.argmax()) & rows.equal[rows.entry_rows]
        equation = rows.names[rows.entry_rows[own][0]]
        return f"{problem.first_of(in_equation)} has both signs in the equality '{equation}'"
    # A column with one entry has one sign at each x, even if that sign depends on x.
    mixed = (entries(positive) > 0) & (entries(negative) > 0) & (entries(present) > 1)
    return f"{problem.first_of(mixed)} can have both signs in T(x)" if mixed.any() else None


def integral(problem: TwoStageProblem) -> str | None:
    """Relaxing the binary cost parameters to [0, 1] does not raise the worst case."""
    priced = problem.moving & problem.form.in_recourse_cost
    if math.isinf(problem.ball.norm):
        # A cost parameter whose coefficient has one sign is worst at 0 or 1 in any case.
        positive, negative = problem.cost_signs
        unproved = priced & problem.binary & positive & negative
    else:
        unproved = priced & (problem.moving & problem.binary).any()
        if unproved.any() and (continuous := problem.moving & ~problem.binary).any():
            return (
                f"the continuous {problem.first_of(continuous)} shares the radius with binary ones"
            )
    if not unproved.any() or problem.integral:
        return None
    return f"the dual polyhedron of {problem.first_of(unproved)} is not known to be integral"
