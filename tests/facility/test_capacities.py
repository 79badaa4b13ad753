"""With capacities, enumeration, the printed model and the engine must agree."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from drtsp import InputError, facility
from drtsp.facility._ambiguity_set import AmbiguitySet
from drtsp.facility._decomposition.transport import solve_transport
from drtsp.facility._flows import shipments
from drtsp.facility._models import MODELS
from tests.facility.cuts import assert_cuts_are_valid
from tests.facility.definition import KINDS, availabilities, random_case

PLAIN = facility.Support()
BOUNDED = facility.Support(availability=True, demand=(0, 1.2))
CAPACITIES = {
    "tight": [0.7, 0.7, 0.7, 0.7],
    "unequal": [0.3, 1.1, 0.6, 0.9],
    "zero and unlimited": [0, math.inf, 0.5, 0.8],
    "below demand": [0.1, 0.2, 0.05, 0.15],
}


def transport_lp(cost, emergency, capacity, share, demand, least_unserved=0):
    """The recourse as a linear program, sharing no code with the package."""
    customers, sites = cost.shape
    most = np.column_stack([np.outer(demand, share), np.full(customers, np.inf)])
    loads = np.tile(np.eye(sites + 1), customers) * np.append(np.ones(sites), -1)[:, None]
    return linprog(
        np.column_stack([cost, emergency]).ravel(),
        A_ub=loads,
        b_ub=np.append(np.minimum(capacity, 1e6) * share, -least_unserved),
        A_eq=np.repeat(np.eye(customers), sites + 1, axis=1),
        b_eq=demand,
        bounds=[(0, end) for end in most.ravel()],
    ).fun


def worst_demands(model, instance, demand, theta, norm, support):
    if model in (22, 23, 42):
        return [demand]
    rises = np.eye(len(demand)) if model == 16 and norm == 1 else [1]
    scale = instance.demand_scale
    return [np.minimum(demand + theta * scale * rise, support.demand[1]) for rise in rises]


def enumerated_costs(model, instance, samples, theta, norm, support, fixed_demand):
    """The worst-case cost of every set of sites."""
    demands = samples.demand
    if model in (22, 23, 42) and fixed_demand == "mean":
        demands = [demands.mean(axis=0)] * len(samples)
    known = {}

    def shipping(share, demand):
        if (key := (*share, *demand)) not in known:
            network = instance.unit_cost, instance.emergency_cost, instance.capacity
            known[key] = math.inf if share.min() < 0 else transport_lp(*network, share, demand)
        return known[key]

    costs = {}
    for x in itertools.product((0, 1), repeat=len(instance.sites)):
        worst = [
            max(
                shipping(share * x, moved)
                for share in availabilities(model, instance, up, theta, norm, support)
                for moved in worst_demands(model, instance, demand, theta, norm, support)
            )
            for up, demand in zip(samples.up, demands, strict=True)
        ]
        costs[tuple(itertools.compress(instance.sites, x))] = instance.fixed_cost @ x + sum(
            worst
        ) / len(worst)
    return costs


CELLS = [
    (12, 0.3, 1, PLAIN, "mean"),
    (12, 0.6, 1, BOUNDED, "mean"),
    (16, 0.5, 1, PLAIN, "mean"),
    (16, 0.3, math.inf, BOUNDED, "mean"),
    (22, 0.4, 1, BOUNDED, "observed"),
    (23, 0.4, 1, PLAIN, "mean"),
    (23, 1.5, 1, BOUNDED, "mean"),
    (30, 0.1, 1, PLAIN, "mean"),
    (42, 1, 1, PLAIN, "mean"),
    (42, 2, 1, PLAIN, "observed"),
]


@pytest.mark.parametrize("capacities", [*CAPACITIES, "none"])
@pytest.mark.parametrize("cell", range(len(CELLS)))
def test_three_ways_agree(cell, capacities):
    model, theta, norm, support, fixed_demand = CELLS[cell]
    seed = cell + len(capacities)
    instance, samples = random_case(seed, KINDS[seed % len(KINDS)], observations=2)
    instance.capacity[:] = CAPACITIES.get(capacities, math.inf)
    costs = enumerated_costs(model, instance, samples, theta, norm, support, fixed_demand)
    truth = min(costs.values())
    ball = {"norm": norm, "support": support, "fixed_demand": fixed_demand}
    for method in ("auto", "literal"):
        found = facility.solve(model, instance, samples, theta, method=method, **ball)
        assert found.status == "optimal"
        assert (found.objective, found.bound) == pytest.approx((truth, truth), rel=1e-6)
        assert costs[found.open_sites] == pytest.approx(truth, rel=1e-6)
    for sites, cost in costs.items():
        if cost < math.inf:
            worst = facility.worst_case(model, instance, samples, theta, sites, **ball)
            assert facility.realised_costs(instance, worst, sites).mean() == pytest.approx(cost)


@pytest.mark.parametrize(
    ("model", "theta"), [(12, 0.3), (12, 0.6), (16, 1), (23, 0.4), (23, 2.3), (30, 0.1), (42, 1)]
)
def test_no_cut_exceeds_the_cost_of_a_decision_it_covers(model, theta):
    for seed, kind in enumerate(KINDS):
        random = np.random.default_rng(seed)
        instance, samples = random_case(seed, kind, sites=6, customers=4)
        instance.capacity[:] = random.choice([0, 0.4, 0.9, math.inf], 6) if seed % 2 else 0.7
        ball = AmbiguitySet(theta, 1, facility.Support(availability=True), "observed")
        recourse = MODELS[model].recourse(instance, samples, ball, np.ones(6, dtype=bool))
        assert_cuts_are_valid(instance, recourse, random)


@pytest.mark.parametrize("seed", range(40))
def test_shortest_paths_match_a_linear_program(seed):
    random = np.random.default_rng(seed)
    customers, sites = random.integers(1, 25), random.integers(1, 9)
    cost, demand = random.uniform(0, 30, (customers, sites)), random.uniform(0, 3, customers)
    capacity = random.uniform(0, 2.5, sites) * demand.sum() / sites
    share = random.choice([0, 0.3, 0.7, 1, 1], sites)
    if seed % 2:
        cost, demand, capacity = cost // 10, demand.round(), capacity.round()
    emergency, least = random.uniform(20, 90, customers), demand.sum() * 0.2 * (seed % 3 == 0)
    plan = solve_transport(
        cost, emergency, capacity, share[None], demand[None], least_unserved=np.array([least])
    )
    assert plan.cost[0] == pytest.approx(
        transport_lp(cost, emergency, capacity, share, demand, least)
    )
    assert plan.flows.sum(axis=1) == pytest.approx(demand)
    assert (plan.flows[:, :-1].sum(axis=0) <= capacity * share + 1e-9).all()


@pytest.mark.parametrize("capacity", [0.6, math.inf])
def test_flows_add_up_to_the_costs_and_leave_dear_lanes_unused(capacity):
    instance, samples = random_case(0, "dear site", observations=9)
    instance.capacity[:] = capacity
    shipped = shipments(instance, samples, np.ones(4, dtype=bool))
    assert not shipped.flows[:, 0].any()
    assert shipped.flows.sum(axis=1) + shipped.emergency == pytest.approx(samples.demand.mean(0))
    assert (shipped.flows * instance.unit_cost).sum() == pytest.approx(shipped.shipping_cost.mean())
    assert instance.fixed_cost.sum() + shipped.shipping_cost + shipped.emergency_cost == (
        pytest.approx(facility.realised_costs(instance, samples, instance.sites))
    )


def test_a_vast_emergency_cost_does_not_magnify_rounding():
    demand = np.full(30, 0.1)
    instance = facility.Instance(
        "abc", 1, np.tile([1, 2, 3], (30, 1)), 1e15, customers=range(30), capacity=1
    )
    found = facility.solve(30, instance, facility.Samples([[1, 1, 1]], [demand]), 0)
    assert (found.status, found.objective) == ("optimal", pytest.approx(9))


@pytest.mark.parametrize(
    ("norm", "support", "cause"), [(2, PLAIN, "round ball"), (1, BOUNDED, "too many vertices")]
)
def test_model_16_says_why_it_cannot_be_exact(norm, support, cause):
    instance, samples = random_case(0, "plain")
    instance.capacity[:] = 0.7
    with pytest.raises(InputError, match=cause):
        facility.solve(16, instance, samples, 1, norm=norm, support=support)
    assert facility.solve(16, instance, samples, 0, norm=norm).status == "optimal"


@pytest.mark.parametrize("capacity", [-1, math.nan])
def test_a_capacity_is_a_quantity(capacity):
    with pytest.raises(InputError, match="capacity must be 0 or more"):
        facility.Instance(["a"], [1], [[1]], capacity=capacity)
