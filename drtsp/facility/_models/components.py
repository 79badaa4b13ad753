"""The Pyomo components that all the printed models share.

Indices follow the paper: j is a sample, i a perturbation of it, t a customer and s a site.
Pyomo is imported on use, because the decomposition runs without it.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from drtsp._risk import CVaR
from drtsp.facility._allowed import LinearRule
from drtsp.facility._instance import Instance
from drtsp.facility._samples import Samples


def site_choice(name: str, instance: Instance) -> Any:
    """A model with `sites`, `customers`, the binary `open[s]` and `building_cost`."""
    import pyomo.environ as pyo

    model = pyo.ConcreteModel(name)
    model.sites = pyo.Set(initialize=instance.sites)
    model.customers = pyo.Set(initialize=instance.customers)
    model.open = pyo.Var(model.sites, domain=pyo.Binary)
    model.building_cost = pyo.Expression(expr=dot(instance.fixed_cost, model.open.values()))
    return model


def first_stage(name: str, instance: Instance, samples: Samples) -> Any:
    """The choice of sites, and the set `samples`."""
    import pyomo.environ as pyo

    model = site_choice(name, instance)
    model.samples = pyo.RangeSet(0, len(samples) - 1)
    return model


def add_rules(model: Any, rows: Sequence[LinearRule]) -> None:
    """Add `rules`, if there are any."""
    import pyomo.environ as pyo
    from pyomo.core.expr import LinearExpression

    if rows:
        model.rules = pyo.ConstraintList()
    for _, weights, lower, upper in rows:
        total = LinearExpression(linear_coefs=weights.tolist(), linear_vars=[*model.open.values()])
        if lower > -math.inf:
            model.rules.add(total >= float(lower))
        if upper < math.inf:
            model.rules.add(total <= float(upper))


def add_assignment(
    model: Any,
    instance: Instance,
    scenarios: Any,
    availability: Callable[..., np.ndarray],
    demand: Callable[..., np.ndarray],
) -> None:
    """Add a copy of the recourse constraints (11b)-(11d) for each scenario.

    `availability(*scenario)` gives the (S,) right-hand sides δ. The paper's y is `assign`, except
    that its column for the emergency facility is `emergency`. The (T,) `demand(*scenario)` is what
    fills the capacities.
    """
    import pyomo.environ as pyo

    model.assign = pyo.Var(scenarios, model.customers, model.sites, domain=pyo.NonNegativeReals)
    model.emergency = pyo.Var(scenarios, model.customers, domain=pyo.NonNegativeReals)
    model.served_once = pyo.Constraint(scenarios, model.customers)
    model.available = pyo.Constraint(scenarios, model.customers, model.sites)
    limited = np.flatnonzero(np.isfinite(instance.capacity)).tolist()
    if limited:
        model.within_capacity = pyo.Constraint(scenarios, model.sites)
    for scenario in scenarios:
        k = scenario if isinstance(scenario, tuple) else (scenario,)
        delta = availability(*k).tolist()
        for t in instance.customers:
            y = [model.assign[*k, t, s] for s in instance.sites]
            model.served_once[*k, t] = pyo.quicksum(y) + model.emergency[*k, t] == 1  # (11b)
            for s, y_s, delta_s in zip(instance.sites, y, delta, strict=True):
                model.available[*k, t, s] = y_s <= delta_s * model.open[s]  # (11c)
        for site in limited if demand(*k).any() else ():
            s, most = instance.sites[site], float(instance.capacity[site]) * delta[site]
            load = dot(demand(*k), (model.assign[*k, t, s] for t in instance.customers))
            model.within_capacity[*k, s] = load <= most * model.open[s]


def unit_costs(model: Any, instance: Instance, *scenario: int) -> list[Any]:
    """Σₛ c_ts y_ts for each customer t, the emergency facility included."""
    return [
        dot(costs, (model.assign[*scenario, t, s] for s in instance.sites))
        + float(emergency) * model.emergency[*scenario, t]
        for t, costs, emergency in zip(
            instance.customers, instance.unit_cost, instance.emergency_cost, strict=True
        )
    ]


def add_worst_perturbation(
    model: Any, instance: Instance, demand: Callable[..., np.ndarray]
) -> Any:
    """Add η_j as `worst_cost[j]`, at least the cost of each of sample j's `scenarios`."""
    import pyomo.environ as pyo

    model.worst_cost = pyo.Var(model.samples)
    model.covers = pyo.Constraint(model.scenarios)
    for j, *i in model.scenarios:
        shipping = dot(demand(j, *i), unit_costs(model, instance, j, *i))
        model.covers[j, *i] = model.worst_cost[j] >= shipping
    return model.worst_cost


def add_scenarios(model: Any, scenarios: Iterable[tuple[int, ...]]) -> Any:
    import pyomo.environ as pyo

    model.scenarios = pyo.Set(initialize=list(scenarios))
    return model.scenarios


def minimise_total_cost(
    model: Any, samples: Samples, risk: CVaR, cost_of_sample: Callable[[int], Any]
) -> None:
    """Add the objective `total_cost`: fᵀx plus the risk measure of cost_of_sample(j)."""
    import pyomo.environ as pyo

    costs = [cost_of_sample(j) for j in model.samples]
    shipping = dot((1 - risk.weight) * samples.probability, costs)
    if risk.weight:
        # Rockafellar and Uryasev: CVaR is the least threshold plus scaled mean excess over it.
        model.value_at_risk = pyo.Var(domain=pyo.NonNegativeReals)
        model.excess = pyo.Var(model.samples, domain=pyo.NonNegativeReals)
        model.in_tail = pyo.Constraint(
            model.samples, rule=lambda _, j: model.excess[j] >= costs[j] - model.value_at_risk
        )
        excess = dot(samples.probability / (1 - risk.level), model.excess.values())
        shipping += risk.weight * (model.value_at_risk + excess)
    model.total_cost = pyo.Objective(expr=model.building_cost + shipping)


def dot(coefficients: np.ndarray, terms: Iterable[Any]) -> Any:
    import pyomo.environ as pyo

    return pyo.quicksum(c * term for c, term in zip(coefficients.tolist(), terms, strict=True))
