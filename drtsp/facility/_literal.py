"""Solve a model as the paper prints it, and check the solver's answer."""

import copy
import math
from contextlib import suppress
from typing import Any

import numpy as np

from drtsp._errors import InputError
from drtsp.facility._allowed import AllowedSets
from drtsp.facility._ambiguity_set import AmbiguitySet
from drtsp.facility._decomposition.chords import search_for
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance
from drtsp.facility._models import model_numbered
from drtsp.facility._models.components import add_rules
from drtsp.facility._samples import Samples
from drtsp.solver._families import label_of
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Outcome, Status, gap_is_closed
from drtsp.solver._pyomo_models import solve_model, solves_cones
from drtsp.solver._scaling import SmallCoefficientError

# Pyomo and HiGHS need about 8 kB for each variable of these models.
MAX_LITERAL_VARIABLES = 2_500_000
# What the solver's own feasibility tolerances may add to the gap that it was asked for.
_TOLERANCE = 1e-7
_TOO_FAR_APART = "the costs are too far apart for {}'s tolerances; use method: auto"


def check_literal_size(
    model: int, instance: Instance, sample_count: int, ball: AmbiguitySet
) -> None:
    copies = sample_count * model_numbered(model).scenarios(instance, ball)
    variables = copies * len(instance.customers) * (len(instance.sites) + 1)
    if variables > MAX_LITERAL_VARIABLES:
        raise InputError(
            f"Model ({model}) as printed would have {variables:,} variables, and the limit is "
            f"{MAX_LITERAL_VARIABLES:,}; use method: auto, or lower samples.train"
        )


def check_literal_solver(model: int, ball: AmbiguitySet, solver: str) -> None:
    if model_numbered(model).needs_cones(ball) and not solves_cones(solver):
        raise InputError(
            f"Model ({model}) as printed is conic for norm {ball.norm:g}, which '{solver}' cannot "
            "solve; use method: auto, or set solver.name to a conic solver such as scip_direct"
        )


def solve_printed(
    model: int,
    instance: Instance,
    samples: Samples,
    ball: AmbiguitySet,
    recourse: Recourse,
    allowed: AllowedSets,
    solver: SolverOptions,
    deadline: Deadline,
) -> tuple[Outcome, np.ndarray]:
    """The outcome, and which of the openable sites are open.

    The objective is the sites' true cost. The solver's own is too high when it stops early, and
    too low when it ships from a site that is open by no more than its tolerance.
    """
    check_literal_size(model, instance, len(samples), ball)
    check_literal_solver(model, ball, solver.name)
    definition, name = model_numbered(model), label_of(solver.name)
    openable = definition.openable(instance, samples, ball)
    fixed_cost, floor = instance.fixed_cost[openable], float(recourse.floor.sum())
    # Solvers' tolerances are absolute, so very small or large costs are rescaled first.
    typical = floor + float(np.median(fixed_cost)) if len(fixed_cost) else floor
    scale = 1e3 / typical if typical > 0 and not 1 <= typical <= 1e6 else 1.0
    scaled = copy.copy(instance)
    scaled.fixed_cost = instance.fixed_cost * scale
    scaled.unit_cost = instance.unit_cost * scale
    scaled.emergency_cost = instance.emergency_cost * scale
    pyomo_model = definition.build(scaled, samples, ball)
    add_rules(pyomo_model, allowed.rows)
    outcome = _solve_with_small_costs(pyomo_model, solver, deadline)
    chosen = np.array([(x.value or 0) > 0.5 for x in pyomo_model.open.values()])[openable]
    bound, allowed = max(outcome.bound / scale, floor), allowed.among(openable)
    if outcome.status not in (Status.OPTIMAL, Status.TIME_LIMIT):
        # Some set of sites is allowed, and no cost is negative, whatever the solver says.
        message = outcome.message or f"{name} wrongly reports '{outcome.status}'"
        return Outcome(Status.FAILED, math.nan, floor, message), np.zeros_like(chosen)
    if not allowed.admits(chosen):
        if outcome.has_solution:
            message = f"{name}'s sites break a rule by its tolerance; use method: auto"
            return Outcome(Status.FAILED, math.nan, floor, message), np.zeros_like(chosen)
        chosen = allowed.example
        assert chosen is not None
    cost = float(fixed_cost @ chosen) + recourse.cost(chosen, math.inf, Deadline(None))
    slack = solver.gap + _TOLERANCE
    # Costs of very different sizes can make a solver cut off the optimum. If our own search finds
    # a decision below the solver's bound, that has happened.
    costs = fixed_cost, instance.unit_cost[:, openable]
    cross_check = search_for(*costs, recourse, allowed, solver.gap, deadline)
    if bound > min(cost, cross_check.run().objective) * (1 + slack) or (
        outcome.status is Status.OPTIMAL and not gap_is_closed(cost, bound, slack)
    ):
        return Outcome(Status.FAILED, cost, min(floor, cost), _TOO_FAR_APART.format(name)), chosen
    return Outcome(outcome.status, cost, min(bound, cost)), chosen


def _solve_with_small_costs(pyomo_model: Any, solver: SolverOptions, deadline: Deadline) -> Outcome:
    with suppress(SmallCoefficientError):
        return solve_model(pyomo_model, deadline.limit(solver))
    # With the implied bound of 1 stated, the solver layer can tell that a tiny coefficient on these
    # variables is safe to drop.
    pyomo_model.assign.setub(1)
    pyomo_model.emergency.setub(1)
    with suppress(SmallCoefficientError):
        return solve_model(pyomo_model, deadline.limit(solver))
    return Outcome(Status.FAILED, message=_TOO_FAR_APART.format(label_of(solver.name)))
