"""The L-shaped method against the extensive form."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp._errors import InputError
from drtsp._risk import MEAN, CVaR, risk_value
from drtsp._threads import thread_count
from drtsp._twostage import scoring
from drtsp._twostage.bounds import Bounds
from drtsp._twostage.decomposition import batch_solver, cut_model, l_shaped, selection
from drtsp._twostage.decomposition.l_shaped import LShaped
from drtsp._twostage.decomposition.oracle import Oracle
from drtsp._twostage.decomposition.scenario_master import ScenarioMaster
from drtsp._twostage.decomposition.subproblems import Subproblems
from drtsp._twostage.deterministic_equivalent import one_copy_each
from drtsp._twostage.modelling.declaration import declare
from drtsp._twostage.recourse import RecourseSolver
from drtsp._twostage.solving import solve_problem
from drtsp.solver import SolverOptions, Status, _options
from drtsp.solver._options import Deadline
from drtsp.solver._program_solver import ProgramSolver

DECOMPOSED = "Solved by L-shaped decomposition."


@pytest.fixture(autouse=True)
def small_problems_count_as_large(monkeypatch):
    monkeypatch.setattr(selection, "_LEAST_SIZE", 0)
    monkeypatch.setattr(selection, "_LEAST_SCENARIOS", 0)
    monkeypatch.setattr(scoring, "_LEAST_POINTS", 0)
    monkeypatch.setattr(l_shaped, "_START_SIZE", 0)
    monkeypatch.setattr(l_shaped, "_SMALLEST_SUBSAMPLE", 3)
    monkeypatch.setattr(cut_model, "_MOST_GROUPS", 7)


def random_model(seed, *, complete=True, integer=False, bounded=True, costs=(0, 0), count=12):
    """Free and bounded variables, equalities, caps, and parameters in T(x), the sides and costs.

    The costs are between 10 to the powers `costs`.
    """
    random = np.random.default_rng(seed)

    def sized(*shape):
        return random.uniform(0.5, 2, shape) * 10.0 ** random.uniform(*costs, shape)

    def sparse(columns):
        return random.integers(-3, 4, columns) * (random.random(columns) < 0.6)

    def dot(numbers, variables):
        return sum(float(a) * v for a, v in zip(numbers, variables.values(), strict=True))

    m = pyo.ConcreteModel()
    m.side, m.price = pyo.Param(range(4), mutable=True), pyo.Param(range(2), mutable=True)
    m.share = pyo.Param(mutable=True)
    m.x = pyo.Var(range(4), bounds=lambda m, i: (-6 if i else None, 9 if bounded else None))
    m.x[1].domain = m.x[2].domain = pyo.Integers if integer else pyo.Reals
    ends = [(0, None), (0, 4), (-3, 5), (0, None), (None, None), (-9, 2)]
    m.y = pyo.Var(range(6), bounds=lambda m, i: ends[i])
    m.slack = pyo.Var(range(8), bounds=(0, None if complete else 1.5))
    m.rows = pyo.ConstraintList()
    m.rows.add(m.x[0] + m.x[1] >= -7.5)
    m.rows.add(m.y[0] <= 3 + m.share * m.x[3])
    m.rows.add(m.y[4] == m.y[1] - m.y[2] + m.x[2])
    for i in range(4):
        row = dot(sparse(4), m.x) + dot(sparse(6), m.y) + m.slack[i] - m.slack[4 + i]
        m.rows.add(row == m.side[i] if i == 0 else row >= m.side[i])
    signs = random.choice([-1, 1], 10, p=[0.3, 0.7])
    priced = float(sized(1)[0]) * (m.price[0] * (m.y[2] + m.x[1]) + m.price[1] * m.y[1])
    linear = dot(sized(4) * signs[:4], m.x) + dot(sized(6) * signs[4:], m.y)
    m.cost = pyo.Objective(expr=linear + priced + dot(6 * sized(8), m.slack) + 5)
    uncertain = [
        drtsp.Continuous(m.side, random.normal(0, 3, (count, 4))),
        drtsp.Continuous(m.price, random.normal(0, 1, (count, 2))),
        drtsp.Continuous(m.share, random.uniform(0.5, 1, count)),
    ]
    return m, m.x, uncertain


def random_problem(seed, risk=MEAN, **kinds):
    declaration = declare(*random_model(seed, **kinds))
    weights = np.random.default_rng(seed).uniform(0.1, 1, len(declaration.samples))
    return declaration.problem(0, math.inf, weights=weights, risk=risk)


def extensive(problem):
    return ProgramSolver(one_copy_each(problem), SolverOptions(gap=1e-9)).solve(Deadline(None))


def true_cost(problem, x):
    recourse = RecourseSolver(problem.form, x)
    costs = np.array([recourse.cost_at(point, Deadline(None)) for point in problem.samples])
    return problem.form.first_cost(x) + risk_value(problem.risk, costs, problem.weights)


def check(problem):
    """Hold `auto` to the extensive form, and return its result."""
    expected, result = extensive(problem), solve_problem(problem, "auto", SolverOptions())
    assert result.status == expected.status
    if result.status == "optimal":
        unit, x = problem.form.unit, np.array(list(result.decision.values()))
        close = {"rel": 2e-6, "abs": 1e-7 * unit}
        assert result.objective == pytest.approx(expected.objective * unit, **close)
        assert result.bound == pytest.approx(expected.objective * unit, **close)
        if not problem.moving.any():
            assert result.objective == pytest.approx(true_cost(problem, x) * unit, **close)
        assert (x == x.round())[problem.form.first.integer].all()
    return result


@pytest.mark.parametrize("risk", [MEAN, CVaR(0.7, 0.4), CVaR(0.9)], ids=str)
@pytest.mark.parametrize(("complete", "integer"), list(itertools.product([True, False], repeat=2)))
def test_random_problems_have_the_extensive_forms_optimum(complete, integer, risk):
    kinds = {"complete": complete, "integer": integer}
    results = [check(random_problem(seed, risk, **kinds)) for seed in range(3)]
    assert all(DECOMPOSED in result.formulation for result in results)


def test_unbounded_problems_end_as_the_extensive_form_does():
    results = [check(random_problem(seed, bounded=False)) for seed in range(3, 9)]
    assert {result.status for result in results} == {"optimal", "unbounded"}


@pytest.mark.parametrize("integer", [False, True])
def test_samples_that_no_one_decision_can_serve(integer):
    m = pyo.ConcreteModel()
    m.demand, m.y = pyo.Param(mutable=True), pyo.Var(bounds=(0, 1))
    m.x = pyo.Var(domain=pyo.Integers if integer else pyo.Reals)
    m.meet, m.cost = pyo.Constraint(expr=m.x + m.y == m.demand), pyo.Objective(expr=m.x + 2 * m.y)
    demand = drtsp.Continuous(m.demand, [0.7, 1.2, 1.6] if integer else [0, 0.5, 1.1])
    result = drtsp.solve(m, m.x, demand, 0)
    assert result.status == "infeasible" and DECOMPOSED in result.formulation


def test_a_recourse_without_a_cheapest_answer():
    m, x, uncertain = random_model(0)
    m.cost.expr -= 1000 * m.slack[1]
    assert check(declare(m, x, uncertain).problem(0, math.inf)).status == "unbounded"


@pytest.mark.parametrize("risk", [MEAN, CVaR(0.5, 0.5)], ids=str)
@pytest.mark.parametrize("kinds", [{}, {"integer": True}, {"complete": False}], ids=str)
def test_as_the_master_of_scenario_generation(kinds, risk, monkeypatch):
    m, x, (sides, *_) = random_model(1, count=5, **kinds)
    m.price.store_values(0.5)
    m.share = 0.5
    literal = drtsp.solve(m, x, sides, 0.5, 1, "literal", risk=risk)
    monkeypatch.delattr(ScenarioMaster, "as_single_program")
    result = drtsp.solve(m, x, sides, 0.5, 1, risk=risk)
    assert result.exact and result.objective == pytest.approx(literal.objective, rel=2e-6)


def test_scenario_generation_goes_on_where_the_decomposition_gives_up(monkeypatch):
    m, x, (sides, *_) = random_model(1, count=5)
    m.price.store_values(0.5)
    m.share = 0.5
    literal, run = drtsp.solve(m, x, sides, 0.5, 1, "literal"), LShaped.run
    monkeypatch.setattr(LShaped, "run", lambda self, x: run(self) if x is None else Status.FAILED)
    result = drtsp.solve(m, x, sides, 0.5, 1)
    assert result.exact and result.objective == pytest.approx(literal.objective, rel=2e-6)


@pytest.mark.parametrize("costs", [(-3, -3), (9, 9), (-3, 3), (3, 9), (-3, 9)], ids=str)
@pytest.mark.parametrize("integer", [False, True])
def test_costs_of_any_size(costs, integer):
    for seed in range(2):
        result = check(random_problem(seed, costs=costs, integer=integer))
        assert DECOMPOSED in result.formulation or costs == (-3, 9)


@pytest.mark.parametrize(
    ("norm", "binary", "decomposed"),
    [(math.inf, False, True), (1, False, True), (2, True, True), (2, False, False)],
)
def test_uncertain_prices(norm, binary, decomposed):
    m, x, _ = random_model(1)
    m.side.store_values(1.0)
    m.share = 0.5
    prices = np.random.default_rng(1).uniform(0, 1, (8, 2))
    uncertain = drtsp.Continuous(m.price, prices, support=(0, 1))
    if binary:
        uncertain = drtsp.Binary(m.price, prices.round())
    result = check(declare(m, x, uncertain).problem(1 if binary else 0.4, norm, True))
    assert (DECOMPOSED in result.formulation) == decomposed


def test_rows_move_to_their_worst_corner():
    m, x, (_, prices, share) = random_model(2)
    m.side[0], m.x[3].lb = 1.0, 0
    sides = np.random.default_rng(2).normal(0, 3, (12, 3))
    uncertain = [drtsp.Continuous([m.side[i] for i in (1, 2, 3)], sides), prices, share]
    problem, bounds = declare(m, x, uncertain).problem(0.3, math.inf), Bounds()
    oracle = Oracle(Subproblems.over(problem, problem.regions))
    assert LShaped(problem, oracle, bounds, SolverOptions(), Deadline(None)).run() == "optimal"
    assert bounds.upper == pytest.approx(extensive(problem).objective, rel=2e-6)


@pytest.mark.parametrize("dense_rows", [0, 100], ids=["HiGHS", "compiled"])
def test_scores_and_cuts_agree_with_one_program_at_a_time(dense_rows, monkeypatch):
    monkeypatch.setattr(batch_solver, "_MOST_DENSE_ROWS", dense_rows)
    seen = set()
    for seed in range(6):
        problem = random_problem(seed, complete=seed % 2 == 0)
        form, points, forever = problem.form, problem.samples, Deadline(None)
        decisions = np.random.default_rng(seed).uniform(-5, 4, (3, 4))
        truth = np.array(
            [[RecourseSolver(form, x).cost_at(p, forever) for p in points] for x in decisions]
        )
        oracle = Oracle(Subproblems.at(form, points))
        for x, costs in zip(decisions, truth, strict=True):
            assert scoring.recourse_costs(form, x, points) == pytest.approx(costs, abs=1e-7)
            planes = oracle.cuts(x, np.arange(len(points)), forever).planes
            heights, finite = planes[:, 0] + decisions @ planes[:, 1:].T, np.isfinite(costs)
            assert (heights <= truth + 1e-7)[:, finite].all()
            assert (heights <= 1e-7)[np.isfinite(truth) & ~finite].all()
            seen |= set(finite)
    assert seen == {True, False}


def test_the_compiled_simplex_leaves_no_ordinary_program_to_highs(monkeypatch):
    monkeypatch.delattr(batch_solver.BatchSolver, "_by_highs")
    problem, x = random_problem(0), np.ones(4)
    costs = scoring.recourse_costs(problem.form, x, problem.samples)
    assert problem.form.first_cost(x) + problem.weights @ costs == pytest.approx(
        true_cost(problem, x)
    )


def test_one_thread_and_two_give_the_same_bits(monkeypatch):
    problem, results = random_problem(4, count=200), []
    for threads in (1, 2):
        monkeypatch.setenv("DRTSP_THREADS", str(threads))
        assert thread_count() == threads
        results.append(solve_problem(problem, "auto", SolverOptions()))
    assert results[0] == results[1]
    monkeypatch.setenv("DRTSP_THREADS", "0")
    with pytest.raises(InputError, match="DRTSP_THREADS"):
        thread_count()


@pytest.mark.parametrize("kinds", [{}, {"integer": True}, {"risk": CVaR(0.8, 0.5)}], ids=str)
def test_a_stop_at_any_moment_brackets_the_optimum(kinds, monkeypatch):
    problem = random_problem(0, **kinds)
    optimum, unit, endings = extensive(problem).objective, problem.form.unit, set()
    # A clock that gains a second at each reading makes the moments repeatable.
    monkeypatch.setenv("DRTSP_THREADS", "1")
    monkeypatch.setattr(_options, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    for limit in [*range(0, 150, 15), 10**6]:
        result = solve_problem(problem, "auto", SolverOptions(time_limit=limit))
        assert result.bound / unit - 1e-7 <= optimum <= result.objective / unit + 1e-7
        if result.decision:
            x = np.array(list(result.decision.values()))
            assert result.objective / unit == pytest.approx(true_cost(problem, x))
        endings.add((result.status, result.decision is not None))
    assert endings == {("time_limit", False), ("time_limit", True), ("optimal", True)}


def test_the_gap_is_reported_as_it_closes():
    seen = []
    result = solve_problem(
        random_problem(0, costs=(3, 3)), "auto", SolverOptions(), lambda *e: seen.append(e)
    )
    objectives, bounds = np.array(seen).T
    assert list(objectives) == sorted(objectives, reverse=True) and bounds[0] < bounds[-1]
    assert seen[-1] == (result.objective, result.bound)


@pytest.mark.parametrize(("row", "unit"), [(1e-9, 1), (1, 1e-12), (1e-4, 1), (1e9, 1), (1, 1e9)])
def test_the_units_of_a_row_or_a_variable_change_no_answer(row, unit):
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(mutable=True)
    model.order, model.rush = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.meet = pyo.Constraint(expr=row * (model.order + unit * model.rush) >= row * model.demand)
    model.cost = pyo.Objective(expr=model.order + 2 * unit * model.rush)
    demand = drtsp.Continuous(model.demand, [8, 10, 15])
    result = drtsp.solve(model, model.order, demand, 0)
    assert (result.exact, result.objective) == (True, pytest.approx(10 + 2 * 5 / 3))
    assert drtsp.evaluate(model, model.order, demand).costs == pytest.approx([10, 10, 20])


@pytest.mark.parametrize("norm", [1, 2, math.inf])
def test_the_sample_average_is_decomposed_under_every_norm(norm):
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(mutable=True)
    model.order, model.rush = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.meet = pyo.Constraint(expr=model.order + model.rush >= model.demand)
    model.cost = pyo.Objective(expr=model.order + 2 * model.rush)
    result = drtsp.solve(model, model.order, drtsp.Continuous(model.demand, [8, 10, 15]), 0, norm)
    assert result.formulation.endswith(DECOMPOSED)
    assert result.objective == pytest.approx(10 + 2 * 5 / 3)
