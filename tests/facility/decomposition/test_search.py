import itertools

import numpy as np
import pytest

from drtsp import InputError, facility
from drtsp.facility import _literal as literal
from drtsp.facility._allowed import AllowedSets
from drtsp.facility._ambiguity_set import AmbiguitySet
from drtsp.facility._decomposition import search
from drtsp.facility._decomposition.decision_set import DecisionSet
from drtsp.facility._models import MODELS
from drtsp.solver import solve_model
from drtsp.solver._options import Deadline
from tests.facility.cuts import assert_cuts_are_valid, every_decision
from tests.facility.definition import KINDS, random_case

CELLS = [(12, 0.3), (12, 0.6), (16, 2), (23, 0.4), (23, 2.3), (30, 0.1), (42, 1), (42, 1.5)]
SUPPORT = facility.Support(availability=True, demand=(0, 1.5))


def recourse_of(model, theta, instance, samples):
    everywhere = np.ones(len(instance.sites), dtype=bool)
    return MODELS[model].recourse(instance, samples, AmbiguitySet(theta, 2, SUPPORT), everywhere)


@pytest.mark.parametrize(("model", "theta"), CELLS)
def test_no_cut_or_floor_exceeds_the_cost_of_a_decision_it_covers(model, theta):
    for seed, kind in enumerate(KINDS):
        instance, samples = random_case(seed, kind, sites=6, customers=4)
        recourse = recourse_of(model, theta, instance, samples)
        assert_cuts_are_valid(instance, recourse, np.random.default_rng(seed))


def tangled_case(seed):
    """Each customer is near three sites only, which leaves a wide gap at the root."""
    random = np.random.default_rng(seed)
    near = random.random((30, 10)).argsort(axis=1) < 3
    cost = np.where(near, 1, 20) + random.random(near.shape)
    instance = facility.Instance(
        range(10), random.uniform(20, 24, 10), cost, 40, customers=range(30)
    )
    return instance, facility.Samples(random.random((3, 10)) > 0.1, random.random((3, 30)))


@pytest.mark.parametrize(("model", "theta"), CELLS)
def test_the_tree_alone_finds_the_optimum_and_every_bound_on_the_way_holds(
    model, theta, monkeypatch
):
    monkeypatch.setattr(search.Incumbent, "local_search", lambda *_: None)
    for seed in range(3):
        instance, samples = tangled_case(seed)
        decisions, costs = every_decision(instance, recourse_of(model, theta, instance, samples))
        truth = (decisions @ instance.fixed_cost + costs).min()
        seen = []
        found = facility.solve(
            model,
            instance,
            samples,
            theta,
            norm=2,
            support=SUPPORT,
            watch=lambda *pair, seen=seen: seen.append(pair),
        )
        assert found.status == "optimal"
        assert found.objective == pytest.approx(truth, rel=1e-7)
        assert all(bound - 1e-9 <= truth <= objective + 1e-9 for objective, bound in seen)


@pytest.mark.parametrize("looks", [0, 5, 40, 200])
def test_running_out_of_time_at_any_moment_keeps_true_bounds(looks, monkeypatch):
    instance, samples = tangled_case(0)
    truth = facility.solve(42, instance, samples, 2).objective
    clock = itertools.count()
    monkeypatch.setattr(Deadline, "passed", property(lambda _: next(clock) >= looks))
    found = facility.solve(42, instance, samples, 2)
    monkeypatch.undo()
    worst = facility.worst_case(42, instance, samples, 2, found.open_sites)
    assert found.status == "time_limit"
    assert found.bound <= truth <= found.objective + 1e-9
    costs = facility.realised_costs(instance, worst, found.open_sites)
    assert costs.mean() == pytest.approx(found.objective)


def test_the_answer_is_exact_even_if_every_linear_program_fails(monkeypatch):
    instance, samples = random_case(1, "plain", sites=6)
    truth = facility.solve(30, instance, samples, 0.1)
    monkeypatch.setattr(search.SiteMaster, "solve", lambda *_: None)
    found = facility.solve(30, instance, samples, 0.1)
    assert (found.status, found.open_sites) == ("optimal", truth.open_sites)


def test_a_conic_model_asks_for_a_conic_solver():
    with pytest.raises(InputError, match="conic"):
        facility.solve(16, *random_case(0, "plain"), 0.5, method="literal")


def test_a_barred_site_has_no_worst_case():
    with pytest.raises(InputError, match="cannot open site '0'"):
        facility.worst_case(12, *random_case(0, "all down"), 0.1, ["0"])


def test_an_area_binds_only_in_its_own_subset():
    nothing = np.zeros(3, dtype=bool)
    free = DecisionSet(nothing, ~nothing, 0, 3)
    forced = free._replace(areas=(np.array([False, True, True]),))
    master = search.SiteMaster(np.array([1.0, 5, 7]), np.zeros(1), 10, AllowedSets([], 3), free)
    for subset, least in ((forced, 5), (free, 0), (free._replace(fewest=2), 6)):
        master.enter(subset)
        assert master.solve(10).least_cost(subset) == pytest.approx(least)


def test_a_solver_that_cuts_off_the_optimum_is_caught(monkeypatch):
    def without_the_best_site(model, options):
        model.open["a"].fix(0)
        return solve_model(model, options)

    monkeypatch.setattr(literal, "solve_model", without_the_best_site)
    instance = facility.Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]])
    found = facility.solve(30, instance, facility.Samples([[1, 1]], [[1, 1]]), 0, method="literal")
    assert (found.status, found.objective) == ("failed", 10)
    assert found.bound <= 8
