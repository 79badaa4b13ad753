"""(33), corrected: the cost gains ⌊θ^p⌋λ + eᵀσ, with a scalar λ and with λ, σ ≥ 0."""

import math

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation


def _suits(problem: TwoStageProblem) -> bool:
    return (
        math.isfinite(problem.ball.norm)
        and not conditions.in_constraints(problem).any()
        and bool((conditions.in_objective(problem) & problem.binary).any())
    )


REFORMULATION = Reformulation(
    33,
    "Theorem 5",
    "only parameters of the objective can move and the worst prices are binary",
    _suits,
    (conditions.integral,),
)
