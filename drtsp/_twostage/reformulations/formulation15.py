"""(15): the cost gains θ times the dual norm of Qᵀy."""

import math

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation


def _suits(problem: TwoStageProblem) -> bool:
    binary_prices = conditions.in_objective(problem) & problem.binary
    if math.isinf(problem.ball.norm) and (problem.form.in_use & problem.binary).any():
        return False  # Theorem 4 covers binary parameters, also at a radius that holds them still.
    return not conditions.in_constraints(problem).any() and not binary_prices.any()


REFORMULATION = Reformulation(
    15,
    "Theorem 2",
    "only continuous parameters of the objective can move",
    _suits,
)
