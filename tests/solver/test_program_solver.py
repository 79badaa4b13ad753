import itertools

import numpy as np
import pytest

from drtsp.solver._options import Deadline
from drtsp.solver._program import Program
from drtsp.solver._program_solver import ProgramSolver
from drtsp.solver._terms import Terms


def nearest_point(target, exponent, *, total, integer=False):
    """Minimise ‖v - target‖ over the v with this total."""
    program = Program()
    v = program.add_variables("v", len(target), -10, 10, integer=integer)
    program.require("total", v.total() - Terms.constants(np.array([total])), True)
    program.costs.append(program.norm(v - Terms.constants(target), exponent))
    return program


@pytest.mark.parametrize("exponent", [1.01, 1.5, 2, 3, 50, np.inf])
def test_a_cone_is_bounded_from_both_sides(exponent):
    target = np.random.default_rng(0).uniform(-1, 1, 20)
    truth = np.linalg.norm(np.full(20, (30 - target.sum()) / 20), exponent)
    solution = ProgramSolver(nearest_point(target, exponent, total=30.0)).solve(Deadline(None))
    assert solution.status == "optimal"
    assert solution.bound - 1e-9 <= truth <= solution.objective + 1e-9
    assert solution.objective == pytest.approx(solution.bound, rel=1e-7)


@pytest.mark.parametrize("pyomo", [False, True])
@pytest.mark.parametrize("exponent", [1.5, 2, 4])
def test_integers_under_a_cone(exponent, pyomo):
    target = np.random.default_rng(1).uniform(-2, 2, 3)
    points = np.array([v for v in itertools.product(range(-10, 11), repeat=3) if sum(v) == 4])
    program = nearest_point(target, exponent, total=4.0, integer=True)
    solution = ProgramSolver(program, pyomo=pyomo).solve(Deadline(None))
    assert solution.status == "optimal"
    truth = np.linalg.norm(points - target, exponent, axis=1).min()
    assert solution.objective == pytest.approx(truth)


def test_a_solver_follows_a_growing_program():
    program = Program()
    first = program.add_variables("first", 1, 1)
    program.costs.append(first)
    solver = ProgramSolver(program)
    assert solver.solve(Deadline(None)).objective == 1
    program.require("above", first - program.add_variables("second", 1, 2.5, integer=True))
    assert solver.solve(Deadline(None)).objective == 3
    assert solver.solve(Deadline(0)).status == "time_limit"
    program.require("impossible", -first)
    assert solver.solve(Deadline(None)).status == "infeasible"
