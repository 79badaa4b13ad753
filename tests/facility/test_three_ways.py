"""Brute force on the definition, the printed model and the decomposition must agree."""

import math

import numpy as np
import pytest

from drtsp import facility
from drtsp.facility._decomposition import assignment, nearest, removal
from drtsp.facility._models import known_points
from drtsp.solver import SolverOptions
from tests.facility.definition import KINDS, optimum, random_case, total_cost

PLAIN = facility.Support()
BOUNDED = facility.Support(availability=True, demand=(0, 1.2))
RADII = (0, 0.1, 0.5, 0.7, 1, 1.3, 2)


def check(model, instance, samples, theta, norm, support, methods=("auto", "literal")):
    truth = optimum(model, instance, samples, theta, norm, support)
    for method in methods:
        found = facility.solve(
            model, instance, samples, theta, norm=norm, support=support, method=method
        )
        is_open = np.isin(instance.sites, found.open_sites)
        assert found.status == "optimal"
        assert found.objective == pytest.approx(truth, rel=1e-6)
        assert found.bound == pytest.approx(truth, rel=1e-6)
        assert found.bound <= truth * (1 + 1e-9)
        cost = total_cost(model, instance, samples, is_open, theta, norm, support)
        assert cost == pytest.approx(truth, rel=1e-6)
    check_worst_case(model, instance, samples, theta, norm, support, found)


def check_worst_case(model, instance, samples, theta, norm, support, found):
    sites = found.open_sites
    worst = facility.worst_case(model, instance, samples, theta, sites, norm=norm, support=support)
    assert facility.realised_costs(instance, worst, sites).mean() == pytest.approx(found.objective)
    up = np.ones_like(samples.up) if model == 16 else samples.up
    demand = samples.demand.mean(axis=0) if model in (22, 23, 42) else samples.demand
    moves = np.hstack([worst.up - up, (worst.demand - demand) / instance.demand_scale])
    norm = {12: math.inf, 30: math.inf, 22: 1, 23: 1}.get(model, norm)
    assert np.linalg.norm(moves, norm, axis=1).max() <= theta + 1e-9
    assert worst.demand.max() <= support.demand[1]
    assert model not in (30, 42) or np.isin(worst.up, (0, 1)).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", [12, 22, 23, 30, 42])
def test_models_as_printed(model, kind):
    for seed, theta in enumerate(RADII):
        check(model, *random_case([model, seed], kind), theta, 1, PLAIN)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", [12, 22, 23, 30])
def test_models_with_a_support(model, kind):
    for seed, theta in enumerate((0.3, 0.6, 1, 1.4, 2.5, 4.5)):
        check(model, *random_case([model, seed, 1], kind), theta, 1, BOUNDED)


@pytest.mark.parametrize(
    ("theta", "norm"), [(1.4, 2), (1.5, 2), (3**0.5, 2), (1, math.inf), (9, 1)]
)
def test_model_42_at_any_radius(theta, norm):
    for seed, kind in enumerate(KINDS):
        check(42, *random_case(seed, kind), theta, norm, PLAIN)


@pytest.mark.parametrize("support", [PLAIN, BOUNDED])
@pytest.mark.parametrize("norm", [1, 1.05, 2, 3, math.inf])
def test_model_16(norm, support):
    methods = ("auto", "literal") if norm in (1, math.inf) else ("auto",)
    for seed, (kind, theta) in enumerate(zip(KINDS, (0.5, 1, 3, 0, 0.2, 0.8, 0.6), strict=True)):
        check(16, *random_case(seed, kind), theta, norm, support, methods)


@pytest.mark.parametrize("support", [PLAIN, BOUNDED])
@pytest.mark.parametrize("norm", [2, 3])
def test_conic_model_16_as_printed(norm, support):
    instance, samples = random_case(3, "scaled demand")
    solver = SolverOptions("scip_direct", time_limit=20, gap=1e-5)
    found = facility.solve(
        16, instance, samples, 0.7, norm=norm, support=support, method="literal", solver=solver
    )
    assert found.status == "optimal"
    assert found.objective == pytest.approx(optimum(16, instance, samples, 0.7, norm, support))


@pytest.mark.parametrize(
    ("model", "theta"), [(12, 0.3), (16, 4), (23, 0.6), (23, 1.5), (30, 0.1), (42, 1), (42, 2)]
)
def test_cases_that_need_a_search_tree(model, theta):
    for seed, kind in enumerate(("plain", "reliable sites", "ties")):
        instance, samples = random_case(seed, kind, sites=6, customers=7, observations=2)
        instance.fixed_cost = 8 + instance.fixed_cost / 4
        check(model, instance, samples, theta, 1, facility.Support(True), ["auto"])


@pytest.mark.parametrize(("model", "theta"), [(12, 0.3), (23, 0.6), (23, 1.5), (42, 1), (42, 2)])
def test_groups_of_customers_on_any_number_of_threads(model, theta, monkeypatch):
    monkeypatch.setattr(known_points, "_WORTH_COMPILING", 0)
    monkeypatch.setattr(removal, "_SITES_WORTH_GROUPS", 0)
    monkeypatch.setattr(nearest, "_WORTH_A_THREAD", 1)
    for seed, kind in enumerate(("plain", "reliable sites", "ties")):
        instance, samples = random_case(seed, kind, customers=10, observations=4)
        check(model, instance, samples, theta, 1, BOUNDED, ["auto"])
        found = set()
        for threads in "13":
            monkeypatch.setenv("DRTSP_THREADS", threads)
            found.add(facility.solve(model, instance, samples, theta, support=BOUNDED))
        assert len(found) == 1


@pytest.mark.parametrize("compiled", [False, True])
def test_the_cuts_for_many_samples_give_the_same_optima(compiled, monkeypatch):
    monkeypatch.setattr(known_points, "_WORTH_COMPILING", 0 if compiled else math.inf)
    monkeypatch.setattr(assignment, "_BLOCK", 6)
    for seed, kind in enumerate(KINDS):
        for model in (12, 30):
            case = random_case(seed, kind, observations=8)
            check(model, *case, 0.3, math.inf, BOUNDED, ["auto"])


@pytest.mark.parametrize(
    ("fixed", "shipping", "emergency"),
    [(1e-4, 1e-4, 1e-4), (1e8, 1e8, 1e8), (1e-4, 1e-4, 1e8), (1e8, 1e-4, 1e8), (1e-4, 1e7, 1e8)],
)
@pytest.mark.parametrize("model", [12, 16, 23, 30, 42])
def test_costs_of_any_magnitude(model, fixed, shipping, emergency):
    for seed in range(3):
        instance, samples = random_case(seed, "plain")
        instance.fixed_cost *= fixed
        instance.unit_cost *= shipping
        instance.emergency_cost *= emergency
        theta = 1 if model == 42 else 0.3
        check(model, instance, samples, theta, 1, BOUNDED, ["auto"])
        # The printed model may be beyond a solver's tolerances, but must then say so.
        found = facility.solve(
            model, instance, samples, theta, norm=1, support=BOUNDED, method="literal"
        )
        truth = optimum(model, instance, samples, theta, 1, BOUNDED)
        assert found.bound <= truth * (1 + 1e-6)
        assert found.status == "failed" or found.objective == pytest.approx(truth, rel=1e-6)
        assert found.status == "optimal" or fixed != emergency
