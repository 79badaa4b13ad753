"""Model (16): every site works, and demand is continuous under any p-norm.

The penalty is θ times the dual norm of the customers' unit costs, as (15a) implies; the paper's
(16a) misprints it. With capacities the cost is convex in demand and that formula fails, so we
enumerate the ball's vertices instead. This needs the 1-norm or the ∞-norm.
"""

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from drtsp._errors import InputError
from drtsp._norms import dual_exponent
from drtsp.facility._ambiguity_set import AmbiguitySet, highest_demand
from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.demand_rise import DemandRiseRecourse
from drtsp.facility._decomposition.demand_rise_risk import DemandRiseRiskRecourse
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance, can_fill, useful_unit_cost
from drtsp.facility._models import components as parts
from drtsp.facility._models.definition import Model
from drtsp.facility._models.known_points import recourse_at
from drtsp.facility._samples import Samples, mean_demand
from drtsp.solver._options import Deadline

if TYPE_CHECKING:
    from drtsp.facility._decomposition.capacity_rise import CapacityRiseRecourse


def build(instance: Instance, samples: Samples, ball: AmbiguitySet) -> Any:
    import pyomo.environ as pyo

    model = parts.first_stage("model_16", instance, samples)
    working = np.ones(len(instance.sites))
    if _capacities_matter(instance, samples, ball):
        return _build_on_vertices(model, instance, samples, ball)
    parts.add_assignment(  # (16b), (16c)
        model, instance, model.samples, lambda j: working, lambda j: samples.demand[j]
    )
    # `exposure` is the unit cost that θ multiplies. With a support, `capped` is the dual variable
    # of the upper limit on demand: it lowers the exposure, and is charged for the room up to it.
    model.exposure = pyo.Var(model.samples, model.customers, domain=pyo.NonNegativeReals)
    bounded = math.isfinite(ball.support.demand[1])
    if bounded:
        model.capped = pyo.Var(model.samples, model.customers, domain=pyo.NonNegativeReals)
    model.exposed = pyo.Constraint(model.samples, model.customers)
    model.dual_norm = pyo.Var(model.samples, domain=pyo.NonNegativeReals)
    if _needs_cones(ball) and ball.norm != 2:
        model.norm_share = pyo.Var(model.samples, model.customers, domain=pyo.NonNegativeReals)
    model.within_norm = pyo.ConstraintList()

    def cost_of_sample(j: int) -> Any:
        paid = parts.unit_costs(model, instance, j)
        cost = parts.dot(samples.demand[j], paid) + ball.theta * model.dual_norm[j]
        for t, unit_cost, scale in zip(model.customers, paid, instance.demand_scale, strict=True):
            capped = model.capped[j, t] if bounded else 0
            model.exposed[j, t] = model.exposure[j, t] >= float(scale) * (unit_cost - capped)
        if bounded:
            room = ball.support.demand[1] - samples.demand[j]
            cost += parts.dot(room, (model.capped[j, t] for t in model.customers))
        if ball.theta > 0:
            _bound_dual_norm(model, j, dual_exponent(ball.norm))
        return cost

    parts.minimise_total_cost(model, samples, ball.risk, cost_of_sample)  # (16a)
    return model


def _build_on_vertices(model: Any, instance: Instance, samples: Samples, ball: AmbiguitySet) -> Any:
    working, highest = np.ones(len(instance.sites)), highest_demand(instance, samples, ball)
    # Which customers rise at each vertex.
    rising = [True] if _is_box(instance, ball) else np.eye(len(instance.customers), dtype=bool)

    def demand(j: int, i: int) -> np.ndarray:
        return np.where(rising[i], highest[j], samples.demand[j])

    scenarios = parts.add_scenarios(model, itertools.product(model.samples, range(len(rising))))
    parts.add_assignment(model, instance, scenarios, lambda j, i: working, demand)
    eta = parts.add_worst_perturbation(model, instance, demand)
    parts.minimise_total_cost(model, samples, ball.risk, lambda j: eta[j])
    return model


