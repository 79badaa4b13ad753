"""Which arguments have no effect on a model or a method, and why."""

from collections.abc import Mapping

from drtsp._errors import warn
from drtsp.facility._ambiguity_set import Support
from drtsp.facility._models import model_numbered
from drtsp.solver._families import family_of
from drtsp.solver._options import SolverOptions


def unused_arguments(
    model: int, *, norm: float | None, support: Support | None, fixed_demand: str
) -> dict[str, str]:
    """Map each of these arguments that cannot change the model's answer to the reason."""
    definition, support = model_numbered(model), support or Support()
    unused = {}
    if norm is not None and not definition.norm_is_free and norm != definition.norm:
        name = f"{definition.norm:g}".replace("inf", "∞")
        unused["norm"] = f"Model ({model}) always uses the {name}-norm"
    if fixed_demand != "mean" and definition.continuous_demand:
        unused["fixed_demand"] = f"Model ({model}) treats demand as uncertain"
    if support.availability and not definition.continuous_availability:
        unused["support.availability"] = f"in Model ({model}), availability is always 0 or 1"
    if tuple(support.demand) != Support().demand and not definition.continuous_demand:
        unused["support.demand"] = f"Model ({model}) keeps demand fixed"
    return unused


def unused_solver_settings(method: str, solver: SolverOptions) -> dict[str, str]:
    """Map each field of `solver` that the method ignores to the reason."""
    if method != "auto":
        return {}
    unused = {}
    if family_of(solver.name) != "highs":
        unused["name"] = "method 'auto' always uses HiGHS; method 'literal' takes other solvers"
    if solver.chosen():
        unused["options"] = "only method 'literal' passes options to the solver"
    return unused


def warn_of_unused(unused: Mapping[str, str]) -> None:
    """Warn once for each argument, under the name that it has in `facility.solve`."""
    for key, reason in unused.items():
        warn(f"{'solver' if key == 'name' else key} has no effect: {reason}")
