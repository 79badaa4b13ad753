"""Continuous decisions, equalities and ranges, against one program with every vertex in it."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog

import drtsp
from drtsp._twostage.scenarios import adversary, dual_search, every_scenario

PARAMETERS, ROWS, SAMPLES = 4, 3, 2


def vertices(sample, binary, theta, norm, room):
    if binary:
        corners = np.array(list(itertools.product((0, 1), repeat=len(sample))))
        return corners[np.linalg.norm(corners - sample, norm, axis=1) <= theta]
    # The room is a whole number of halves and so is θ, which puts every vertex on this grid.
    steps = np.array(list(itertools.product(np.arange(-theta, theta + 0.1, 0.5), repeat=4)))
    if math.isinf(norm):
        steps = np.array(list(itertools.product((-min(theta, room), theta), repeat=4)))
    inside = (np.linalg.norm(steps, norm, axis=1) <= theta) & (steps >= -room).all(axis=1)
    return sample + steps[inside]


def check(seed):
    """0 ≤ Wy + (Tξ + H)(1, x) ≤ width, where a width of 0 is an equality."""
    random = np.random.default_rng(seed)
    binary, norm = seed % 2 == 0, random.choice([1, math.inf])
    theta = random.choice([1, 2]) if binary else 1.0
    room = random.choice([0, 0.5, 9])
    samples = random.integers(0, 2, (SAMPLES, PARAMETERS)) * (1.0 if binary else 0.0)
    W = np.hstack([random.uniform(-1, 1, (ROWS, 2)), np.eye(ROWS), -np.eye(ROWS)])
    top = np.where(random.random(W.shape[1]) < 0.2, 2.0, np.inf)
    T = random.uniform(-1, 1, (ROWS, PARAMETERS, 3)) * (random.random((ROWS, PARAMETERS, 3)) < 0.4)
    T[0, :, 0] += 0.1
    H, width = random.uniform(-2, 2, (ROWS, 3)), random.choice([0, 0, 1, np.inf], ROWS)
    c, q = random.uniform(-2, 1, 2), random.uniform(1, 3, W.shape[1])
    Q = random.uniform(-0.2, 0.2, (PARAMETERS, len(q))) * binary * (random.random(len(q)) < 0.3)

    m = pyo.ConcreteModel()
    m.xi = pyo.Param(range(PARAMETERS), mutable=True)
    m.x = pyo.Var([0, 1], bounds=(-1, 2))
    m.y = pyo.Var(range(len(q)), bounds=lambda _, k: (0, top[k]))
    xi, y = np.array([m.xi[k] for k in range(PARAMETERS)]), np.array([*m.y.values()])
    known = np.array([1, *m.x.values()], dtype=object)
    m.rows = pyo.Constraint(
        range(ROWS), rule=lambda _, i: (0, W[i] @ y + (xi @ T[i] + H[i]) @ known, width[i])
    )
    m.cost = pyo.Objective(expr=c @ known[1:] + (q + xi @ Q) @ y)

    left, right, sides = [], [], []
    for sample, eta in zip(samples, np.eye(SAMPLES), strict=True):
        for point in vertices(sample, binary, theta, norm, room):
            rows = np.hstack([point @ T + H, np.zeros((ROWS, SAMPLES))])
            left += [-rows[:, 1:], rows[:, 1:], [[0, 0, *-eta]]]
            right.append(np.vstack([-W, W, q + point @ Q]))
            sides += [*rows[:, 0], *(np.minimum(width, 1e6) - rows[:, 0]), 0]
    truth = linprog(
        [*c, *[1 / SAMPLES] * SAMPLES, *np.zeros(len(q) * len(right))],
        np.hstack([np.vstack(left), block_diag(*right)]),
        sides,
        bounds=[(-1, 2)] * 2 + [(None, None)] * SAMPLES + [(0, end) for end in top] * len(right),
    )
    truth = math.inf if truth.status == 2 else truth.fun

    uncertain = drtsp.Binary(m.xi, samples)
    if not binary:
        uncertain = drtsp.Continuous(m.xi, samples, support=(-room, None))
    for method in ("auto", "exact"):
        result = drtsp.solve(m, m.x, uncertain, theta, norm, method)
        assert result.bound - 1e-6 <= truth <= result.objective + 1e-6
        assert not result.exact or result.objective == pytest.approx(truth, abs=1e-5)
        if result.decision:
            assert drtsp.worst_case(m, m.x, uncertain, theta, norm).bound <= result.objective + 1e-6
    assert result.exact or result.status == "infeasible"


@pytest.mark.parametrize("seed", range(10))
def test_small_problems(seed):
    check(seed)


@pytest.mark.parametrize("seed", range(10, 20))
def test_the_methods_for_large_problems(seed, monkeypatch):
    monkeypatch.setattr(adversary, "FEW", 2)
    monkeypatch.setattr(dual_search, "FEW", 2)
    monkeypatch.setattr(every_scenario, "_MOST_FOR_EACH_SAMPLE", 1)
    check(seed)
