"""The solver behind each of Pyomo's interfaces, and its names for the common options."""

from typing import Any

from drtsp._errors import InputError

# Solvers have no common names for the time limit and the relative gap. CBC and GLPK keep their
# gap of 0, because Pyomo does not pass on the bound at which they stop within a wider one.
OPTION_NAMES = {
    "cbc": ("seconds", None),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", None),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "mosek": ("dparam.optimizer_max_time", "dparam.mio_tol_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
    # Xpress's other limit, `maxtime`, lets a search run on until it has a solution.
    "xpress": ("timelimit", "miprelstop"),
}
_GAPS = {"mipgap", "ratio", "ratiogap", *(gap.lower() for _, gap in OPTION_NAMES.values() if gap)}
_TIME_LIMITS = {"maxtime", *(limit.lower() for limit, _ in OPTION_NAMES.values())}
# Under these a solver answers for another problem, and still says "optimal" or "infeasible".
_CHANGING_THE_PROBLEM = {
    "cutoff",
    "infinite_bound",
    "infinite_cost",
    "matrixtol",
    "mip_tolerances_lowercutoff",
    "mip_tolerances_uppercutoff",
    "mipabscutoff",
    "nomip",
    "objective_bound",
    "small_matrix_value",
    "solve_relaxation",
}


def family_of(solver: Any) -> str:
    """The solver behind a name or an object, such as gurobi for gurobi_direct."""
    text = solver
    if not isinstance(solver, str):
        text = " ".join(kind.__name__ for kind in type(solver).__mro__).lower()
    return next((family for family in OPTION_NAMES if family in text), text)


def label_of(solver: Any) -> str:
    """What a message calls a solver."""
    if isinstance(solver, str):
        return solver
    family = family_of(solver)
    return family if family in OPTION_NAMES else type(solver).__name__


def is_gap(option: str) -> bool:
    return option.lower() in _GAPS


def is_time_limit(option: str) -> bool:
    return option.lower() in _TIME_LIMITS


def check_keeps_the_problem(option: str) -> None:
    if option.lower() in _CHANGING_THE_PROBLEM:
        raise InputError(f"solver options: {option!r} would change the problem; leave it out")
