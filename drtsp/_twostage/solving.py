"""Solve a problem: by its reformulation where that is exact, and otherwise with two bounds."""

import math
from dataclasses import replace
from typing import Any

from drtsp._errors import InputError
from drtsp._twostage.affine_policies import offer_affine_policies, suits_affine_policies
from drtsp._twostage.bounds import Bounds, decision_in
from drtsp._twostage.choice import Choice, choose
from drtsp._twostage.corners import at_worst_corners
from drtsp._twostage.deterministic_equivalent import one_copy_each
from drtsp._twostage.infeasibility import explain_infeasibility
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.results import Result
from drtsp._twostage.scenarios.adversary import Adversary
from drtsp._twostage.scenarios.every_scenario import can_list_scenarios
from drtsp._twostage.scenarios.generation import ScenarioGeneration
from drtsp._twostage.separable import solve_separable
from drtsp._twostage.substitution import with_substitution
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status, Watcher
from drtsp.solver._program import Program, ProgramSolution
from drtsp.solver._program_pyomo import as_pyomo
from drtsp.solver._program_solver import ProgramSolver

METHODS = ("auto", "exact", "literal")
# The share of the time limit that the upper bound may use; the rest is for the lower bound.
_UPPER_BOUND_SHARE = 0.6
# The largest recourse cost over the median. From about 2e8, HiGHS's MIP optima can be wrong.
_WIDEST_COST_SPREAD = 5e7


def solve_problem(
    problem: TwoStageProblem, method: str, options: SolverOptions, watch: Watcher | None = None
) -> Result:
    if method not in METHODS:
        raise InputError(f"method should be one of {', '.join(METHODS)}, not {method!r}")
    deadline, literal, bounds = Deadline(options.time_limit), method == "literal", Bounds()
    given = problem
    problem = problem.weighted_only() if literal else problem.merged()
    form, choice = problem.form, choose(problem)
    problem = choice.problem
    if not choice.exact:
        status, formulation = _between_bounds(
            problem, choice, bounds, method, options, deadline, watch
        )
    elif choice.reformulation.generated and not literal:
        status = ScenarioGeneration(
            problem, bounds, options, deadline, proving=True, watch=watch
        ).run()
        if status is Status.OPTIMAL and not bounds.are_closed(options.gap):
            status = Status.FAILED
        formulation = str(choice)
    elif not literal and (
        choice.reformulation.program is one_copy_each or not problem.moving.any()
    ):
        separable = at_worst_corners(problem) or problem
        status, method_used = solve_separable(separable, bounds, options, deadline, watch)
        formulation = f"{choice} {method_used}".strip()
    else:
        program = choice.reformulation.program(problem)
        solution = _offer(problem, program, bounds, options, deadline, literal)
        status, bounds.lower, formulation = solution.status, solution.bound, str(choice)
        bounds.settle(status)
    if bounds.are_crossed():
        status, bounds = Status.FAILED, Bounds()
        formulation = f"{choice} The solver contradicted itself; bring the numbers closer to 1."
    exact = status is Status.OPTIMAL and (choice.exact or bounds.are_closed(options.gap))
    if _is_badly_scaled(problem, choice):
        exact, bounds.lower = False, -math.inf
        if status in (Status.INFEASIBLE, Status.UNBOUNDED):
            status, bounds = Status.FAILED, Bounds()
        formulation = (
            f"{choice.label}: a bound, as one recourse cost is {problem.form.cost_spread:.0e} "
            "times the median, and a search over integers then proves nothing; lower the largest "
            "penalties."
        )
    if status is Status.INFEASIBLE:
        formulation = f"{formulation} {explain_infeasibility(given, deadline)}".strip()
    decision = (
        None if bounds.x is None else dict(zip(form.first.names, bounds.x.tolist(), strict=True))
    )
    ends = (float(end * form.unit) + 0.0 for end in (bounds.upper, min(bounds.lower, bounds.upper)))
    return Result(status, next(ends), next(ends), exact, formulation, decision)


def pyomo_form(problem: TwoStageProblem) -> Any:
    """The chosen reformulation in full, with the objective in the user's sense and units."""
    import pyomo.environ as pyo

    choice, unit = choose(problem.weighted_only()), problem.form.unit
    program = choice.reformulation.program(choice.problem)
    program.costs = [cost * unit for cost in program.costs]
    model = as_pyomo(program, f"formulation_{choice.reformulation.number}")
    model.total_cost.sense = pyo.maximize if unit < 0 else pyo.minimize
    model.doc = str(choice)
    return model


