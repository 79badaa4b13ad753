"""Facility location as a plain Pyomo model gives the reference optima."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from tests.shared_files import SHARED, expected_rows, needs_shared


def table(name):
    return np.loadtxt(SHARED / "cases" / "small" / name, delimiter=",", skiprows=1)


def facility_model(sites, mean_demand):
    ids = [int(site) for site in sites[:, 0]]
    place = dict(zip(ids, sites[:, 2:], strict=True))
    m = pyo.ConcreteModel()
    m.up = pyo.Param(ids, mutable=True, initialize=1)
    m.demand = pyo.Param(ids, mutable=True, initialize=dict(zip(ids, mean_demand, strict=True)))
    m.open = pyo.Var(ids, domain=pyo.Binary)
    m.assign = pyo.Var(ids, ids, domain=pyo.NonNegativeReals)
    m.emergency = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.served = pyo.Constraint(ids, rule=lambda m, t: sum(m.assign[t, :]) + m.emergency[t] == 1)
    m.usable = pyo.Constraint(ids, ids, rule=lambda m, t, s: m.assign[t, s] <= m.up[s] * m.open[s])

    def unit_cost(t):
        shipping = sum(100 * np.linalg.norm(place[t] - place[s]) * m.assign[t, s] for s in ids)
        return shipping + 10000 * m.emergency[t]

    fixed = sum(cost * m.open[s] for s, cost in zip(ids, sites[:, 1], strict=True))
    m.cost = pyo.Objective(expr=fixed + sum(m.demand[t] * unit_cost(t) for t in ids))
    return m


@needs_shared
@pytest.mark.parametrize(
    "row", expected_rows("small"), ids=lambda row: f"{row['model']}-{row['norm']}-{row['theta']}"
)
def test_the_reference_rows(row):
    train, test = table("train.csv"), table("test.csv")
    m = facility_model(table("sites.csv"), train[:, 8:].mean(axis=0))
    sliding, binary = drtsp.Continuous(m.up, train[:, :8]), drtsp.Binary(m.up, train[:, :8])
    demand = drtsp.Continuous(m.demand, train[:, 8:])
    uncertain = {
        "12": [sliding, demand],
        "16": [demand],
        "22": [sliding],
        "23": [sliding],
        "30": [binary, demand],
        "42": [binary],
    }[row["model"]]
    result = drtsp.solve(m, [m.open], uncertain, float(row["theta"]), float(row["norm"]), "exact")
    assert result.exact
    assert result.objective == pytest.approx(float(row["objective"]), rel=2e-6)
    assert "|".join(str(s) for s in m.open if m.open[s].value == 1) == row["open_sites"]
    held_out = [drtsp.Binary(m.up, test[:, :8]), drtsp.Continuous(m.demand, test[:, 8:])]
    scored = drtsp.evaluate(m, [m.open], held_out)
    expected = [float(row[column]) for column in ("test_mean", "ci_low", "ci_high")]
    assert [scored.mean, scored.ci_low, scored.ci_high] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", [6, 7])
@pytest.mark.parametrize(("usual", "emergency"), [(1, 1e7), (1e-8, 0.1), (1e5, 1e9), (1, 1e9)])
def test_costs_of_any_size_give_the_optimum_or_no_claim(usual, emergency, seed):
    random = np.random.default_rng(seed)
    fixed, unit = random.uniform(1, 10, 4) * usual, random.uniform(1, 10, (4, 4)) * usual
    demands = random.uniform(0.1, 1, (3, 4))
    m = facility_model(np.arange(4.0).repeat(4).reshape(4, 4), np.ones(4))
    m.cost.expr = sum(fixed[s] * m.open[s] for s in m.open) + sum(
        m.demand[t]
        * (emergency * m.emergency[t] + sum(unit[t, s] * m.assign[t, s] for s in m.open))
        for t in m.open
    )

    def cost(opened):
        nearest = np.where(opened, unit, emergency).min(axis=1)
        return fixed @ opened + demands.mean(axis=0) @ nearest + 0.3 * np.linalg.norm(nearest)

    truth = min(map(cost, itertools.product((0, 1), repeat=4)))
    result = drtsp.solve(m, m.open, drtsp.Continuous(m.demand, demands), 0.3, 2)
    assert result.exact == (emergency / usual < 1e9)
    assert result.bound <= truth * (1 + 2e-6)
    assert truth <= result.objective * (1 + 2e-6)
