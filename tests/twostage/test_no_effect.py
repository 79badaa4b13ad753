"""An argument that has no effect gets a warning, and one that has an effect gets none."""

import math

import pyomo.environ as pyo
import pytest

import drtsp
from drtsp.solver import _pyomo_models


def routes(lowest=0, domain=pyo.Reals):
    """One unit is split between two routes, and each of `blocked` adds 10 to a route's cost."""
    m = pyo.ConcreteModel()
    m.blocked = pyo.Param([0, 1], mutable=True)
    m.x, m.y = pyo.Var(bounds=(0, 1), initialize=0), pyo.Var([0, 1], bounds=(lowest, 1))
    m.y.domain = domain
    m.total = pyo.Constraint(expr=m.y[0] + m.y[1] == 1)
    m.cost = pyo.Objective(expr=m.x + sum((1 + k + 10 * m.blocked[k]) * m.y[k] for k in m.y))
    return m


@pytest.mark.parametrize("function", [drtsp.solve, drtsp.reformulate])
@pytest.mark.parametrize(
    ("kind", "domain", "norm", "reason"),
    [
        (drtsp.Continuous, pyo.Reals, 1, "no binary parameter multiplies a recourse variable"),
        (drtsp.Binary, pyo.Integers, 1, "do not cover integer recourse"),
        (drtsp.Binary, pyo.Reals, math.inf, "bounds already prove"),
    ],
)
def test_integral_where_no_theorem_needs_it(function, kind, domain, norm, reason):
    m = routes(domain=domain)
    with pytest.warns(drtsp.InputWarning, match=f"integral has no effect: .*{reason}") as caught:
        function(m, m.x, kind(m.blocked, [[0, 0]]), 1, norm, integral=True)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("cost_variable", [False, True])
@pytest.mark.parametrize(("lowest", "norm"), [(0, 1), (-1, math.inf)])
def test_integral_is_not_warned_of_anywhere_in_a_sweep_that_uses_it(
    lowest, norm, cost_variable, warned
):
    m = routes(lowest)
    if cost_variable:
        m.later = pyo.Var()
        m.define = pyo.Constraint(expr=m.later == m.cost.expr - m.x)
        m.cost.set_value(m.x + m.later)
    for theta in (0, 0.5, 1):
        result = drtsp.solve(m, m.x, drtsp.Binary(m.blocked, [[0, 0]]), theta, norm, integral=True)
    assert "integrality as declared" in result.formulation
    assert not warned()


@pytest.mark.parametrize("method", ["auto", "literal"])
@pytest.mark.parametrize(
    ("theta", "norm", "domain", "used"),
    [(1, 2, pyo.Reals, False), (0, 2, pyo.Reals, True), (1, 1, pyo.Reals, True),
     (1, 2, pyo.Binary, True)],
)  # fmt: skip
def test_a_solver_is_warned_of_just_when_it_is_not_run(
    theta, norm, domain, used, method, warned, monkeypatch
):
    class OtherSolver:
        """Is HiGHS inside, so that the test needs no other solver."""

        def __init__(self):
            self.options = {}

        def available(self, exception_flag):
            return True

        def solve(self, model, **keywords):
            return pyo.SolverFactory("highs").solve(model, **keywords)

    runs, run = [], _pyomo_models.run_solver
    monkeypatch.setattr(_pyomo_models, "run_solver", lambda *given: runs.append(1) or run(*given))
    m = routes()
    m.x.domain = domain
    prices = drtsp.Continuous(m.blocked, [[0, 0]])
    assert drtsp.solve(m, m.x, prices, theta, norm, method, solver=OtherSolver()).exact
    assert bool(runs) == used
    assert warned() == (not used) * (
        "solver has no effect: (15) has cones and no integer variables, so HiGHS solves it in "
        "place of 'OtherSolver'\n"
    )


@pytest.mark.parametrize("function", [drtsp.solve, drtsp.reformulate, drtsp.worst_case])
def test_a_ball_or_a_risk_without_uncertain_parameters(function, warned):
    m = routes()
    m.blocked.store_values(0)
    function(m, m.x, [], 0)
    assert not warned()
    function(m, m.x, [], 1, 2, risk=drtsp.CVaR(0.9))
    assert warned().splitlines() == [
        f"{name} has no effect: no parameter is declared uncertain"
        for name in ("theta", "norm", "risk")
    ]


def test_confidence_with_unequal_weights(warned):
    m = routes()
    arguments = m, m.x, drtsp.Binary(m.blocked, [[0, 0], [1, 0]])
    assert drtsp.evaluate(*arguments, weights=[1, 3]).mean == pytest.approx(1.75)
    equal = drtsp.evaluate(*arguments, weights=[3, 3], confidence=0.5)
    assert (equal.ci_low, equal.ci_high) == pytest.approx((1, 2))
    assert not warned()
    drtsp.evaluate(*arguments, weights=[1, 3], confidence=0.5)
    assert warned() == "confidence has no effect: samples of unequal weight give no interval\n"


def test_an_unused_parameter_or_column_of_weights_is_warned_of_at_the_callers_line():
    m = routes()
    m.spare = pyo.Param(mutable=True)
    blocked = drtsp.Binary(m.blocked, {0: [0], 1: [0], "probability": [1]})
    with pytest.warns(drtsp.InputWarning) as caught:
        drtsp.solve(m, m.x, [blocked, drtsp.Continuous(m.spare, [1])], 0)
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert "'spare' is in no active constraint" in str(caught[0].message)
    assert "'probability' is not used" in str(caught[1].message)
