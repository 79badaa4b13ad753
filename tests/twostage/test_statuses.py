"""Infinite bounds, infeasible and unbounded problems, and time limits."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp.solver import _options as options
from tests.twostage.definition import random_case


def balanced_shops(count):
    """Each shop's stock, plus what it lacks, less what is left over, equals its demand."""
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(range(count), mutable=True)
    m.stock, m.short, m.left = (pyo.Var(range(count), bounds=(0, None)) for _ in range(3))
    m.balance = pyo.Constraint(
        range(count), rule=lambda m, i: m.stock[i] + m.short[i] - m.left[i] == m.demand[i]
    )
    m.cost = pyo.Objective(expr=sum(3 * m.short[i] + m.left[i] for i in range(count)))
    return m, m.stock, drtsp.Continuous(m.demand, np.full((1, count), 10.0))


def test_an_equality_makes_the_papers_bound_infinite_but_not_the_answer():
    # With a stock of 11, demands of 8 and of 12 both cost 3.
    result = drtsp.solve(*balanced_shops(3), theta=2)
    assert "equality 'balance[0]'" in result.formulation
    assert (result.objective, result.exact) == (pytest.approx(9), True)


def test_many_equalities_get_a_finite_bound_and_the_exact_method_closes_it():
    result = drtsp.solve(*balanced_shops(12), theta=2)
    assert "absorb" in result.formulation
    assert (result.status, result.exact) == ("optimal", False)
    assert result.bound - 1e-6 <= 36 < result.objective < math.inf
    closed = drtsp.solve(*balanced_shops(12), theta=2, method="exact")
    assert (closed.objective, closed.exact) == (pytest.approx(36), True)


def test_an_unknown_upper_bound_is_a_failure_and_not_infeasibility():
    m, stock, demand = balanced_shops(2)
    m.again = pyo.Constraint([0, 1], rule=lambda m, i: m.balance[i].expr)
    result = drtsp.solve(m, stock, demand, theta=2, norm=2)
    assert (result.status, result.objective, result.decision) == ("failed", math.inf, None)
    assert math.isfinite(result.bound)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("norm", [1, 2, math.inf])
def test_infeasibility_somewhere_in_the_ball(norm, method):
    m, stock, demand = balanced_shops(2)
    m.short.setub(1)
    m.left.setub(1)
    result = drtsp.solve(m, stock, demand, 1.5, norm, method)
    assert (result.status, result.exact, result.decision) == ("infeasible", False, None)
    assert result.objective == result.bound == math.inf
    assert m.stock[0].value is None
    assert drtsp.solve(m, stock, demand, 1, 1).status == "optimal"


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
@pytest.mark.parametrize("norm", [1, 2, math.inf])
@pytest.mark.parametrize("stage", ["stock", "short"])
def test_an_unbounded_problem(stage, norm, domain):
    m, stock, demand = balanced_shops(2)
    m.stock.domain = domain
    m.cost.expr -= 5 * m.component(stage)[0]
    result = drtsp.solve(m, stock, demand, 1, norm, "exact")
    assert (result.status, result.objective, result.exact) == ("unbounded", -math.inf, False)


@pytest.mark.parametrize("norm", [1, 2, math.inf])
@pytest.mark.parametrize("priced", [True, False])
def test_the_ball_can_bound_what_the_samples_do_not(norm, priced):
    """Two assets gain 1 each; the radius at which they stop paying is the dual norm of (1, 1)."""
    m = pyo.ConcreteModel()
    m.gain = pyo.Param([0, 1], mutable=True)
    m.hold, m.loss = pyo.Var([0, 1]), pyo.Var()
    loss = -sum(m.gain[i] * m.hold[i] for i in (0, 1))
    m.lost = pyo.Constraint(expr=m.loss >= (0 if priced else loss))
    m.cost = pyo.Objective(expr=m.loss + (loss if priced else 0))
    gains, critical = drtsp.Continuous(m.gain, [[1, 1]]), np.linalg.norm([1, 1], norm)
    assert drtsp.solve(m, m.hold, gains, 0.98 * critical, norm).status == "unbounded"
    result = drtsp.solve(m, m.hold, gains, 1.02 * critical, norm)
    assert (result.objective, result.exact) == (pytest.approx(0, abs=1e-7), True)


@pytest.mark.parametrize(
    ("kinds", "theta", "norm"),
    [("cT cT", 0.8, math.inf), ("cT cT", 0.8, 1), ("cQ cQ", 0.8, 2), ("bT bT bT", 2, 1)],
)
def test_bounds_hold_wherever_the_time_runs_out(kinds, theta, norm, monkeypatch):
    """The clock ticks whenever it is read, so each limit stops the run at a different step."""
    case = random_case(3, kinds, signed=False)
    truth, statuses = case.optimum(theta, norm), set()
    clock = type("Clock", (), {"monotonic": staticmethod(itertools.count(0, 10).__next__)})
    monkeypatch.setattr(options, "time", clock)
    for limit in (0, 50, 100, 150, 200, 300, 400, 600, 900, 10**6):
        result = case.solve(theta, norm, method="exact", time_limit=limit)
        statuses.add(result.status)
        assert result.bound - 1e-4 <= truth <= result.objective + 1e-6
        assert result.exact == (result.status == "optimal")
        assert (result.decision is None) == (result.objective == math.inf)
    assert statuses == {"time_limit", "optimal"}


def test_a_nearly_whole_value_does_not_buy_a_large_capacity():
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(mutable=True)
    m.build = pyo.Var([0, 1], domain=pyo.Binary)
    m.make = pyo.Var([0, 1], bounds=(0, None))
    m.meet = pyo.Constraint(expr=m.make[0] + m.make[1] >= m.demand)
    m.limit = pyo.Constraint([0, 1], rule=lambda m, i: m.make[i] <= 1e8 * m.build[i])
    m.cost = pyo.Objective(expr=100 * m.build[0] + 120 * m.build[1] + 2 * m.make[0] + m.make[1])
    result = drtsp.solve(m, m.build, drtsp.Continuous(m.demand, [3, 5]), 1)
    assert (result.objective, result.exact) == (pytest.approx(110), True)


def test_a_vast_penalty_never_makes_a_feasible_problem_infeasible():
    for seed in range(4):
        random = np.random.default_rng(seed)
        fixed, unit = 10 ** random.uniform(-3, -2, 5), 10 ** random.uniform(-3, -2, (4, 6))
        unit[:, 5] = 1e9
        m = pyo.ConcreteModel()
        m.open = pyo.Var(range(5), domain=pyo.Binary)
        m.ship = pyo.Var(range(4), range(6), bounds=(0, None))
        m.demand = pyo.Param(range(4), mutable=True)
        m.served = pyo.Constraint(range(4), rule=lambda m, t: sum(m.ship[t, :]) == 1)
        m.built = pyo.Constraint(range(4), range(5), rule=lambda m, t, s: m.ship[t, s] <= m.open[s])
        m.cost = pyo.Objective(
            expr=sum(fixed[s] * m.open[s] for s in m.open)
            + sum(unit[t, s] * m.demand[t] * m.ship[t, s] for t, s in m.ship)
        )
        demand = drtsp.Continuous(m.demand, 10 ** random.uniform(-1, 0, (3, 4)))
        result = drtsp.solve(m, [m.open], [demand], 0.3, norm=2, time_limit=2)
        assert result.status != "infeasible"
        assert result.bound <= fixed.sum() + 4 * 1.3 * 1e-2
