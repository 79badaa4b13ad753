"""Solve an exact reformulation that has one copy of the recourse for each sample."""

from drtsp._twostage.bounds import Bounds, decision_in
from drtsp._twostage.decomposition.l_shaped import LShaped
from drtsp._twostage.decomposition.oracle import Oracle
from drtsp._twostage.decomposition.selection import is_large, why_not_decomposed
from drtsp._twostage.decomposition.subproblems import Subproblems
from drtsp._twostage.deterministic_equivalent import one_copy_each
from drtsp._twostage.problem import TwoStageProblem
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status, Watcher
from drtsp.solver._program_solver import ProgramSolver


def solve_separable(
    problem: TwoStageProblem,
    bounds: Bounds,
    options: SolverOptions,
    deadline: Deadline,
    watch: Watcher | None,
) -> tuple[Status, str]:
    """Tighten `bounds`. Returns the status, and for a large problem a sentence on the method."""
    if not is_large(problem.form, len(problem.samples)):
        return _single_program(problem, bounds, options, deadline), ""
    reason = why_not_decomposed(problem.form, len(problem.samples), options)
    subproblems = None if reason else Subproblems.over(problem, problem.regions)
    if subproblems is not None:
        status = LShaped(problem, Oracle(subproblems), bounds, options, deadline, watch).run()
        if status is not Status.FAILED:
            return status, "Solved by L-shaped decomposition."
        reason = "the decomposition could not settle it"
    reason = reason or "the decomposition does not take this norm"
    status = _single_program(problem, bounds, options, deadline)
    return status, f"Solved as a single program, as {reason}."


def _single_program(
    problem: TwoStageProblem, bounds: Bounds, options: SolverOptions, deadline: Deadline
) -> Status:
    solution = ProgramSolver(one_copy_each(problem), options).solve(deadline)
    if solution.values is not None:
        bounds.offer(decision_in(problem.form, solution), solution.objective)
    bounds.lower = max(bounds.lower, solution.bound)
    bounds.settle(solution.status)
    return solution.status
