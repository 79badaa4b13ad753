"""Integer recourse and uncertain recourse matrices, against enumeration of y and of the ball."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp._risk import CVaR, risk_value

INF = math.inf
PLANS = np.array(list(itertools.product(range(4), range(4), range(2))), dtype=float)


@dataclass
class Case:
    """Minimise c x + (q + ξQ)·y over whole y with (W + ξU) y + Tξ + h + g x ≥ 0."""

    q: np.ndarray
    Q: np.ndarray
    W: np.ndarray
    U: np.ndarray
    T: np.ndarray
    h: np.ndarray
    g: np.ndarray
    samples: np.ndarray
    binary: bool

    @staticmethod
    def drawn(seed, binary, signed):
        random = np.random.default_rng(seed)

        def slopes(*shape):
            size = random.uniform(0.1, 1, (2, *shape)) * (random.random((2, *shape)) < 0.6)
            return size * (1 if signed else random.choice([-1, 1], size.shape))

        # The last variable is an expensive slack, so that most cases are feasible.
        W = np.column_stack([random.uniform(-1, 3, (2, 2)), [30, 30]])
        samples = random.integers(0, 2, (3, 2)) * 1.0 if binary else random.uniform(0, 2, (3, 2))
        U = -slopes(2, 3) * (seed % 2) / 2
        q, h = np.append(random.uniform(0.5, 2, 2), 12), random.uniform(-3, 0, 2)
        return Case(q, slopes(3) / 3, W, U, -slopes(2), h, random.random(2), samples, binary)

    def declared(self):
        m = pyo.ConcreteModel()
        m.xi = pyo.Param([0, 1], mutable=True)
        m.x = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
        m.y = pyo.Var(range(3), domain=pyo.Integers, bounds=lambda _, k: (0, PLANS[:, k].max()))
        xi, y = np.array([m.xi[0], m.xi[1]]), np.array([*m.y.values()])
        m.rows = pyo.ConstraintList()
        for i in range(2):
            uncertain = xi @ (self.U[:, i] @ y + self.T[:, i])
            m.rows.add(self.W[i] @ y + uncertain + self.h[i] + self.g[i] * m.x >= 0)
        m.cost = pyo.Objective(expr=0.7 * m.x + (self.q + xi @ self.Q) @ y)
        return m, m.x, (drtsp.Binary if self.binary else drtsp.Continuous)(m.xi, self.samples)

    def costs(self, x, points):
        rows = np.einsum("pk,kij,yj->pyi", points, self.U, PLANS) + PLANS @ self.W.T
        feasible = (rows + (points @ self.T + self.h + self.g * x)[:, None] >= -1e-7).all(axis=2)
        return 0.7 * x + np.where(feasible, (self.q + points @ self.Q) @ PLANS.T, INF).min(axis=1)

    def worst(self, x, theta, norm, risk):
        """Exact for binary parameters and at corners; otherwise a grid, which may fall short."""
        ticks = (-1, 0, 1) if self.binary else np.linspace(-theta, theta, 21)
        steps = np.array(list(itertools.product(ticks, repeat=2)))
        steps = steps[np.linalg.norm(steps, norm, axis=1) <= theta + 1e-12]
        balls = [sample + steps for sample in self.samples]
        if self.binary:
            balls = [ball[((ball == 0) | (ball == 1)).all(axis=1)] for ball in balls]
        costs = np.array([self.costs(x, ball).max() for ball in balls])
        return risk_value(risk, costs, np.full(3, 1 / 3))


def check(seed, binary, signed, theta, norm):
    case, risk = Case.drawn(seed, binary, signed), CVaR(0.5, 0.5 * (seed % 3 == 0))
    worst = [case.worst(x, theta, norm, risk) for x in range(4)]
    known = binary or not theta or (signed and norm == INF)
    for method in ("auto", "literal", "exact"):
        arguments = case.declared()
        result = drtsp.solve(*arguments, theta, norm, method, risk=risk)
        assert worst[round(result.decision["x"])] <= result.objective + 1e-6
        assert result.exact or not known
        if known:
            assert result.objective == pytest.approx(min(worst), abs=1e-5)
    # Points that are checked to be in the balls are a witness for the lower bounds.
    for x in (0, 3):
        arguments[1].value = x
        found = drtsp.worst_case(*arguments, theta, norm, risk=risk)
        assert np.linalg.norm(found.points - case.samples, norm, axis=1).max() <= theta + 1e-9
        assert found.costs == pytest.approx(case.costs(x, found.points), abs=1e-5)
        assert worst[x] <= found.objective + 1e-6
        assert result.bound <= found.objective + 1e-6
        assert found.exact or not known


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("binary", "signed", "theta", "norm"),
    [
        (False, False, 0, INF),
        (False, True, 0.5, INF),
        (False, False, 0.5, INF),
        (False, True, 0.5, 1),
        (False, False, 0.5, 2),
        (True, False, 1, 1),
        (True, False, 1, INF),
    ],
)
def test_enumeration_never_contradicts_a_claim(seed, binary, signed, theta, norm):
    check(seed, binary, signed, theta, norm)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("norm", [1, INF])
def test_a_worst_point_inside_the_ball_is_not_missed(method, norm):
    """The distance from d to a whole number is 0 at 0, 1 and 2, and 0.5 between them."""
    m = pyo.ConcreteModel()
    m.d, m.x = pyo.Param(mutable=True), pyo.Var(bounds=(0, 1))
    m.whole, m.miss = pyo.Var(domain=pyo.Integers, bounds=(0, 2)), pyo.Var()
    m.above = pyo.Constraint(expr=m.miss >= m.whole - m.d)
    m.below = pyo.Constraint(expr=m.miss >= m.d - m.whole)
    m.cost = pyo.Objective(expr=m.x + m.miss)
    result = drtsp.solve(m, m.x, drtsp.Continuous(m.d, [1]), 1, norm, method)
    assert result.bound <= 0.5 <= result.objective
    assert not result.exact
    assert "'whole' is integer recourse; the cost may both rise and fall" in result.formulation
    assert "works to close" not in result.formulation
    worst = drtsp.worst_case(m, m.x, drtsp.Continuous(m.d, [1]), 1, norm)
    assert worst.bound <= 0.5 <= worst.objective


def test_prices_of_an_integer_recourse_are_not_swapped():
    """Knowing d, a side costs −|d|, so the worst is 0. One y for the whole ball pays 1."""
    m = pyo.ConcreteModel()
    m.d, m.x, m.side = pyo.Param(mutable=True), pyo.Var(bounds=(0, 1)), pyo.Var(domain=pyo.Binary)
    m.cost = pyo.Objective(expr=m.x + m.d * (2 * m.side - 1))
    result = drtsp.solve(m, m.x, drtsp.Continuous(m.d, [0]), 1, method="exact")
    assert (result.bound, result.objective, result.exact) == (0, 1, False)


def test_a_yield_is_worst_at_its_lowest():
    m, yields = pyo.ConcreteModel(), np.array([0.6, 0.9, 1.0])
    m.share = pyo.Param(mutable=True)
    m.stock, m.make = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, None))
    m.meet = pyo.Constraint(expr=m.stock + m.share * m.make >= 10)
    m.cost = pyo.Objective(expr=m.stock + 2 * m.make)
    share = drtsp.Continuous(m.share, yields)
    result = drtsp.solve(m, m.stock, share, 0.1)
    assert result.exact
    assert result.objective == pytest.approx(4 + np.mean(12 / (yields - 0.1)))
    assert drtsp.evaluate(m, m.stock, share).costs == pytest.approx(4 + 12 / yields)


@pytest.mark.parametrize("lowest", [None, 0])
@pytest.mark.parametrize("spelling", ["equal", "at least", "chain"])
def test_a_stage_cost_may_be_a_variable(spelling, lowest):
    m, prices = pyo.ConcreteModel(), [[2, 3], [4, 3]]
    m.price = pyo.Param([0, 1], mutable=True)
    m.x, m.y = pyo.Var(bounds=(0, 4)), pyo.Var([0, 1], bounds=(0, None))
    m.meet = pyo.Constraint(expr=m.x + m.y[0] + m.y[1] >= 10)
    spent = m.price[0] * m.y[0] + m.price[1] * m.y[1]
    m.cost = pyo.Objective(expr=m.x + spent)
    direct = drtsp.solve(m, m.x, drtsp.Continuous(m.price, prices), 1.5, 2)
    m.later, m.total = pyo.Var(bounds=(lowest, None)), pyo.Var()
    m.define = pyo.Constraint(expr=m.later >= spent if spelling == "at least" else m.later == spent)
    m.cost.set_value(m.x + m.later)
    if spelling == "chain":
        m.add_up = pyo.Constraint(expr=2 * m.total == 2 * m.x + 2 * m.later)
        m.cost.set_value(m.total)
    result = drtsp.solve(m, m.x, drtsp.Continuous(m.price, prices), 1.5, 2)
    assert result.formulation.startswith("(15): exact")
    assert result.objective == pytest.approx(direct.objective)


def test_a_cost_variable_keeps_a_bound_that_binds():
    m = pyo.ConcreteModel()
    m.price, m.x, m.y = pyo.Param(mutable=True), pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(1, 2))
    m.later = pyo.Var(bounds=(0, None))
    m.define = pyo.Constraint(expr=m.later >= m.price * m.y)
    m.cost = pyo.Objective(expr=m.x + m.later)
    result = drtsp.solve(m, m.x, drtsp.Continuous(m.price, [-3, 3]), 1)
    assert (result.objective, result.exact) == (pytest.approx((0 + 4) / 2), True)
