"""The exact method under norms between 1 and ∞, against closed forms and a fine grid."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

import drtsp
from drtsp._twostage.scenarios.adversary import Adversary, WorstPoint
from drtsp._twostage.scenarios.polytope import Polytope
from tests.twostage.definition import random_case


def shops(count):
    m = pyo.ConcreteModel()
    m.shops = pyo.RangeSet(count)
    m.d = pyo.Param(m.shops, mutable=True)
    m.x, m.y = pyo.Var(m.shops, bounds=(0, 5)), pyo.Var(m.shops, bounds=(0, None))
    m.meet = pyo.Constraint(m.shops, rule=lambda m, i: m.x[i] + m.y[i] >= m.d[i])
    m.cost = pyo.Objective(expr=sum(m.x[i] + 2 * m.y[i] for i in m.shops))
    return m


@pytest.mark.parametrize(("count", "norm"), [(2, 2), (5, 1.5), (5, 3), (9, 2)])
def test_a_linear_cost_gains_its_dual_norm(count, norm):
    m, truth = shops(count), 15 * count + 2 * count ** (1 - 1 / norm)
    result = drtsp.solve(m, m.x, drtsp.Continuous(m.d, [[10] * count]), 1, norm, "exact")
    assert result.bound == pytest.approx(truth)
    assert (result.objective, result.exact) == (pytest.approx(truth), True)


@pytest.mark.parametrize(
    ("seed", "kinds", "theta", "norm"),
    [(0, "cT cT", 0.8, 2), (1, "cT cTG", 0.8, 1.5), (2, "cT cT bT", 1.2, 3), (3, "cT cT", 2, 2)],
)
def test_the_search_alone_finds_the_worst_point(seed, kinds, theta, norm, monkeypatch):
    monkeypatch.setattr(Adversary, "guess", lambda _, region: WorstPoint(region.centre, -math.inf))
    case = random_case(seed, kinds, signed=False, boxed=seed == 2)
    result = case.solve(theta, norm, method="exact")
    assert result.exact
    assert result.objective == pytest.approx(case.optimum(theta, norm), abs=1e-4)


def test_a_ball_may_touch_the_edge_of_feasibility():
    """The room must hold the largest total demand, which the box's corner overstates."""
    m = shops(3)
    m.x.setub(0)
    m.room = pyo.Var(bounds=(0, None))
    m.fits = pyo.Constraint(expr=sum(m.y.values()) <= m.room)
    m.cost.set_value(m.room)
    result = drtsp.solve(m, [m.x, m.room], drtsp.Continuous(m.d, [[4, 5, 6]]), 1, 2, "exact")
    assert (result.objective, result.exact) == (pytest.approx(15 + math.sqrt(3)), True)


def test_the_vertices_span_the_polytope_even_if_cuts_pass_through_them():
    random, polytope = np.random.default_rng(0), Polytope(-np.ones(4), np.ones(4))
    normals, offsets = random.integers(-1, 2, (25, 4)), random.integers(1, 3, 25)
    for normal, offset in zip(normals, offsets, strict=True):
        polytope.cut(normal, offset)
    for direction in random.normal(size=(20, 4)):
        least = linprog(direction, normals, offsets, bounds=(-1, 1)).fun
        assert (polytope.vertices @ direction).min() == pytest.approx(least)
