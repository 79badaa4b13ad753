"""The bound from affine policies, against closed forms, brute force and RSOME."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp._twostage import affine_policies
from drtsp._twostage.scenarios.adversary import Adversary
from experiments.benchmark.lot_sizing import Shops, in_round_ball, with_rsome
from tests.twostage.definition import random_case

PRICES = np.linspace(2, 3, 9)


def balanced_shops():
    m = pyo.ConcreteModel()
    shops = range(len(PRICES))
    m.d = pyo.Param(shops, mutable=True)
    m.x, m.y = pyo.Var(shops, bounds=(0, 5)), pyo.Var(shops, bounds=(0, None))
    m.meet = pyo.Constraint(shops, rule=lambda m, i: m.x[i] + m.y[i] == m.d[i])
    m.total = pyo.Var()
    m.adds = pyo.Constraint(expr=m.total == sum(m.y.values()))
    m.cost = pyo.Objective(expr=m.total + sum(m.x[i] + PRICES[i] * m.y[i] for i in shops))
    return m


@pytest.mark.parametrize(("norm", "risk"), [(2, None), (1.5, drtsp.CVaR(0.5)), (3, None)])
def test_a_policy_follows_equalities(norm, risk):
    m = balanced_shops()
    demand = drtsp.Continuous(m.d, [[10] * 9, [12] * 9])
    result = drtsp.solve(m, m.x, demand, 1, norm, "exact", risk=risk)
    gain = np.linalg.norm(PRICES + 1, norm / (norm - 1))
    assert result.objective == pytest.approx(45 + (7 if risk else 6) * sum(PRICES + 1) + gain)
    assert result.exact and "affine policy" in result.formulation
    worst = drtsp.worst_case(m, m.x, demand, 1, norm, risk=risk)
    assert (worst.objective, worst.exact) == (pytest.approx(result.objective), True)


@pytest.mark.parametrize(
    ("seed", "kinds", "norm"),
    [(0, "cT cT", 2), (1, "cT cTG", 1.5), (2, "cT cT bT", 3), (4, "cT cG", 2), (5, "cT cTQ", 2)],
)
def test_the_decision_costs_no_more_than_the_objective(seed, kinds, norm, monkeypatch):
    monkeypatch.setattr(Adversary, "is_complete", lambda *_: False)
    case = random_case(seed, kinds, signed=False, boxed=seed == 2)
    result, one_y = case.solve(1.2, norm, method="exact"), case.solve(1.2, norm)
    x = np.array(list(result.decision.values()))
    assert (x == x.round()).all()
    assert case.worst(x, 1.2, norm) - 1e-6 <= result.objective <= one_y.objective
    assert "affine policy" in result.formulation or "Q" in kinds


def test_a_wrong_proposal_still_gives_an_upper_bound(monkeypatch):
    propose = affine_policies.interior_point
    monkeypatch.setattr(affine_policies, "interior_point", lambda *given: 0.9 * propose(*given))
    m = balanced_shops()
    for shop in m.meet:
        m.meet[shop].set_value(m.x[shop] + m.y[shop] >= m.d[shop])
    result = drtsp.solve(m, m.x, drtsp.Continuous(m.d, [[10] * 9]), 1, 2, "exact")
    assert "affine policy" in result.formulation and not result.exact
    assert 45 + 5 * sum(PRICES + 1) + math.hypot(*PRICES + 1) < result.objective


def test_lot_sizing_is_no_dearer_than_with_rsome():
    pytest.importorskip("rsome")
    pytest.importorskip("ecos")
    shops = Shops.drawn(9, 2, 0)
    theirs = with_rsome(affine=True, round_ball=True)(shops)
    assert in_round_ball(shops) == pytest.approx(theirs, rel=2e-6)
