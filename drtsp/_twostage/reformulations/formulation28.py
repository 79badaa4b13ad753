"""(28): binary parameters of the constraints stay put for θ < 1, and all do their worst from 1."""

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
