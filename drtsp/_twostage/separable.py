"""Solve an exact reformulation that has one copy of the recourse for each sample."""

from drtsp._twostage.bounds import Bounds, decision_in
from drtsp._twostage.copies import one_copy_each
from drtsp._twostage.problem import Problem
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status, Watcher
from drtsp.solver._program_solver import ProgramSolver


def solve_separable(
    problem: Problem,
    bounds: Bounds,
    options: SolverOptions,
    deadline: Deadline,
    watch: Watcher | None,
) -> tuple[Status, str]:
    """Tighten `bounds`. Returns the status, and a sentence on the method if there is a choice."""
    solution = ProgramSolver(one_copy_each(problem), options).solve(deadline)
    if solution.values is not None:
        bounds.offer(decision_in(problem.form, solution), solution.objective)
    bounds.lower = solution.bound
    bounds.settle(solution.status)
    return solution.status, ""