def upper_bound(
    problem: TwoStageProblem,
    bounds: Bounds,
    options: SolverOptions,
    deadline: Deadline,
    literal: bool = False,
) -> Status:
    """Tighten `bounds` with one recourse decision for each ball, and return that solve's status.

    If that program is infeasible, try again with the uncertain equalities substituted out.
    """
    status = _offer(problem, one_copy_each(problem), bounds, options, deadline, literal).status
    if status is Status.INFEASIBLE and (form := with_substitution(problem.form)):
        program = one_copy_each(replace(problem, form=form))
        status = _offer(problem, program, bounds, options, deadline, literal).status
        return Status.INFEASIBLE if status is Status.OPTIMAL else status
    return status


def _is_badly_scaled(problem: TwoStageProblem, choice: Choice) -> bool:
    """Whether a MIP has costs of such different sizes in its rows that its bound is unreliable."""
    costs_in_rows = problem.moving.any() and (not choice.exact or math.isfinite(problem.ball.norm))
    integer = problem.form.first.integer.any() or problem.form.recourse.integer.any()
    searched = integer and (costs_in_rows or problem.risk.weight)
    return bool(searched and problem.form.cost_spread > _WIDEST_COST_SPREAD)


def _between_bounds(
    problem: TwoStageProblem,
    choice: Choice,
    bounds: Bounds,
    method: str,
    options: SolverOptions,
    deadline: Deadline,
    watch: Watcher | None,
) -> tuple[Status, str]:
    early = Deadline(deadline.remaining * _UPPER_BOUND_SHARE)
    first = upper_bound(problem, bounds, options, early, method == "literal")
    if first is Status.UNBOUNDED:
        bounds.settle(first)
        return first, str(choice)
    # An infinite upper bound is useless, so even "auto" closes the gap if the scenarios are few.
    infinite = first is Status.INFEASIBLE
    proving = method == "exact" or (infinite and can_list_scenarios(problem))
    affine = method == "exact" and suits_affine_policies(problem)
    policy_cost, late = math.nan, False
    # Without an exact adversary, generation improves only the lower bound and may use all the
    # time, so the affine policies go first.
    if affine and not (
        bounds.x is not None and Adversary(problem, bounds.x, deadline).is_complete_everywhere()
    ):
        early = Deadline(deadline.remaining * _UPPER_BOUND_SHARE)
        policy_cost = offer_affine_policies(problem, bounds, options, early)
        affine, late = False, early.passed
    status = ScenarioGeneration(
        problem, bounds, options, deadline, proving=proving, watch=watch
    ).run()
    if affine and status in (Status.OPTIMAL, Status.FAILED) and not bounds.are_closed(options.gap):
        policy_cost = offer_affine_policies(problem, bounds, options, deadline)
        status = Status.OPTIMAL if bounds.are_closed(options.gap) else status
        late = deadline.passed
    sentence = f"{choice}"
    if infinite:
        sentence += " That bound is infinite."
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return status, f"{sentence} Scenarios inside the ball show that the problem is {status}."
    if bounds.upper == policy_cost:
        sentence += " The objective is that of an affine policy for each sample."
    if bounds.are_closed(options.gap):
        how = "column-and-constraint generation" if proving else "scenarios inside the ball"
        return status, f"{sentence} The answer is exact, as {how} closed the gap."
    if late or Status.TIME_LIMIT in (first, status):
        return Status.TIME_LIMIT, f"{sentence} The time ran out with the gap open."
    if infinite and bounds.x is not None and not proving:
        sentence += " The objective lets one variable absorb each equality's uncertainty."
    if proving:
        sentence += " Column-and-constraint generation could not close the gap."
    elif bounds.x is None or Adversary(problem, bounds.x, deadline).is_complete_everywhere():
        sentence += " The method 'exact' works to close the gap."
    return Status.FAILED if bounds.x is None else status, sentence


def _offer(
    problem: TwoStageProblem,
    program: Program,
    bounds: Bounds,
    options: SolverOptions,
    deadline: Deadline,
    literal: bool,
) -> ProgramSolution:
    solution = ProgramSolver(program, options, pyomo=literal).solve(deadline)
    if solution.values is not None:
        bounds.offer(decision_in(problem.form, solution), solution.objective)
    return solution
