"""Textbook problems with published optima, written out here so that they need no outside file."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp._twostage.decomposition import selection

CROPS = ["wheat", "corn", "beets"]
MEAN_YIELDS = np.array([2.5, 3, 20])
YIELDS = np.outer([1.2, 1, 0.8], MEAN_YIELDS)
LANDS_DEMANDS, LANDS_PROBABILITIES = [3, 5, 7], [0.3, 0.4, 0.3]


@pytest.fixture(params=["auto", "literal", "decomposition"])
def solve(request, monkeypatch):
    """`drtsp.solve` by each of its routes, checked to be exact."""
    decomposed = request.param == "decomposition"
    if decomposed:
        monkeypatch.setattr(selection, "_LEAST_SIZE", 0)
        monkeypatch.setattr(selection, "_LEAST_SCENARIOS", 0)

    def run(*arguments, **keywords):
        method = "auto" if decomposed else request.param
        result = drtsp.solve(*arguments, method=method, **keywords)
        assert result.exact
        assert ("Solved by L-shaped" in result.formulation) == decomposed
        return result

    return run


def farmer():
    """The farmer of Birge and Louveaux, Introduction to Stochastic Programming, Section 1.1."""
    m = pyo.ConcreteModel()
    m.yields = pyo.Param(CROPS, mutable=True)
    m.acres, m.sell = pyo.Var(CROPS, bounds=(0, None)), pyo.Var(CROPS, bounds=(0, None))
    m.buy, m.above_quota = pyo.Var(CROPS[:2], bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.sell["beets"].setub(6000)
    m.land = pyo.Constraint(expr=sum(m.acres.values()) <= 500)
    left = {crop: m.yields[crop] * m.acres[crop] - m.sell[crop] for crop in CROPS}
    m.wheat = pyo.Constraint(expr=left["wheat"] + m.buy["wheat"] >= 200)
    m.corn = pyo.Constraint(expr=left["corn"] + m.buy["corn"] >= 240)
    m.beets = pyo.Constraint(expr=left["beets"] >= m.above_quota)
    m.cost = pyo.Objective(
        expr=dot([150, 230, 260], m.acres)
        + dot([238, 210], m.buy)
        - dot([170, 150, 36], m.sell)
        - 10 * m.above_quota
    )
    return m


def lands():
    """LandS, the investment in four kinds of power plant of Louveaux and Smeers (1988)."""
    plants, modes = range(4), range(3)
    running_cost, duration = [4, 4.5, 3.2, 5.5], [10, 6, 1]
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(mutable=True)
    m.capacity, m.run = pyo.Var(plants, bounds=(0, None)), pyo.Var(plants, modes, bounds=(0, None))
    investment, demands = dot([10, 7, 16, 6], m.capacity), [m.demand, 3, 2]
    m.enough = pyo.Constraint(expr=sum(m.capacity.values()) >= 12)
    m.budget = pyo.Constraint(expr=investment <= 120)
    m.limit = pyo.Constraint(plants, rule=lambda m, i: sum(m.run[i, :]) <= m.capacity[i])
    m.meet = pyo.Constraint(modes, rule=lambda m, j: sum(m.run[:, j]) >= demands[j])
    running = sum(running_cost[i] * duration[j] * m.run[i, j] for i, j in m.run)
    m.cost = pyo.Objective(expr=investment + running)
    return m


def dot(numbers, variables):
    return sum(n * variable for n, variable in zip(numbers, variables.values(), strict=True))


@pytest.mark.parametrize(
    ("yields", "optimum", "acres"),
    [(YIELDS, -108_390, [170, 80, 250]), ([MEAN_YIELDS], -118_600, [120, 80, 300])],
)
def test_the_farmer(yields, optimum, acres, solve):
    m = farmer()
    result = solve(m, m.acres, drtsp.Continuous(m.yields, yields), 0)
    assert result.objective == pytest.approx(optimum)
    assert list(result.decision.values()) == pytest.approx(acres, abs=0.01)


def test_the_farmers_plan_for_mean_yields_has_its_published_expected_cost():
    m = farmer()
    m.acres.set_values(dict(zip(CROPS, [120, 80, 300], strict=True)))
    evaluation = drtsp.evaluate(m, m.acres, drtsp.Continuous(m.yields, YIELDS))
    assert evaluation.mean == pytest.approx(-107_240)


def test_a_ball_that_reaches_the_farmers_bad_year_has_that_years_optimum(solve):
    m = farmer()
    yields = drtsp.Continuous(m.yields, [MEAN_YIELDS], scale=MEAN_YIELDS)
    result = solve(m, m.acres, yields, 0.2, math.inf)
    assert result.objective == pytest.approx(-59_950)
    assert list(result.decision.values()) == pytest.approx([100, 25, 375], abs=0.01)


def test_lands(solve):
    m = lands()
    demand = drtsp.Continuous(m.demand, LANDS_DEMANDS)
    result = solve(m, m.capacity, demand, 0, weights=LANDS_PROBABILITIES)
    assert result.objective == pytest.approx(381.853, abs=1e-3)
    assert list(result.decision.values()) == pytest.approx([8 / 3, 4, 10 / 3, 2], abs=1e-3)
