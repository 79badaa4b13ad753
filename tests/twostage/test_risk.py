"""Weights and CVaR, against the definition by brute force."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp._risk import CVaR
from tests.twostage.definition import DECISIONS, random_case, supremum

INF = math.inf
WEIGHTS = np.array([3, 0, 1, 4])


def measure(costs, weights, risk):
    """CVaR as the least of t + E(cost − t)₊ / (1 − level), which one of the costs attains."""
    costs, shares = np.asarray(costs)[weights > 0], weights[weights > 0] / weights.sum()
    tail = min(t + shares @ np.maximum(costs - t, 0) / (1 - risk.level) for t in costs)
    return (1 - risk.weight) * shares @ costs + risk.weight * tail


def four_samples(seed, kinds, **options):
    case = random_case(seed, kinds, **options)
    case.samples = np.vstack([case.samples, random_case(seed + 50, kinds).samples])
    return case


def worst_costs(case, x, theta, norm):
    return [supremum(lambda p: case.costs(x, p), case, s, theta, norm) for s in case.samples]


@pytest.mark.parametrize(
    ("kinds", "theta", "norm", "signed", "label", "risk"),
    [
        ("cT cQ", 0.0, INF, True, "(9)", CVaR(0.4, 0.5)),
        ("cT cQ", 0.4, INF, True, "(9)", CVaR(0.3)),  # The tail splits a sample.
        ("cQ cQG", 0.5, 2, True, "(15)", CVaR(0.95, 0.7)),  # It is smaller than any sample.
        ("cT cT", 0.5, 1, False, "(19)", CVaR(0.4)),
        ("bT cQ", 1.0, INF, True, "(28)", CVaR(0.45, 0.2)),
        ("bG cT", 1.0, INF, True, "(29)", CVaR(0.2, 0.9)),
        ("bG bG", 1.0, 1, True, "(33)", CVaR(0.3, 0.5)),
        ("bT bT", 1.0, 1, False, "(38)", CVaR(0.3, 0.5)),
        ("cT cT", 0.5, INF, False, "(9)", CVaR(0.4, 0.6)),
        ("cT cT", 0.5, INF, False, "(9)", CVaR(0.0, 0.0)),
    ],
)
def test_every_form_follows_the_measure(kinds, theta, norm, signed, label, risk):
    case = four_samples(3, kinds, signed=signed)
    values = [measure(worst_costs(case, x, theta, norm), WEIGHTS, risk) for x in DECISIONS]
    truth, settings = min(values), {"weights": WEIGHTS, "risk": risk}
    for method in ("literal", "auto", "exact"):
        m = case.model()
        result = drtsp.solve(m, m.x, case.uncertain(m), theta, norm, method, **settings)
        assert result.formulation.startswith(label)
        assert result.bound - 1e-4 <= truth <= result.objective + 1e-4
        assert not result.exact or result.objective == pytest.approx(truth, abs=1e-4)
    assert result.exact
    worst = drtsp.worst_case(m, m.x, case.uncertain(m), theta, norm, **settings)
    assert worst.exact
    assert worst.objective == pytest.approx(truth, abs=1e-4)
    assert worst.points[1].tolist() == case.samples[1].tolist()
    test = drtsp.evaluate(m, m.x, case.uncertain(m), **settings)
    costs = case.costs(np.array([m.x[0].value, m.x[1].value]), case.samples)
    assert test.risk == pytest.approx(measure(costs, WEIGHTS, risk))
    assert test.mean == pytest.approx(np.average(costs, weights=WEIGHTS))
    assert math.isnan(test.ci_low)


def newsvendor():
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(mutable=True)
    m.order, m.sold = pyo.Var(domain=pyo.Integers, bounds=(0, 30)), pyo.Var(bounds=(0, None))
    m.stock = pyo.Constraint(expr=m.sold <= m.order)
    m.market = pyo.Constraint(expr=m.sold <= m.demand)
    m.profit = pyo.Objective(expr=5 * m.sold - m.order, sense=pyo.maximize)
    return m


def test_the_tail_of_a_profit_is_its_lowest_values():
    m, demands, risk = newsvendor(), np.array([20.0, 2, 6, 13]), CVaR(0.6, 0.5)
    losses = [order - 5 * np.minimum(order, demands - 1) for order in range(31)]
    truth = -min(measure(loss, WEIGHTS, risk) for loss in losses)
    arguments = m, m.order, drtsp.Continuous(m.demand, demands), 1
    assert drtsp.solve(*arguments, weights=WEIGHTS, risk=risk).objective == pytest.approx(truth)
    worst = drtsp.worst_case(*arguments, weights=WEIGHTS, risk=risk)
    assert worst.objective == pytest.approx(truth)
    written = drtsp.reformulate(*arguments, weights=WEIGHTS, risk=risk)
    pyo.SolverFactory("highs").solve(written)
    assert pyo.value(written.total_cost) == pytest.approx(truth)


@pytest.mark.parametrize("method", ["auto", "literal"])
def test_whole_weights_repeat_rows_and_an_impossible_row_of_weight_0_is_absent(method):
    m, demands = newsvendor(), np.array([20.0, -7, 6, 13])

    def solve(samples, weights):
        demand = drtsp.Continuous(m.demand, samples, support=(0, None), scale="std")
        risk = CVaR(0.7, 0.4)
        return drtsp.solve(m, m.order, demand, 0.3, method=method, weights=weights, risk=risk)

    weighted, repeated = solve(demands, WEIGHTS), solve(demands.repeat(WEIGHTS), None)
    assert weighted.exact
    assert weighted.objective == pytest.approx(repeated.objective)
    test = drtsp.evaluate(m, m.order, drtsp.Continuous(m.demand, demands), weights=[1, 0, 1, 1])
    plain = drtsp.evaluate(m, m.order, drtsp.Continuous(m.demand, demands[[0, 2, 3]]))
    assert (test.mean, test.ci_low, test.infeasible) == (plain.mean, plain.ci_low, [])


def test_pieces_follow_the_measure():
    m, demands, risk = pyo.ConcreteModel(), np.array([20.0, 2, 6, 13]), CVaR(0.7, 0.8)
    m.demand, m.order = pyo.Param(mutable=True), pyo.Var(domain=pyo.Integers, bounds=(0, 30))
    pieces = [m.order - m.demand, 3 * (m.demand - m.order)]
    losses = [np.maximum(x - demands + 1, 3 * (demands + 1 - x)) for x in range(31)]
    demand = drtsp.Continuous(m.demand, demands)
    result = drtsp.solve_piecewise(m, pieces, demand, 1, weights=WEIGHTS, risk=risk)
    assert result.objective == pytest.approx(min(measure(loss, WEIGHTS, risk) for loss in losses))


def test_bad_weights_and_risks_are_named():
    m = newsvendor()
    arguments = m, m.order, drtsp.Continuous(m.demand, [3, 4]), 1
    with pytest.raises(drtsp.InputError, match="weight -1"):
        drtsp.solve(*arguments, weights=[1, -1])
    with pytest.raises(drtsp.InputError, match="CVaR"):
        drtsp.solve(*arguments, risk=0.9)


@pytest.mark.filterwarnings("error")
def test_an_unused_probability_column_is_warned_of():
    model = pyo.ConcreteModel()
    model.d = pyo.Param(mutable=True)
    model.x, model.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.meet = pyo.Constraint(expr=model.x + model.y >= model.d)
    model.cost = pyo.Objective(expr=model.x + 2 * model.y)
    table = {"d": [8, 10, 15], "Probability": [0.1, 0.1, 0.8]}
    problem = model, model.x, drtsp.Continuous(model.d, table), 0
    with pytest.warns(UserWarning, match="'Probability' is not used"):
        drtsp.solve(*problem)
    assert drtsp.solve(*problem, weights=table["Probability"]).objective == pytest.approx(15)
