"""Call any of Pyomo's solver interfaces in one way."""

import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from drtsp._errors import InputError
from drtsp.solver._families import OPTION_NAMES, family_of, label_of
from drtsp.solver._options import SolverOptions

_VENDOR_PACKAGES = ("cplex", "gurobipy", "xpress")


def require_solver(name: Any) -> Any:
    """Pyomo's interface to a solver, or an `InputError` if it is not installed."""
    import pyomo.environ as pyo

    with quiet_pyomo():
        solver = pyo.SolverFactory(name) if isinstance(name, str) else name
        if not solver.available(exception_flag=False):
            hint = "; with pip's cplex, use 'cplex_direct'" if name == "cplex" else ""
            raise InputError(
                f"solver '{label_of(name)}' is not installed, or Pyomo has no solver of that name; "
                f"'highs' comes with drtsp{hint}"
            )
    return solver


def run_solver(model: Any, options: SolverOptions) -> Any:
    """Pyomo's results, not yet loaded."""
    solver, family = require_solver(options.name), family_of(options.name)
    settings: dict[str, Any] = {}
    keywords: dict[str, Any] = {"tee": options.tee}
    if family in OPTION_NAMES:
        time_option, gap_option = OPTION_NAMES[family]
        if gap_option:
            settings[gap_option] = options.gap
        if options.time_limit is not None:
            whole = family == "glpk"
            settings[time_option] = math.ceil(options.time_limit) if whole else options.time_limit
    elif options.time_limit is not None:
        keywords["timelimit"] = options.time_limit
    chosen = options.chosen()
    if family == "highs":
        from drtsp.solver._highs import as_highs_takes

        # The default absolute gap would accept anything when costs are tiny.
        chosen = as_highs_takes({"mip_abs_gap": 0.0, **chosen})
    try:
        return _call(solver, model, chosen | settings, keywords)
    except Exception as error:
        _refuse_bad_option(options.name, chosen)
        # Each interface has its own class of this name.
        if type(error).__name__ == "DegreeError":
            raise InputError(
                f"solver '{label_of(options.name)}' cannot take this model's nonlinear terms; "
                "use a solver such as scip_direct"
            ) from None
        if type(error).__module__.partition(".")[0] in _VENDOR_PACKAGES:
            # Most often the model is too large for the licence.
            raise InputError(f"solver '{label_of(options.name)}': {error}".strip()) from None
        raise


@contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Pyomo logs to standard output what we report as a status."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _call(solver: Any, model: Any, settings: Mapping[str, Any], keywords: Mapping[str, Any]) -> Any:
    """Leaves the solver's own options as they were, since it may be the user's object."""
    from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

    before = dict(solver.options.items())
    try:
        with quiet_pyomo():
            _replace_options(solver, {})
            if isinstance(solver, PersistentSolver):
                solver.set_instance(model)
            return solver.solve(model, load_solutions=False, options=dict(settings), **keywords)
    finally:
        _replace_options(solver, before)


def _replace_options(solver: Any, options: Mapping[str, Any]) -> None:
    # Assigning to `solver.options` only adds to them in some interfaces.
    for option in list(solver.options):
        del solver.options[option]
    for option, value in options.items():
        solver.options[option] = value


def _refuse_bad_option(name: Any, chosen: Mapping[str, Any]) -> None:
    """Each interface fails in its own way, so try the options one by one on a trivial model."""
    import pyomo.environ as pyo

    def failure(settings: Mapping[str, Any]) -> Exception | None:
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(0, 2))
        model.row, model.cost = pyo.Constraint(expr=model.x >= 1), pyo.Objective(expr=model.x)
        try:
            _call(require_solver(name), model, settings, {})
        except Exception as error:
            return error
        return None

    if not chosen or failure({}):
        return
    for option, value in chosen.items():
        if error := failure({option: value}):
            raise InputError(
                f"solver options: '{label_of(name)}' does not take {option!r} = {value!r}: {error}"
            ) from None
