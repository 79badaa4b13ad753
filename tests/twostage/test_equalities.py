"""Demand written as an equality, against the cost at every vertex of every ball."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

import drtsp
from drtsp._twostage import solving

THETA = 0.5


def check(seed):
    """Routes serve one demand or both, and some earn money. Says whether a theorem applied."""
    random = np.random.default_rng(seed)
    serves = np.hstack([np.eye(2), np.eye(2), random.integers(1, 3, (2, 1))])
    uses = np.append([0, 0], random.uniform(0.5, 1.5, 3))
    prices = np.append([5, 5], random.uniform(-0.5, 3, 3))
    demands, sign = random.uniform(0, 3, (2, 2)), random.choice([-1, 1])
    m = pyo.ConcreteModel()
    m.demand = pyo.Param([0, 1], mutable=True)
    m.x, m.y = pyo.Var(domain=pyo.Integers, bounds=(0, 3)), pyo.Var(range(5), bounds=(0, None))
    y = np.array([*m.y.values()])
    m.meet = pyo.Constraint([0, 1], rule=lambda m, i: sign * (serves[i] @ y - m.demand[i]) == 0)
    m.room = pyo.Constraint(expr=uses @ y <= m.x)
    m.cost = pyo.Objective(expr=m.x + prices @ y)

    def worst(x, sample):
        steps = itertools.product((-THETA, THETA), repeat=2)
        return max(linprog(prices, [uses], [x], serves, (sample + s).clip(0)).fun for s in steps)

    truth = min(x + np.mean([worst(x, sample) for sample in demands]) for x in range(4))
    demand = drtsp.Continuous(m.demand, demands, support=(0, None))
    for method in ("auto", "literal"):
        result = drtsp.solve(m, m.x, demand, THETA, method=method)
        assert result.exact
        assert result.objective == pytest.approx(truth, abs=1e-6)
    assert drtsp.worst_case(m, m.x, demand, THETA).objective == pytest.approx(truth, abs=1e-6)
    return "read as inequalities" in result.formulation


def test_an_equality_is_relaxed_only_where_that_changes_no_cost():
    assert {check(seed) for seed in range(6)} == {True, False}


def shop():
    m = pyo.ConcreteModel()
    m.demand, m.stock = pyo.Param(mutable=True), pyo.Var(bounds=(0, None))
    m.ship, m.rush = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.meet = pyo.Constraint(expr=m.ship + m.rush == m.demand)
    m.room = pyo.Constraint(expr=m.ship <= m.stock)
    m.cost = pyo.Objective(expr=m.stock + 4 * m.rush)
    return m


def test_the_corners_are_solved_as_a_sample_average(monkeypatch):
    seen, solve = [], solving.solve_separable
    monkeypatch.setattr(solving, "solve_separable", lambda p, *a: seen.append(p) or solve(p, *a))
    m = shop()
    result = drtsp.solve(m, m.stock, drtsp.Continuous(m.demand, [0, 5, 9], (0, 9.5)), 1)
    assert (result.objective, result.exact) == (pytest.approx(9.5), True)
    assert (seen[0].ball.theta, seen[0].samples.ravel().tolist()) == (0, [1, 6, 9.5])


@pytest.mark.parametrize("floor", [0, 0.75])
def test_a_demand_that_can_fall_below_every_supply_stays_infeasible(floor):
    m = shop()
    m.ship.setlb(floor)
    result = drtsp.solve(m, m.stock, drtsp.Continuous(m.demand, [floor + 0.5, 5]), 1)
    assert result.status == "infeasible"


def test_a_constraint_without_recourse_keeps_its_own_worst_corner():
    m = shop()
    m.cap = pyo.Constraint(expr=m.stock <= m.demand)
    result = drtsp.solve(m, m.stock, drtsp.Continuous(m.demand, [5]), 1)
    assert result.objective == pytest.approx(4 + 4 * 2)
