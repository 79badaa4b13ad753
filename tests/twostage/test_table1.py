"""Every row of Table 1 against (5a) by brute force, and the bounds where its conditions fail."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp.solver import solve_model
from tests.twostage.definition import DECISIONS, random_case, supremum

INF = math.inf
EXACT = [
    # formulation, parameters, theta, norm, one sign in each column of T(x)
    ("(9)", "cT cQ", 0.6, INF, True),
    ("(9)", "cT cG", 0.6, INF, True),
    ("(15)", "cQ cQG", 0.9, 1, False),
    ("(15)", "cQ cQG", 0.9, 2, False),
    ("(15)", "cQ cQ", 0.9, 3, False),
    ("(15)", "cQ cQ", 0.9, INF, False),
    ("(19)", "cT cT", 0.8, 1, False),
    ("(28)", "bT bT cQ", 0.7, INF, False),
    ("(28)", "bT bT cQ", 1.0, INF, True),
    ("(29)", "bQ bQ cT", 0.7, INF, True),
    ("(29)", "bG bG cT", 1.0, INF, True),
    ("(33)", "bG bG bG", math.sqrt(2), 2, False),
    ("(33)", "bG bG cG", 1.3, 2, False),
    ("(38)", "bT bT bT", 1.0, 1, False),
    ("(38)", "bT bT bT", 1.4, 2, False),
]
ONLY_BOUNDS = [
    # parameters, theta, norm, the cause named, whether the method "exact" closes the gap
    ("cT cT", 0.8, INF, "both signs", True),
    ("cT cQ", 0.8, INF, "both signs", True),
    ("cT cQ", 0.8, 1, "∞-norm", True),
    ("cTG cT", 0.8, INF, "both the objective and the constraints", True),
    ("cTQ", 0.8, INF, "both the objective and the constraints", True),
    ("bTQ bT bQ", 1.0, INF, "both the objective and the constraints", True),
    ("bT bT bT", 2.0, 1, "∞-norm", True),
    ("bQ bQ bQ", 1.5, 2, "integral", True),
    ("bT bT cQ", 1.3, 2, "∞-norm", True),
    ("bT bQ cT", 1.5, 1, "∞-norm", True),
    ("cT cT", 0.8, 2, "∞-norm", False),
]


def near(truth):
    return pytest.approx(truth, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("label", "kinds", "theta", "norm", "signed"), EXACT)
def test_a_theorem_gives_the_brute_force_optimum(label, kinds, theta, norm, signed, seed):
    case = random_case(seed, kinds, signed=signed, boxed=seed == 2)
    result = case.solve(theta, norm)
    assert result.formulation.startswith(f"{label}: exact by")
    assert (result.status, result.exact) == ("optimal", True)
    assert result.objective == near(case.optimum(theta, norm))
    assert result.bound == pytest.approx(result.objective, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize(("label", "kinds", "theta", "norm", "signed"), EXACT)
def test_the_pyomo_form_has_the_same_optimum(label, kinds, theta, norm, signed):
    case = random_case(3, kinds, signed=signed)
    expected = pytest.approx(case.solve(theta, norm).objective, rel=1e-5)
    assert case.solve(theta, norm, method="literal").objective == expected
    model = case.model()
    built = drtsp.reformulate(model, model.x, case.uncertain(model), theta, norm)
    assert built.doc.startswith(label)
    if not hasattr(built, "cone"):
        assert solve_model(built).objective == expected


@pytest.mark.parametrize("seed", [2, 3, 4])
@pytest.mark.parametrize(("kinds", "theta", "norm", "cause", "closes"), ONLY_BOUNDS)
def test_bounds_enclose_the_truth_where_a_condition_fails(kinds, theta, norm, cause, closes, seed):
    case = random_case(seed, kinds, signed=False, boxed=seed == 2)
    truth = case.optimum(theta, norm)
    for method in ("auto", "exact"):
        result = case.solve(theta, norm, method=method)
        assert cause in result.formulation
        assert result.bound - 1e-4 <= truth <= result.objective + 1e-6
        assert case.worst(np.array([*result.decision.values()]), theta, norm) <= (
            result.objective + 1e-6
        )
        assert not result.exact or result.objective == near(truth)
    assert result.exact or not closes


@pytest.mark.parametrize(("kinds", "theta", "norm"), [row[:3] for row in ONLY_BOUNDS])
def test_each_failing_condition_does_open_a_gap(kinds, theta, norm):
    cases = (random_case(seed, kinds, signed=False, boxed=seed == 2) for seed in (2, 3, 4))
    assert not all(case.solve(theta, norm).exact for case in cases)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("label", "norm"), [("(29)", INF), ("(33)", 1)])
def test_binary_prices_of_one_sign_are_exact(label, norm, seed):
    case = random_case(seed, "bQ bQ")
    case.Q = np.abs(case.Q)
    result = case.solve(2, norm)
    assert result.formulation.startswith(label)
    assert result.exact
    assert result.objective == near(case.optimum(2, norm))


@pytest.mark.parametrize("norm", [1, 2, INF])
def test_a_radius_of_zero_is_the_sample_average_whatever_fails(norm):
    case = random_case(3, "cTQ cT bTQ", signed=False)
    result = case.solve(0, norm)
    assert (result.exact, "sample average" in result.formulation) == (True, True)
    assert result.objective == pytest.approx(case.optimum(0, norm))


def two_routes(delay):
    """One unit takes the cheaper of two routes, and `blocked` adds `delay` to a route's cost."""
    m = pyo.ConcreteModel()
    m.blocked = pyo.Param([0, 1], mutable=True)
    m.y = pyo.Var([0, 1], bounds=(0, None))
    m.one = pyo.Constraint(expr=m.y[0] + m.y[1] == 1)
    m.cost = pyo.Objective(expr=sum((1 + k + delay * m.blocked[k]) * m.y[k] for k in (0, 1)))
    return m, [drtsp.Binary(m.blocked, [[0, 0]])]


