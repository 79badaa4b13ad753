"""A copy of the recourse for every vertex of every ball: (19) and (38) as they are printed."""

import math

import numpy as np

from drtsp._twostage.deterministic_equivalent import ScenarioProgram
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.scenarios.candidates import Candidates
from drtsp._twostage.signs import Signs
from drtsp.solver._program import Program

_MOST_FOR_EACH_SAMPLE = 1024


def can_list_scenarios(problem: TwoStageProblem) -> bool:
    """Whether a modest number of points holds the worst case of every decision."""
    limit = max(_MOST_FOR_EACH_SAMPLE, 2 * len(problem.binary) + 1)
    return all(each.finite and each.at_most(limit) for each in _candidates(problem))


def list_scenarios(problem: TwoStageProblem, scenarios: ScenarioProgram) -> None:
    for sample, candidates in enumerate(_candidates(problem)):
        scenarios.add(sample, (patch.end for patch in candidates.patches()))


def every_scenario(problem: TwoStageProblem) -> Program:
    scenarios = ScenarioProgram(problem)
    list_scenarios(problem, scenarios)
    return scenarios.program


def is_cut_by_support(problem: TwoStageProblem) -> bool:
    support, theta = problem.ball.support, problem.ball.theta
    nearest = np.minimum(problem.samples - support.lower, support.upper - problem.samples)
    return bool((problem.moving & ~support.binary & (nearest < theta * support.scale)).any())


def _candidates(problem: TwoStageProblem) -> list[Candidates]:
    # (19) and (38) list even the moves that cannot raise the cost. Other lists omit them for size.
    harmful = Signs(problem.moving, problem.moving)
    many_flips = any(region.flips > 1 for region in problem.regions)
    printed = math.isfinite(problem.ball.norm) and problem.form.has_linear_recourse
    if not printed or many_flips or is_cut_by_support(problem):
        harmful = problem.harmful
    return [Candidates(problem, region, harmful) for region in problem.regions]
