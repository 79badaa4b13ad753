"""Every solver gives the same answers, and takes its options."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import drtsp
from drtsp import InputError
from drtsp.solver import SolverOptions, solve_model
from drtsp.solver._model_files import write_model
from drtsp.solver._options import Deadline
from drtsp.solver._program import Program
from drtsp.solver._program_solver import ProgramSolver
from drtsp.solver._terms import Terms
from tests.solver.models import (
    DEMANDS,
    INTERFACES,
    NEWSVENDOR_COST,
    ONE_OF_EACH,
    exact_market_split,
    needing,
    newsvendor,
)

pytestmark = pytest.mark.filterwarnings("ignore:Using the Community license")


@pytest.mark.parametrize("name", INTERFACES)
def test_a_name_and_an_object_give_the_optimum(name):
    model, made = newsvendor(), pyo.SolverFactory(name)
    demand = [drtsp.Continuous(model.demand, DEMANDS)]
    for solver in (name, made, made):
        result = drtsp.solve(model, [model.order], demand, 1, solver=solver, method="literal")
        assert (result.status, result.objective) == ("optimal", pytest.approx(NEWSVENDOR_COST))


@pytest.mark.parametrize(("most", "status"), [(2.9, "infeasible"), (3.1, "unbounded")])
@pytest.mark.parametrize("name", INTERFACES)
def test_a_ray_is_unbounded_only_beside_a_feasible_point(name, most, status):
    model = pyo.ConcreteModel()
    model.y = y = pyo.Var(range(3), bounds=(0, None))
    model.x = x = pyo.Var(range(5), bounds=(0, 1))
    # Together these ask for a total of 3.
    model.pairs = pyo.Constraint(range(5), rule=lambda _, i: x[i] + x[(i + 1) % 5] >= 1.2)
    model.total = pyo.Constraint(expr=sum(x.values()) <= most)
    model.first = pyo.Constraint(expr=y[0] + 2 * y[1] - y[2] >= 3)
    model.second = pyo.Constraint(expr=3 * y[2] - y[0] - y[1] >= -4)
    model.cost = pyo.Objective(expr=y[2] - y[0] - y[1] + sum(x.values()))
    assert solve_model(model, SolverOptions(name)).status == status


@pytest.mark.parametrize("name", [*ONE_OF_EACH, *needing("cplex", "appsi_cplex")])
def test_a_search_without_an_incumbent_stops_at_its_time_limit(name):
    model, patience = exact_market_split(), Deadline(20)
    outcome = solve_model(model, SolverOptions(name, time_limit=0.2))
    assert not patience.passed
    assert (outcome.status, outcome.has_solution) == ("time_limit", False)
    assert outcome.bound <= 50
    assert model.x[0].value is None


class Misreporting:
    """Gives a chosen point and ending, with the point's cost as its bound."""

    def __init__(self, condition, point):
        self.condition, self.point, self.options = condition, point, {}

    def available(self, exception_flag):
        return True

    def solve(self, model, **keywords):
        results = pyo.SolverFactory("highs").solve(model, load_solutions=False)
        results.solver.termination_condition = self.condition
        for entry in results.solution(0).variable.values():
            entry["Value"] = self.point
        results.problem.lower_bound = 3 * self.point
        return results


@pytest.mark.parametrize(
    ("condition", "point", "status", "objective"),
    [
        ("maxTimeLimit", 1, "time_limit", math.nan),
        ("maxTimeLimit", 7, "time_limit", 21),
        ("optimal", 1, "failed", math.nan),
    ],
)
def test_a_point_counts_only_if_feasible_and_is_no_bound(condition, point, status, objective):
    model = newsvendor()
    model.order.value = 4
    solver = Misreporting(pyo.TerminationCondition(condition), point)
    outcome = solve_model(model, SolverOptions(solver))
    assert (outcome.status, outcome.bound) == (status, -math.inf)
    assert outcome.objective == pytest.approx(objective, nan_ok=True)
    assert model.order.value == (point if outcome.has_solution else 4)


def test_a_fraction_is_not_an_integer_solution():
    model = newsvendor()
    model.order.domain = pyo.Integers
    solver = Misreporting(pyo.TerminationCondition.maxTimeLimit, 7.5)
    assert not solve_model(model, SolverOptions(solver)).has_solution


