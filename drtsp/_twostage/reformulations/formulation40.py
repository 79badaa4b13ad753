"""(40), corrected: each piece gains ⌊θ^p⌋λ + eᵀσ."""

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations.definition import Reformulation


def _suits(problem: TwoStageProblem) -> bool:
    return problem.form.is_piecewise_maximum and bool((problem.form.in_rows & problem.binary).any())


REFORMULATION = Reformulation(
    40,
    "Proposition 9",
    "the loss is a maximum of affine pieces",
    _suits,
)
