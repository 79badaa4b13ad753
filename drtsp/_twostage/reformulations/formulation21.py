"""(21): each piece gains θ times the dual norm of its slopes aᵢ(x)."""

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations.definition import Reformulation


def _suits(problem: TwoStageProblem) -> bool:
    return problem.form.is_piecewise_maximum


REFORMULATION = Reformulation(
    21,
    "Proposition 4",
    "the loss is a maximum of affine pieces",
    _suits,
)