@pytest.mark.parametrize("name", needing("gurobipy", "gurobi_direct"))
def test_terms_that_a_solver_cannot_take_are_an_input_error(name):
    model = newsvendor()
    model.cubic = pyo.Constraint(expr=model.order**3 <= 8)
    with pytest.raises(InputError, match="cannot take this model's nonlinear terms"):
        solve_model(model, SolverOptions(name))


def covering(size=30):
    random, program = np.random.default_rng(0), Program()
    x = program.add_variables("x", size)
    for row in random.random((size, size)):
        program.require("cover", (x * row).total() - Terms.constants(np.ones(1)))
    program.costs.append(x * (1 + random.random(size)))
    return program


def test_a_point_under_a_loose_tolerance_is_not_an_answer():
    loose = SolverOptions(options={"primal_feasibility_tolerance": 0.5, "presolve": "off"})
    solution = ProgramSolver(covering(), loose).solve(Deadline(None))
    assert (solution.status, solution.values) == ("failed", None)


@pytest.mark.parametrize("pyomo", [False, True])
def test_options_and_the_log_reach_highs(pyomo, capfd):
    def solved(**keywords):
        solver = ProgramSolver(covering(), SolverOptions(**keywords), pyomo=pyomo)
        return solver.solve(Deadline(None)).status, capfd.readouterr().out

    assert solved() == ("optimal", "")
    assert solved(options={"simplex_iteration_limit": 1, "presolve": False})[0] == "failed"
    assert solved(options={"threads": 2})[0] == solved(options={"threads": 1})[0] == "optimal"
    assert "Optimal" in solved(tee=True)[1]


@pytest.mark.parametrize("name", ["highs", "appsi_highs"])
def test_a_solver_object_is_obeyed_and_left_as_it_was(name):
    solver, own = pyo.SolverFactory(name), {"simplex_iteration_limit": 1, "presolve": "off"}
    solver.options.update(own)
    for options, status in [({}, "failed"), ({"simplex_iteration_limit": 999}, "optimal")]:
        chosen = SolverOptions(solver, time_limit=60, options=options)
        assert ProgramSolver(covering(), chosen).solve(Deadline(60)).status == status
        assert dict(solver.options.items()) == own


@pytest.mark.parametrize("name", INTERFACES)
def test_an_unknown_option_is_named(name):
    with pytest.raises(InputError, match=r"solver options: .*'nonesuch'"):
        solve_model(newsvendor(), SolverOptions(name, options={"nonesuch": 1}))


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"options": {"presolve": "maybe"}}, "does not take 'maybe' for 'presolve'"),
        ({"options": {"mip_rel_gap": 0.1}}, "set gap itself"),
        ({"name": "gurobi", "options": {"TimeLimit": 5}}, "set time_limit itself"),
        ({"options": {"objective_bound": 3}}, "would change the problem"),
        ({"options": ["presolve"]}, "must map names to values"),
        ({"name": 3}, "must be a name"),
    ],
)
def test_bad_options_are_refused_at_once(keywords, cause):
    with pytest.raises(InputError, match=cause):
        SolverOptions(**keywords)


@pytest.mark.parametrize("method", ["auto", "literal"])
@pytest.mark.parametrize(("bounds", "values"), [((0.2, 0.8), ()), ((1.2, 3.7), (2, 3))])
def test_an_unused_integer_keeps_to_its_bounds(method, bounds, values):
    model = newsvendor()
    model.unused = pyo.Var(bounds=bounds, domain=pyo.Integers)
    demand = [drtsp.Continuous(model.demand, DEMANDS)]
    result = drtsp.solve(model, [model.order, model.unused], demand, 1, method=method)
    assert result.status == ("optimal" if values else "infeasible")
    assert not values or result.decision["unused"] in values


@pytest.mark.parametrize("suffix", [".lp", ".LP", ".mps"])
def test_writing_a_model_says_nothing(suffix, tmp_path, caplog):
    write_model(newsvendor(), tmp_path / f"model{suffix}")
    assert "meet" in (tmp_path / f"model{suffix}").read_text()
    assert not caplog.records
