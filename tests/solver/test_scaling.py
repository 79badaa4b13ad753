"""A change of units changes no answer, or is refused by name."""

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import drtsp
from drtsp import InputError
from drtsp.solver import solve_model
from drtsp.solver._options import Deadline
from drtsp.solver._program import Program
from drtsp.solver._program_solver import ProgramSolver
from drtsp.solver._scaling import needs_scaling
from drtsp.solver._terms import Terms
from tests.solver.models import DEMANDS, NEWSVENDOR_COST, newsvendor


def solve(model, **keywords):
    demand = [drtsp.Continuous(model.demand, DEMANDS)]
    return drtsp.solve(model, [model.order], demand, 1, **keywords)


@pytest.mark.parametrize("method", ["auto", "literal", "exact"])
@pytest.mark.parametrize("unit", [1e-9, 1e-12, 1e-15])
def test_an_order_in_small_units(unit, method):
    model = newsvendor(unit)
    result = solve(model, method=method)
    assert (result.objective, result.bound) == pytest.approx((NEWSVENDOR_COST,) * 2)
    assert model.order.value * unit == pytest.approx(11)


@pytest.mark.parametrize("pyomo", [False, True])
@pytest.mark.parametrize("integers", [0, 3])
@pytest.mark.parametrize("small", ["columns", "rows"])
@pytest.mark.parametrize("seed", range(4))
def test_random_units_leave_the_optimum(seed, small, integers, pyomo):
    random = np.random.default_rng(seed)
    matrix, cost, sides = random.random((8, 10)), 1 + random.random(10), 5 + 5 * random.random(8)
    integer = np.arange(10) < integers
    truth = milp(
        cost,
        constraints=LinearConstraint(matrix, sides),
        integrality=integer,
        bounds=Bounds(0, 3),
        options={"mip_rel_gap": 0},
    )
    units, factors = np.ones(10), np.ones(8)
    if small == "columns":
        units[3:] = 10.0 ** random.integers(-14, 0, 7)
    else:
        factors[1:] = 10.0 ** random.choice([0, -6, -9, -13], 7)
    program = Program()
    x = program.add_variables("x", 10, 0, 3 / units, integer=integer)
    rows = Terms.of(csr_array(matrix * units)).on(x.columns) - Terms.constants(sides)
    program.require("cover", rows * factors)
    program.costs.append(x * (cost * units))
    solution = ProgramSolver(program, pyomo=pyomo).solve(Deadline(None))
    assert (solution.objective, solution.bound) == pytest.approx((truth.fun,) * 2, rel=2e-6)
    assert (matrix @ (solution.values[1:] * units) >= sides - 1e-5).all()
    if not integers and not pyomo:
        reduced = cost - (solution.duals * factors) @ matrix
        dual_value = solution.duals * factors @ sides + 3 * np.minimum(reduced, 0).sum()
        assert dual_value == pytest.approx(truth.fun)


@pytest.mark.parametrize("method", ["auto", "literal"])
@pytest.mark.parametrize("factor", [1e-9, 1e-13])
def test_a_row_in_small_units_with_a_costless_slack(factor, method):
    model = newsvendor()
    model.over = pyo.Var(bounds=(0, None))
    model.meet.set_value(factor * (model.order + model.short - model.over) == factor * model.demand)
    demand = [drtsp.Continuous(model.demand, DEMANDS)]
    result = drtsp.solve(model, [model.order], demand, 0, method=method)
    costs = 10 + 2 * np.maximum(np.array(DEMANDS) - 10, 0)
    assert result.objective == pytest.approx(costs.mean())
    assert drtsp.evaluate(model, [model.order], demand).costs == pytest.approx(costs)


def test_only_a_wholly_small_row_or_column_needs_scaling():
    small_column = np.array([[1, 1e-9], [2, 0]])
    assert needs_scaling(csr_array(small_column))
    assert needs_scaling(csr_array(small_column.T))
    assert not needs_scaling(csr_array([[1, 1e-9, 0], [0, 2, 0]]))


def test_units_follow_a_growing_program():
    program, one = Program(), Terms.constants(np.ones(1))
    x = program.add_variables("x", 1)
    program.require("least", x * 1e-9 - one)
    program.costs.append(x * 1e-9)
    solver = ProgramSolver(program)
    assert solver.solve(Deadline(None)).values[1] == pytest.approx(1e9)
    program.require("more", x - one * 3e9)
    assert solver.solve(Deadline(None)).objective == pytest.approx(3)


def limited(unit):
    """No unit suits the order in both of its rows."""
    model = newsvendor(unit)
    model.spare = pyo.Var(bounds=(0, None))
    model.room = pyo.Constraint(expr=model.order + model.spare == 100 / unit)
    demand = [drtsp.Continuous(model.demand, DEMANDS)]
    return model, [model.order, model.spare], demand, 1


@pytest.mark.parametrize("method", ["auto", "literal"])
@pytest.mark.parametrize("unit", [1e-7, 1e-8, 1e-9, 1e-10, 1e-11])
def test_a_small_coefficient_beside_an_ordinary_one_is_kept(unit, method):
    assert drtsp.solve(*limited(unit), method=method).objective == pytest.approx(NEWSVENDOR_COST)


@pytest.mark.parametrize("method", ["auto", "literal"])
def test_a_coefficient_that_scaling_cannot_save_is_named(method):
    with pytest.raises(InputError, match=r"coefficient 1e-12 of 'order' in 'meet.* units"):
        drtsp.solve(*limited(1e-12), method=method)
    model = newsvendor(1e-12)
    model.order.domain = pyo.NonNegativeIntegers
    with pytest.raises(InputError, match="coefficient 1e-12 of 'order'"):
        solve(model, method=method)


def test_a_model_of_the_users_is_refused_and_not_scaled():
    with pytest.raises(InputError, match="coefficient 1e-09 of 'order' in 'meet'"):
        solve_model(newsvendor(1e-9))


@pytest.mark.parametrize(("coefficient", "most"), [(0.1 + 0.2 - 0.3, None), (1e-13, 100)])
def test_a_coefficient_that_cannot_matter_is_accepted(coefficient, most):
    model = newsvendor()
    model.order.setub(most)
    model.cap = pyo.Constraint(expr=model.short + coefficient * model.order <= 50)
    assert solve(model).objective == pytest.approx(NEWSVENDOR_COST)
    assert solve_model(model).objective == pytest.approx(10)
