"""Each printed formula gives a wrong value on a case small enough to work out by hand."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

import drtsp


def buying(quantities):
    """Z(ξ) = Σ (1 + ξₖ) yₖ with yₖ = quantities[k]."""
    m = pyo.ConcreteModel()
    m.xi = pyo.Param(range(len(quantities)), mutable=True)
    m.y = pyo.Var(m.xi.index_set(), bounds=lambda _, k: (quantities[k], quantities[k]))
    m.cost = pyo.Objective(expr=sum((1 + m.xi[k]) * m.y[k] for k in m.y))
    return m


def covering(costs):
    """Z(ξ) = Σ costs[k] (ξₖ)₊."""
    m = pyo.ConcreteModel()
    m.xi = pyo.Param(range(len(costs)), mutable=True)
    m.y = pyo.Var(
        m.xi.index_set(), bounds=lambda m, k: (m.xi[k], None), domain=pyo.NonNegativeReals
    )
    m.cost = pyo.Objective(expr=sum(costs[k] * m.y[k] for k in m.y))
    return m


def value(model, kind, sample, theta, norm, **options):
    result = drtsp.solve(model, [], [kind(model.xi, [sample])], theta, norm, **options)
    assert result.exact
    return result.objective


def test_16a_multiplies_the_dual_norm_by_theta():
    truth = 7 + 0.5 * math.hypot(3, 4)
    printed = 7 + 0.5**2 * math.sqrt(3**2 + 4**2)
    assert value(buying([3, 4]), drtsp.Continuous, [0, 0], 0.5, 2) == pytest.approx(truth)
    assert printed < truth


def test_17_and_19_run_over_the_constraint_parameters():
    costs, objective_parameters = [1, 5], 1
    truth = max(costs)
    printed = max(costs[:objective_parameters])
    model = covering(costs)
    assert value(model, drtsp.Continuous, [0, 0], 1, 1, method="literal") == pytest.approx(truth)
    assert printed < truth
    built = drtsp.reformulate(model, [], drtsp.Continuous(model.xi, [[0, 0]]), 1, 1)
    assert len(built.worst_cost_bound) == 2 * len(costs)


def test_remark_v_needs_no_larger_radius():
    model, truth = covering([3, 4]), 5
    result = drtsp.solve(model, [], [drtsp.Continuous(model.xi, [[0, 0]])], 1, 2)
    printed = value(model, drtsp.Continuous, [0, 0], math.sqrt(2), math.inf)
    assert (result.bound, result.objective) == pytest.approx((truth, 7))
    assert result.objective < printed


@pytest.mark.parametrize(("theta", "truth"), [(0.5, 10), (1, 14), (2, 14)])
def test_26_and_29a_have_their_cases_swapped(theta, truth):
    y, sample = np.array([3, 4]), np.array([1, 0])
    at_sample, positive_part = (1 + sample) @ y, y.sum()
    printed_26 = at_sample + positive_part * (theta < 1)
    printed_29a = at_sample + positive_part * (theta > 1)
    assert value(buying([3, 4]), drtsp.Binary, sample, theta, math.inf) == pytest.approx(truth)
    assert printed_26 != truth
    assert printed_29a != truth or theta < 1


def test_33e_needs_non_negative_multipliers():
    # Both prices are at their worst already, so a flip is not worth making.
    assert value(buying([3, 4]), drtsp.Binary, [1, 1], 1, 1) == pytest.approx(14)
    rows = {"A_ub": [[-1, -1, 0], [-1, 0, -1]], "b_ub": [3, 4]}
    assert linprog([1, 1, 1], **rows, bounds=(0, None)).fun == 0
    assert linprog([1, 1, 1], **rows, bounds=(None, None)).status == 3


def test_40b_and_41c_need_the_sum_of_sigma():
    m = pyo.ConcreteModel()
    m.xi = pyo.Param([0, 1], mutable=True)
    m.x = pyo.Var(bounds=(1, 2))
    pieces = [3 * m.x * m.xi[0] + 4 * m.x * m.xi[1]]
    result = drtsp.solve_piecewise(m, pieces, drtsp.Binary(m.xi, [[0, 0]]), 1, 1)
    assert result.objective == pytest.approx(4)
    printed = linprog([1, 0, 0], A_ub=[[-1, -1, 0], [-1, 0, -1]], b_ub=[-3, -4]).fun
    assert printed == 0


def test_theorem_6_keeps_the_sample_itself():
    costs, sample = np.array([1, 2, 4]), np.ones(3)
    printed = max(costs @ point for point in [np.zeros(3), *(sample - np.eye(3))])
    for method in ("auto", "literal"):
        assert value(covering(costs), drtsp.Binary, sample, 1, 1, method=method) == pytest.approx(7)
    assert printed == 6


def test_example_5_excludes_the_upper_end_of_its_range():
    model = covering([1, 2, 4])
    one_flip = value(model, drtsp.Binary, [0, 0, 0], 1.41, 2)
    two_flips = value(model, drtsp.Binary, [0, 0, 0], math.sqrt(2), 2, method="exact")
    assert (one_flip, two_flips) == pytest.approx((4, 6))