def test_integrality_is_never_assumed():
    # One flip makes the cheaper route cost 2; a share of a flip on each would make both cost 6.5.
    model, blocked = two_routes(10)
    result = drtsp.solve(model, [], blocked, 1, 1)
    assert (result.exact, result.bound, result.objective) == (False, 2, pytest.approx(6.5))
    assert drtsp.solve(model, [], blocked, 1, 1, "exact").objective == pytest.approx(2)


def test_integrality_can_be_declared():
    model, blocked = two_routes(1)
    result = drtsp.solve(model, [], blocked, 1, 1, integral=True)
    assert "exact by Theorem 5" in result.formulation
    assert "as declared" in result.formulation
    assert result.objective == pytest.approx(2)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("label", "kinds", "theta", "norm"),
    [
        *(("(21)", "cT cT", 0.7, norm) for norm in (1, 1.5, 2, INF)),
        ("(40)", "bT bT bT bT", math.sqrt(3), 2),
        ("(40)", "bT bT bT", 2, 1),
        ("(40)", "bT bT cT", 1.6, 2),
    ],
)
def test_piecewise_maxima(label, kinds, theta, norm, seed):
    case = random_case(seed, kinds, signed=False, boxed=seed == 2)

    def worst(x):
        known = np.append(1, x)

        def loss(points):
            return (points @ (case.T @ known).T + case.H @ known).max(axis=1)

        return case.c @ x + np.mean([supremum(loss, case, s, theta, norm) for s in case.samples])

    m = case.model()
    m.del_component(m.rows)
    m.del_component(m.y)
    m.cost.expr = sum(float(case.c[i]) * m.x[i] for i in m.x)
    known, xi = np.array([1, *m.x.values()], dtype=object), m.xi.index_set()
    pieces = [
        sum(m.xi[k] * (slopes[k] @ known) for k in xi) + offsets @ known
        for slopes, offsets in zip(case.T, case.H, strict=True)
    ]
    result = drtsp.solve_piecewise(m, pieces, case.uncertain(m), theta, norm)
    assert result.formulation.startswith(f"{label}: exact")
    assert result.exact
    assert result.objective == near(min(map(worst, DECISIONS)))
    found = drtsp.worst_case(m, m.x, case.uncertain(m), theta, norm, pieces=pieces)
    assert found.exact
    assert found.bound == pytest.approx(result.objective, rel=1e-6)


def test_a_cone_in_the_pyomo_form_is_the_dual_norm():
    case = random_case(0, "cQ cQ")
    model = case.model()
    built = drtsp.reformulate(model, model.x, case.uncertain(model), 0.5, norm=1.5)
    built.magnitude[0, 0], built.magnitude[0, 1], built.norm[0, 0] = 3, 4, (27 + 64) ** (1 / 3)
    assert pyo.value(built.cone[0].body) == pytest.approx(0, abs=1e-9)
