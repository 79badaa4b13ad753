"""Optima on the bundled 49-node network and on generated data, each against another method."""

import functools
import itertools
import math

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from drtsp import facility, load_case
from drtsp.solver import solve_model
from tests.facility.definition import unit_costs

# (p, model, θ, objective, sites) of the config table2. HiGHS solved the printed model from
# `facility.build` to a gap of 1e-8, which takes up to minutes a cell. Samples with the same outages
# were first merged into one with their mean demand, which is exact as the cost is linear in demand.
PRINTED_OPTIMA = [
    (0.01, 12, 0, 7498.051123, "5 23 32 41"),  # At θ = 0 it is the same model as (30).
    (0.01, 12, 0.02, 8275.064602, "5 17 32 39"),
    (0.01, 12, 0.04, 8618.581179, "5 17 32 39 49"),
    (0.01, 30, 0, 7498.051123, "5 23 32 41"),
    (0.01, 30, 0.02, 7702.591166, "5 23 32 41"),
    (0.01, 30, 0.04, 7907.131209, "5 23 32 41"),
    (0.01, 30, 0.06, 8079.177858, "5 23 29 30 31 49"),
    (0.05, 30, 0, 7654.864781, "5 23 32 41"),
]


@functools.cache
def table2(probability):
    case = load_case("table2", probability=probability)
    return case.instance, case.train


@pytest.mark.parametrize(("probability", "model", "theta", "objective", "sites"), PRINTED_OPTIMA)
def test_table_2_has_the_optima_of_the_printed_models(probability, model, theta, objective, sites):
    found = facility.solve(model, *table2(probability), theta)
    assert (found.status, found.open_sites) == ("optimal", tuple(sites.split()))
    assert (found.objective, found.bound) == pytest.approx((objective, objective), rel=2e-7)


@pytest.mark.parametrize("probability", [0.01, 0.05])
@pytest.mark.parametrize("model", [12, 30])
def test_every_objective_of_table_2_is_the_cost_of_its_sites_by_definition(model, probability):
    instance, train = table2(probability)
    for theta in np.arange(10) * 0.02:
        found = facility.solve(model, instance, train, theta)
        is_open = np.isin(instance.sites, found.open_sites)
        patterns, pattern = np.unique(train.up * is_open, axis=0, return_inverse=True)
        shares = patterns - theta if model == 12 else patterns
        paid = np.array([unit_costs(instance, is_open, share) for share in shares])[pattern.ravel()]
        shipping = (paid * (train.demand + theta)).sum(axis=1).mean()
        assert found.status == "optimal"
        assert found.objective == pytest.approx(instance.fixed_cost @ is_open + shipping)


def test_model_12_can_open_only_the_sites_that_never_failed():
    assert table2(0.01)[1].up.all(axis=0).sum() == 21
    instance, train = table2(0.05)
    assert not train.up.all(axis=0).any()
    found = facility.solve(12, instance, train, 0.02)
    emergency = 10_000 * (train.demand + 0.02).sum(axis=1).mean()
    assert (found.open_sites, found.objective) == ((), pytest.approx(emergency))


def test_model_16_on_the_whole_network_matches_the_printed_model():
    instance, train = table2(0.01)
    mean = facility.Samples(np.ones((1, 49)), train.demand.mean(axis=0)[None])
    for norm in (1, math.inf):
        printed = facility.build(16, instance, mean, 1, norm=norm)
        found = facility.solve(16, instance, train, 1, norm=norm)
        assert found.objective == pytest.approx(solve_model(printed).objective)


@functools.cache
def eight_candidates():
    """Eight sites with all 49 customers, their samples, and the unit costs from each set."""
    whole, train = table2(0.01)
    kept = np.array([5, 17, 23, 29, 30, 32, 41, 49]) - 1
    costs = whole.fixed_cost[kept], whole.unit_cost[:, kept]
    instance = facility.Instance(kept + 1, *costs, customers=whole.customers)
    paid = {
        x: unit_costs(instance, np.array(x), np.ones(8))
        for x in itertools.product((0, 1), repeat=8)
    }
    return instance, facility.Samples(train.up[:, kept], train.demand), paid


@pytest.mark.parametrize(
    ("model", "theta"), [(16, 2), (22, 0.3), (23, 0.3), (23, 1), (42, 0.5), (42, 1), (42, 2)]
)
def test_the_other_models_match_enumeration_over_eight_candidates(model, theta):
    instance, train, paid = eight_candidates()
    demand = train.demand.mean(axis=0)
    cost = {x: unit @ demand for x, unit in paid.items()}

    @functools.cache
    def after_worst_loss(x, budget):
        if budget == 0:
            return cost[x]
        less = [(*x[:site], 0, *x[site + 1 :]) for site in range(8)]
        if budget < 1:
            return (1 - budget) * cost[x] + budget * max(cost[y] for y in less)
        return max(after_worst_loss(y, budget - 1) for y in less)

    def shipping(x):
        if model == 16:
            return cost[x] + theta * np.linalg.norm(paid[x])
        budget = math.floor(theta) if model == 42 else theta
        working = (train.up * x).astype(int).tolist()
        return np.mean([after_worst_loss(tuple(up), budget) for up in working])

    support = facility.Support(availability=model in (22, 23))
    found = facility.solve(model, instance, train, theta, support=support)
    truth = min(instance.fixed_cost @ x + shipping(x) for x in paid)
    assert (found.status, found.objective) == ("optimal", pytest.approx(truth))


@pytest.mark.parametrize("tightness", [1.4, 4])
def test_a_capacitated_problem_of_the_size_of_cap41_matches_the_textbook_program(tightness):
    random, sites, customers = np.random.default_rng(41), 16, 50
    places = random.random((customers, 1, 2)) - random.random((sites, 2))
    cost, fixed = 10 * np.linalg.norm(places, axis=2), random.uniform(200, 400, sites)
    demand = random.integers(5, 36, customers)
    capacity = tightness * demand.sum() / sites
    # The variables are x, and then the flows of each customer in turn.
    received = sparse.kron(sparse.eye(customers), np.ones((1, sites)))
    sent = sparse.kron(np.ones((1, customers)), sparse.eye(sites))
    rows = sparse.bmat([[None, received], [-capacity * sparse.eye(sites), sent]])
    lower, upper = np.append(demand, [-np.inf] * sites), np.append(demand, [0] * sites)
    is_site = np.arange(rows.shape[1]) < sites
    truth = milp(
        np.append(fixed, cost),
        constraints=LinearConstraint(rows, lower, upper),
        integrality=is_site,
        bounds=Bounds(0, np.where(is_site, 1, np.inf)),
        options={"mip_rel_gap": 1e-8},
    ).fun
    instance = facility.Instance(
        range(sites), fixed, cost, customers=range(customers), capacity=capacity
    )
    found = facility.solve(30, instance, facility.Samples(np.ones((1, sites)), [demand]), 0)
    assert (found.status, found.objective) == ("optimal", pytest.approx(truth))
