"""Solve a Pyomo model with HiGHS or any other solver that Pyomo knows."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from drtsp._errors import InputError
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Outcome, Status

# Solvers have no common names for the time limit and the relative gap. CBC and GLPK keep their
# gap of 0, because Pyomo does not pass on the bound at which they stop within a wider one.
_OPTION_NAMES = {
    "cbc": ("seconds", None),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", None),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "mosek": ("dparam.optimizer_max_time", "dparam.mio_tol_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("maxtime", "miprelstop"),
}
_STATUS_OF_CONDITION = {
    "optimal": Status.OPTIMAL,
    "globallyOptimal": Status.OPTIMAL,
    "maxTimeLimit": Status.TIME_LIMIT,
    "intermediateNonInteger": Status.TIME_LIMIT,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
}


def solve_model(model: Any, options: SolverOptions | None = None) -> Outcome:
    """Solve a Pyomo model, and load the best solution into it if there is one.

    A time limit keeps the incumbent and the bound. A solver that is not installed raises
    `InputError`; every other ending is a status.

    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var(domain=pyo.Integers, bounds=(1.5, 9))
    >>> model.cost = pyo.Objective(expr=3 * model.x)
    >>> solve_model(model).objective, model.x.value
    (6.0, 2.0)
    """
    options = options or SolverOptions()
    deadline = Deadline(options.time_limit)
    results = _run(model, options)
    condition = str(results.solver.termination_condition)
    if condition == "infeasibleOrUnbounded":
        return Outcome(_infeasible_or_unbounded(model, deadline.limit(options)))
    # GLPK reports a stop at its time limit as "feasible".
    timed_out = condition == "feasible" and deadline.passed
    status = Status.TIME_LIMIT if timed_out else _STATUS_OF_CONDITION.get(condition, Status.FAILED)
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Outcome(status)
    objective = _objective(model)
    reported = results.problem.lower_bound if objective.sense == 1 else results.problem.upper_bound
    if _family(options.name) == "cbc" and objective.sense == -1 and status is not Status.OPTIMAL:
        reported = None  # Its sign depends on the version of CBC.
    bound = -math.inf * objective.sense if reported is None else float(reported)
    message = f"{options.name} ended with '{condition}'" if status is Status.FAILED else ""
    if len(results.solution) == 0 or condition == "intermediateNonInteger":
        return Outcome(
            Status.FAILED if status is Status.OPTIMAL else status, math.nan, bound, message
        )
    with _quiet_pyomo():
        model.solutions.load_from(results)
    value = objective(exception=False)
    value = math.nan if value is None else float(value)
    if status is Status.OPTIMAL and not math.isfinite(bound) and _is_continuous(model):
        bound = value  # Some interfaces give no bound for a solved linear program.
    return Outcome(status, value, bound, message)


def require_solver(name: Any) -> Any:
    """Pyomo's interface to the named solver, or an `InputError` if it is not installed."""
    import pyomo.environ as pyo

    with _quiet_pyomo():
        solver = pyo.SolverFactory(name) if isinstance(name, str) else name
        if not solver.available(exception_flag=False):
            raise InputError(
                f"solver '{name}' is not installed, or Pyomo has no solver of that name; "
                "'highs' comes with drtsp"
            )
    return solver


def solves_cones(name: str) -> bool:
    """False for the solvers known to be linear only."""
    return _family(name) not in ("cbc", "glpk", "highs")


def _family(name: Any) -> str:
    """The solver behind an interface name, such as gurobi for gurobi_direct."""
    name = name if isinstance(name, str) else str(getattr(name, "name", "")).lower()
    return next((family for family in _OPTION_NAMES if family in name), name)


def _run(model: Any, options: SolverOptions) -> Any:
    solver = require_solver(options.name)
    family = _family(options.name)
    settings: dict[str, float] = {}
    keywords: dict[str, float] = {}
    if family in _OPTION_NAMES:
        time_option, gap_option = _OPTION_NAMES[family]
        if gap_option:
            settings[gap_option] = options.gap
        if options.time_limit is not None:
            whole = family in ("glpk", "xpress")
            settings[time_option] = math.ceil(options.time_limit) if whole else options.time_limit
    elif options.time_limit is not None:
        keywords["timelimit"] = options.time_limit
    if family == "highs":
        # The default absolute gap would accept anything when costs are tiny.
        settings["mip_abs_gap"] = 0.0
    settings.update(options.options)
    with _quiet_pyomo():
        return solver.solve(
            model, load_solutions=False, options=settings, tee=options.tee, **keywords
        )


def _is_continuous(model: Any) -> bool:
    import pyomo.environ as pyo

    return all(v.fixed or v.is_continuous() for v in model.component_data_objects(pyo.Var))


def _objective(model: Any) -> Any:
    import pyomo.environ as pyo

    return next(model.component_data_objects(pyo.Objective, active=True))


def _infeasible_or_unbounded(model: Any, options: SolverOptions) -> Status:
    """Presolve may not say which; the model is unbounded if it has any feasible point."""
    objective = _objective(model)
    expression = objective.expr
    objective.expr = 0
    try:
        condition = str(_run(model, options).solver.termination_condition)
    finally:
        objective.expr = expression
    if condition == "infeasibleOrUnbounded":
        return Status.INFEASIBLE
    status = _STATUS_OF_CONDITION.get(condition, Status.FAILED)
    return Status.UNBOUNDED if status is Status.OPTIMAL else status


@contextmanager
def _quiet_pyomo() -> Iterator[None]:
    """Pyomo logs to standard output what we report as a status."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
