"""(28): the constraints' binary parameters are fixed for θ < 1, and at their worst for θ ≥ 1."""

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation


def _suits(problem: TwoStageProblem) -> bool:
    return bool((problem.form.in_rows & problem.binary).any())


REFORMULATION = Reformulation(
    28,
    "Theorem 4(i)",
    "the norm is ∞, the uncertainty is separable and each column of T(x) has one sign",
    _suits,
    (conditions.infinity_norm, conditions.separable, conditions.one_sign),
)
