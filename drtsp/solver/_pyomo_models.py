"""Solve a Pyomo model with HiGHS or any other solver that Pyomo knows."""

import math
from typing import Any

from drtsp.solver._families import family_of, label_of
from drtsp.solver._interfaces import quiet_pyomo, require_solver, run_solver
from drtsp.solver._model_rows import ModelRows
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Outcome, Status
from drtsp.solver._scaling import SMALLEST_BY_DEFAULT, SMALLEST_COEFFICIENT

__all__ = ["require_solver", "solve_and_check", "solve_model", "solves_cones"]

_STATUS_OF_CONDITION = {
    "optimal": Status.OPTIMAL,
    "globallyOptimal": Status.OPTIMAL,
    "maxTimeLimit": Status.TIME_LIMIT,
    "intermediateNonInteger": Status.TIME_LIMIT,
    "infeasible": Status.INFEASIBLE,
    # Neither proves that the model is feasible, so `_infeasible_or_unbounded` checks that.
    "unbounded": Status.UNBOUNDED,
    "infeasibleOrUnbounded": Status.UNBOUNDED,
}
# Solvers write an infinite bound as a number from this size up.
_INFINITE = 1e20


def solve_model(model: Any, options: SolverOptions | None = None) -> Outcome:
    """Solve a Pyomo model, and load the best solution into it if there is one.

    A time limit keeps the incumbent and the bound. A solution counts only if it meets the
    constraints.

    Args:
        model: a Pyomo `ConcreteModel` with one active objective.
        options: the solver and its limits, or None for HiGHS without a time limit.

    Returns:
        The status, the objective and the bound.

    Raises:
        InputError: for a solver that is not installed or licensed, a bad option, or a coefficient
            that the solver would drop. Every other ending is a status.

    Examples:
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.x = pyo.Var(domain=pyo.Integers, bounds=(1.5, 9))
        >>> model.cost = pyo.Objective(expr=3 * model.x)
        >>> solve_model(model).objective, model.x.value
        (6.0, 2.0)
    """
    options = options or SolverOptions()
    deadline, rows = Deadline(options.time_limit), ModelRows(model)
    keeps_more = family_of(options.name) in ("cplex", "gurobi")
    rows.refuse_lost_coefficients(SMALLEST_COEFFICIENT if keeps_more else SMALLEST_BY_DEFAULT)
    return solve_and_check(model, rows, options, deadline)


def solve_and_check(
    model: Any, rows: ModelRows, options: SolverOptions, deadline: Deadline
) -> Outcome:
    """`solve_model`, for a model whose coefficients have been checked."""
    results = run_solver(model, deadline.limit(options))
    status, label = _status(results, deadline), label_of(options.name)
    if status is Status.UNBOUNDED:
        return Outcome(_infeasible_or_unbounded(model, rows, options, deadline))
    if status is Status.INFEASIBLE:
        return Outcome(status)
    condition, value = results.solver.termination_condition, math.nan
    message = f"{label} ended with '{condition}'" if status is Status.FAILED else ""
    if _load_if_feasible(model, rows, results):
        value = rows.objective(exception=False)
        value = math.nan if value is None else float(value)
    elif status is Status.OPTIMAL:
        status, message = Status.FAILED, f"{label} said 'optimal' but gave no feasible point"
    bound = _bound(results, rows, status, family_of(options.name))
    if status is Status.OPTIMAL and not math.isfinite(bound) and not rows.integer.any():
        bound = value  # Some interfaces give no bound for a solved linear program.
    return Outcome(status, value, bound, message)


def solves_cones(name: Any) -> bool:
    """False for the solvers known to be linear only."""
    return family_of(name) not in ("cbc", "glpk", "highs")


def _status(results: Any, deadline: Deadline) -> Status:
    # At a time limit GLPK says "feasible", and CPLEX and Xpress "error", "other" or "unknown".
    otherwise = Status.TIME_LIMIT if deadline.passed else Status.FAILED
    return _STATUS_OF_CONDITION.get(str(results.solver.termination_condition), otherwise)


def _bound(results: Any, rows: ModelRows, status: Status, family: str) -> float:
    sense = int(rows.objective.sense)
    reported = results.problem.lower_bound if sense == 1 else results.problem.upper_bound
    if status is not Status.OPTIMAL and (
        # For an unfinished linear program, interfaces report the last iterate's objective.
        not rows.integer.any()
        or str(results.solver.termination_condition) == "error"
        or (family == "cbc" and sense == -1)  # The sign depends on the version of CBC.
    ):
        reported = None
    if reported is None or not abs(float(reported)) < _INFINITE:
        return -math.inf * sense
    return float(reported)


def _load_if_feasible(model: Any, rows: ModelRows, results: Any) -> bool:
    """Load the solver's point, or leave the model's values as they were."""
    from pyomo.opt import SolverStatus

    if len(results.solution) == 0 or (rows.variables and not results.solution(0).variable):
        return False
    before = [variable.value for variable in rows.variables]
    # Pyomo refuses to load after some endings, and we judge the point ourselves.
    results.solver.status = SolverStatus.ok
    with quiet_pyomo():
        for variable in rows.variables:
            variable.set_value(0.0, skip_validation=True)  # Some solvers list no zeros.
        model.solutions.load_from(results)
        if rows.are_met():
            return True
    for variable, value in zip(rows.variables, before, strict=True):
        variable.set_value(value, skip_validation=True)
    return False


def _infeasible_or_unbounded(
    model: Any, rows: ModelRows, options: SolverOptions, deadline: Deadline
) -> Status:
    """A model with a ray is unbounded only if it has a feasible point."""
    objective = rows.objective
    expression = objective.expr
    objective.expr = 0
    try:
        status = _status(run_solver(model, deadline.limit(options)), deadline)
    finally:
        objective.expr = expression
    # Without an objective, "infeasible or unbounded" can only be the first.
    return {Status.OPTIMAL: Status.UNBOUNDED, Status.UNBOUNDED: Status.INFEASIBLE}.get(
        status, status
    )
