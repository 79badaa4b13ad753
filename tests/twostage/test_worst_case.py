"""The worst case and the out-of-sample cost of a given decision."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import stats
from scipy.optimize import linprog

import drtsp
from drtsp._twostage.scenarios import adversary, dual_search
from tests.twostage.definition import random_case


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("kinds", "theta", "norm"),
    [
        ("cT cQ", 0.7, math.inf),
        ("cT cQ", 0.7, 1),
        ("cQ cQ", 1.5, 2),
        ("cT cT", 0.7, 1),
        ("cT cT", 0.8, 2),
        ("bT bQ bTQ", 2, 1),
        ("bT cQG", 1.2, 3),
    ],
)
def test_the_distribution_is_in_the_ball_and_attains_the_worst_cost(kinds, theta, norm, seed):
    case, x = random_case(seed, kinds, signed=False, boxed=seed == 2), np.array([1.0, 1.0])
    m = case.model()
    m.x[0], m.x[1] = x
    worst = drtsp.worst_case(m, m.x, case.uncertain(m), theta, norm)
    steps = (worst.points - case.samples) / np.where(case.binary, 1, case.scale)
    assert (np.linalg.norm(steps, norm, axis=1) <= theta + 1e-9).all()
    assert np.isin(worst.points[:, case.binary], (0, 1)).all()
    inside = (worst.points >= case.lower - 1e-12) & (worst.points <= case.upper + 1e-12)
    assert inside[:, ~case.binary].all()
    assert worst.costs == pytest.approx(case.costs(x, worst.points))
    assert worst.exact
    assert worst.bound == pytest.approx(worst.costs.mean())
    assert worst.objective == pytest.approx(case.worst(x, theta, norm), rel=1e-4)


def test_a_cone_over_limits_and_prices_gives_both_bounds():
    case, x = random_case(3, "cT cQ", signed=False), np.array([1.0, 1.0])
    m = case.model()
    m.x[0], m.x[1] = x
    worst = drtsp.worst_case(m, m.x, case.uncertain(m), 0.8, 2)
    assert not worst.exact
    assert worst.bound - 1e-6 <= case.worst(x, 0.8, 2) < worst.objective < math.inf


def balancing(seed, count, slacks):
    """Wy + slack = Tξ + 3, where the slack is in both directions or only upward."""
    random = np.random.default_rng(seed)
    W, T = random.uniform(0, 1, (4, 3)), random.uniform(-1, 1, (4, count)) / count * 2
    W = np.hstack([W, *(sign * np.eye(4) for sign in slacks)])
    q = np.append(random.uniform(0, 2, 3), random.uniform(1, 4, 4 * len(slacks)))
    Q = random.uniform(-1, 1, (count, len(q))) / count
    return W, T, q, Q, random.integers(0, 2, count).astype(float)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("slacks", [(1, -1), (1,)])
@pytest.mark.parametrize("kind", ["box", "flips", "flipped prices"])
def test_the_mixed_integer_adversary_finds_the_worst_vertex(kind, slacks, seed, monkeypatch):
    for module in (adversary, dual_search):
        monkeypatch.setattr(module, "FEW", 2)
    # The guess is spoilt, so that the search itself must find the answer.
    monkeypatch.setattr(adversary, "_CLIMBING_STEPS", 0)
    count = 5
    W, T, q, Q, sample = balancing(seed, count, slacks)
    Q *= kind == "flipped prices"
    m = pyo.ConcreteModel()
    m.xi = pyo.Param(range(count), mutable=True)
    m.y = pyo.Var(range(len(q)), bounds=(0, None))
    xi, y = np.array([m.xi[k] for k in range(count)]), np.array([*m.y.values()])
    m.balance = pyo.Constraint(range(4), rule=lambda _, i: W[i] @ y == T[i] @ xi + 3)
    m.cost = pyo.Objective(expr=(q + xi @ Q) @ y)
    corners = np.array(list(itertools.product((0, 1), repeat=count)))
    if kind == "box":
        points, ball = sample + corners - 0.5, (drtsp.Continuous(m.xi, [sample]), 0.5)
    else:
        points = corners[np.abs(corners - sample).sum(axis=1) <= 3]
        ball = drtsp.Binary(m.xi, [sample]), 3, 1
    truth = max(linprog(q + point @ Q, A_eq=W, b_eq=T @ point + 3).fun for point in points)
    worst = drtsp.worst_case(m, [], *ball)
    assert worst.exact
    assert (worst.bound, worst.objective) == pytest.approx((truth, truth))


def capped_purchase():
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(mutable=True)
    m.order = pyo.Var(bounds=(0, 20), initialize=10)
    m.rush = pyo.Var(bounds=(0, 5))
    m.meet = pyo.Constraint(expr=m.order + m.rush >= m.demand)
    m.cost = pyo.Objective(expr=m.order + 3 * m.rush)
    return m


def test_the_interval_is_students():
    m = capped_purchase()
    test = drtsp.evaluate(m, m.order, drtsp.Continuous(m.demand, [8, 12, 15, 12]), confidence=0.9)
    assert test.costs.tolist() == [10, 16, 25, 16]
    expected = stats.t.interval(0.9, 3, 16.75, stats.sem(test.costs))
    assert (test.mean, test.ci_low, test.ci_high) == pytest.approx((16.75, *expected))


def test_a_sample_without_recourse_is_reported():
    m = capped_purchase()
    test = drtsp.evaluate(m, m.order, drtsp.Continuous(m.demand, [8, 16, 12]))
    assert (test.infeasible, test.mean, math.isnan(test.ci_low)) == ([1], math.inf, True)
    worst = drtsp.worst_case(m, m.order, drtsp.Continuous(m.demand, [8, 14.5]), 1)
    assert (worst.status, worst.objective, worst.infeasible) == ("infeasible", math.inf, [1])
    assert worst.points[1] == 15.5


@pytest.mark.parametrize(
    ("order", "cause"), [(None, "no value"), (21, "outside its domain"), (19, "'budget'")]
)
def test_a_decision_must_be_feasible(order, cause):
    m = capped_purchase()
    m.budget = pyo.Constraint(expr=m.order <= 18)
    m.order.set_value(order, skip_validation=True)
    with pytest.raises(drtsp.InputError, match=cause):
        drtsp.evaluate(m, m.order, drtsp.Continuous(m.demand, [8]))