def _bound_dual_norm(model: Any, j: int, exponent: float) -> None:
    entries, norm = [model.exposure[j, t] for t in model.customers], model.dual_norm[j]
    if math.isinf(exponent):
        for entry in entries:
            model.within_norm.add(entry <= norm)
    elif exponent == 1:
        model.within_norm.add(sum(entries) <= norm)
    elif exponent == 2:
        model.within_norm.add(sum(entry**2 for entry in entries) <= norm**2)
    else:
        # Power cones, because solvers do not see that a root of a sum of powers is convex.
        shares = [model.norm_share[j, t] for t in model.customers]
        model.within_norm.add(sum(shares) <= norm)
        for entry, share in zip(entries, shares, strict=True):
            model.within_norm.add(entry <= share ** (1 / exponent) * norm ** (1 - 1 / exponent))


def recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet, sites: np.ndarray
) -> Recourse:
    if not _capacities_matter(instance, samples, ball):
        shipping = _unlimited_recourse(instance, samples, ball)
        if not ball.risk.weight:
            return shipping
        terms = Aggregation(samples.probability, ball.risk, groups=1)
        return DemandRiseRiskRecourse(shipping, samples.demand, terms)
    if _is_box(instance, ball):
        highest = highest_demand(instance, samples, ball)
        working = np.ones_like(samples.up)
        return recourse_at(instance, sites, working, highest, samples.probability, ball.risk)
    return _one_rise_recourse(instance, samples, ball)


def _one_rise_recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet
) -> "CapacityRiseRecourse":
    from drtsp.facility._decomposition.capacity_rise import CapacityRiseRecourse

    network = useful_unit_cost(instance), instance.emergency_cost, instance.capacity
    rise, terms = ball.theta * instance.demand_scale, Aggregation(samples.probability, ball.risk)
    return CapacityRiseRecourse(*network, samples.demand, rise, terms)


def _unlimited_recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet
) -> DemandRiseRecourse:
    greatest, scale = ball.support.demand[1], instance.demand_scale
    # Without a support every sample rises alike, so one row stands for all.
    room = greatest - (samples.demand if math.isfinite(greatest) else samples.demand[:1])
    room = np.divide(room, scale, out=np.zeros_like(room), where=scale > 0)
    cost, demand = useful_unit_cost(instance), mean_demand(samples)
    probability = samples.probability if math.isfinite(greatest) else np.ones(1)
    return DemandRiseRecourse(
        cost, instance.emergency_cost, demand, scale, room, probability, ball.theta, ball.norm
    )


def worst_case(
    instance: Instance, samples: Samples, ball: AmbiguitySet, is_open: np.ndarray
) -> Samples:
    if not _capacities_matter(instance, samples, ball):
        shipping = _unlimited_recourse(instance, samples, ball)
        demand = samples.demand + shipping.rises(shipping.unit_costs(is_open))
    elif _is_box(instance, ball):
        demand = highest_demand(instance, samples, ball)
    else:
        demand = _one_rise_recourse(instance, samples, ball).risen(is_open, Deadline(None))
    return Samples(np.ones_like(samples.up), np.minimum(demand, ball.support.demand[1]))


def check(instance: Instance, samples: Samples, ball: AmbiguitySet) -> None:
    if not _capacities_matter(instance, samples, ball) or _is_box(instance, ball):
        return
    if ball.norm != 1:
        raise InputError(
            f"Model (16) cannot take capacities exactly under the {ball.norm:g}-norm: the cost is "
            "then convex in demand, and its worst point can be anywhere on the round ball; "
            "set norm to 1 or inf"
        )
    if (samples.demand + ball.theta * instance.demand_scale > ball.support.demand[1]).any():
        raise InputError(
            "Model (16) cannot take capacities exactly where support.demand cuts the 1-norm's "
            "ball, which then has too many vertices to list; drop the support, or set norm to inf"
        )


def _capacities_matter(instance: Instance, samples: Samples, ball: AmbiguitySet) -> bool:
    return can_fill(instance.capacity, highest_demand(instance, samples, ball))


def _is_box(instance: Instance, ball: AmbiguitySet) -> bool:
    return ball.theta == 0 or math.isinf(ball.norm) or len(instance.customers) == 1


def _scenarios(instance: Instance, ball: AmbiguitySet) -> int:
    vertices = np.isfinite(instance.capacity).any() and ball.norm == 1 and ball.theta > 0
    return len(instance.customers) if vertices else 1


def _needs_cones(ball: AmbiguitySet) -> bool:
    return ball.theta > 0 and 1 < ball.norm < math.inf


MODEL = Model(
    build,
    recourse,
    worst_case,
    norm=2,
    norm_is_free=True,
    continuous_demand=True,
    scenarios=_scenarios,
    needs_cones=_needs_cones,
    check=check,
)
