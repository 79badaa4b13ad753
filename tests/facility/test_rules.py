"""Rules and a researcher's constraints, against enumeration of the sets that they allow."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest

from drtsp import InputError, facility
from drtsp.facility import Rules
from drtsp.facility._rules import allowed_sets
from drtsp.solver import SolverOptions, solve_model
from tests.facility.definition import random_case

SUPPORT = facility.Support(availability=True)
PAIR = facility.Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]], names=["Ulm", "Bonn"])
ONE = facility.Samples([[1, 1]], [[1, 1]])


def random_rules(random, instance):
    def some(share):
        return [site for site in instance.sites if random.random() < share]

    def ends():
        fewest = int(random.integers(3))
        return fewest or None, fewest + int(random.integers(3)) if random.random() < 0.7 else None

    return Rules(
        required=some(0.1),
        excluded=some(0.1),
        count=[None, ends(), int(random.integers(5))][random.integers(3)],
        budget=instance.fixed_cost.sum() * random.random() if random.random() < 0.5 else None,
        groups=[(some(0.5), *ends()) for _ in range(random.integers(3))],
    )


def meets(rules, instance, sites):
    def within(count, fewest, most):
        return (fewest or 0) <= count <= (math.inf if most is None else most)

    count = rules.count if isinstance(rules.count, tuple) else (rules.count, rules.count)
    spent = instance.fixed_cost[np.isin(instance.sites, list(sites))].sum()
    return (
        sites >= set(rules.required)
        and not sites & set(rules.excluded)
        and within(len(sites), *count)
        and within(spent, 0, rules.budget)
        and all(within(len(sites & set(ids)), *ends) for ids, *ends in rules.groups)
    )


def least_cost(model, instance, samples, theta, allows):
    costs = [math.inf]
    for x in itertools.product((0, 1), repeat=len(instance.sites)):
        if allows(sites := set(itertools.compress(instance.sites, x))):
            worst = facility.worst_case(model, instance, samples, theta, sites, support=SUPPORT)
            costs.append(facility.realised_costs(instance, worst, sites).mean())
    return min(costs)


@pytest.mark.parametrize(("model", "theta"), [(12, 0.3), (16, 1), (23, 0.5), (30, 0.1), (42, 1)])
def test_random_rules_three_ways(model, theta):
    statuses = set()
    for seed in range(16):
        random = np.random.default_rng([model, seed])
        instance, samples = random_case(seed, "plain", sites=7, customers=5, observations=2)
        if seed % 2 and model != 16:
            instance.capacity[:] = 1.0
        rules = random_rules(random, instance)
        truth = least_cost(
            model, instance, samples, theta, lambda x, r=rules, i=instance: meets(r, i, x)
        )
        for method in ("auto", "literal") if model != 16 and seed < 4 else ("auto",):
            found = facility.solve(
                model, instance, samples, theta, support=SUPPORT, rules=rules, method=method
            )
            statuses.add(found.status)
            if truth == math.inf:
                assert (found.status, found.open_sites) == ("infeasible", ())
            else:
                assert (found.status, found.objective) == ("optimal", pytest.approx(truth))
                assert meets(rules, instance, set(found.open_sites))
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("seed", range(12))
def test_pyomo_constraints_of_any_sign_reach_the_engine(seed):
    random = np.random.default_rng(seed)
    instance, samples = random_case(seed, "plain", sites=7, customers=5)
    weights, slack = random.integers(-3, 4, (3, 7)), np.array([0, 1, 2])
    ends = weights @ (random.random(7) < 0.5)

    def constraints(model):
        def rule(model, k):
            total = sum(int(w) * x for w, x in zip(weights[k], model.open.values(), strict=True))
            return int(ends[k]) + 4, total + 4, int(ends[k] + slack[k]) + 4

        model.mine = pyo.Constraint(range(3), rule=rule)

    def allows(sites):
        totals = weights @ np.isin(instance.sites, list(sites))
        return ((ends <= totals) & (totals <= ends + slack)).all()

    truth = least_cost(30, instance, samples, 0.1, allows)
    found = facility.solve(30, instance, samples, 0.1, constraints=constraints)
    assert (found.status, found.objective) == ("optimal", pytest.approx(truth))
    printed = facility.build(30, instance, samples, 0.1, constraints=constraints)
    assert solve_model(printed).objective == pytest.approx(truth)


def test_a_fixed_site_is_a_constraint():
    found = facility.solve(30, PAIR, ONE, 0, constraints=lambda model: model.open["a"].fix(0))
    assert (found.open_sites, found.objective) == (("b",), 10)


def with_extra_variable(model):
    model.z = pyo.Var()
    model.rule = pyo.Constraint(expr=model.z <= model.open["a"])


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        (with_extra_variable, "rule uses z"),
        (lambda m: m.add_component("c", pyo.Constraint(expr=m.open["a"] ** 3 <= 0)), "not linear"),
        (lambda m: m.add_component("goal", pyo.Objective(expr=m.open["a"])), "goal is not"),
        (lambda m: m.open["a"] <= 0, "what it returns is not used"),
        (lambda m: pyo.Constraint(expr=m.open["a"] <= 0), "what it returns is not used"),
        (lambda m: m.assign, "but not assign"),
        (lambda m: setattr(m.open["a"], "domain", pyo.UnitInterval), "must stay binary"),
    ],
)
def test_what_the_engine_cannot_take_is_refused(constraints, cause):
    with pytest.raises(InputError, match=cause):
        facility.solve(30, PAIR, ONE, 0, constraints=constraints)


def test_only_the_rules_in_conflict_are_named():
    rules = Rules(required=["b"], count=(1, 2), budget=6)
    assert facility.solve(30, PAIR, ONE, 0, rules=rules).note == (
        "no set of sites meets these rules together: required Bonn; budget 6"
    )


def test_a_required_site_that_the_model_bars_is_a_conflict():
    samples = facility.Samples([[1, 0]], [[1, 1]])
    found = facility.solve(12, PAIR, samples, 0.1, rules=Rules(required=["b"]))
    assert found.status == "infeasible"
    assert "required Bonn" in found.note
    assert "disrupted in some training sample" in found.note


@pytest.mark.parametrize(("budget", "sites"), [(0.3, ("a", "b")), (0.3 - 1e-10, ("a",))])
def test_a_budget_is_exact_up_to_rounding(budget, sites):
    instance = facility.Instance(["a", "b", "c"], [0.1, 0.2, 1e12], 3 * (1 - np.eye(3)))
    samples = facility.Samples([[1, 1, 1]], [[1, 1, 1]])
    assert facility.solve(30, instance, samples, 0, rules=Rules(budget=budget)).open_sites == sites


@pytest.mark.parametrize("method", ["auto", "literal"])
def test_a_stop_at_once_still_meets_the_rules(method):
    options = {"method": method, "solver": SolverOptions(time_limit=0)}
    found = facility.solve(30, PAIR, ONE, 0, rules=Rules(count=2), **options)
    assert (found.open_sites, found.objective) == (("a", "b"), 12)


def test_an_unknown_site_is_named():
    with pytest.raises(InputError, match=r"rules\.excluded: the instance has no site 'z'"):
        facility.solve(30, PAIR, ONE, 0, rules=Rules(excluded=["z"]))


def test_a_site_fixed_both_ways_leaves_no_set():
    allowed = allowed_sets(PAIR, Rules(count=(None, 1)))
    assert allowed.implied_bounds(np.array([True, False]), np.array([False, True])) is None
