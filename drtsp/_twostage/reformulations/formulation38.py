"""(38): a copy of the recourse for each sample, and for each single flip of it."""

import math

from drtsp._norms import flip_budget
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation
from drtsp._twostage.scenarios.every_scenario import every_scenario


def _suits(problem: TwoStageProblem) -> bool:
    ball, uncertain = problem.ball, conditions.in_constraints(problem)
    return (
        math.isfinite(ball.norm)
        and not conditions.in_objective(problem).any()
        and bool(uncertain.any() and problem.binary[uncertain].all())
        and flip_budget(ball.theta, ball.norm, int(uncertain.sum())) <= 1
    )


REFORMULATION = Reformulation(
    38,
    "Theorem 6",
    "only binary parameters of the constraints can move and the radius allows one flip",
    _suits,
    program=every_scenario,
    generated=True,
)
