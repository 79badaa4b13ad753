"""(29), corrected: the cost is (Qζ + q)ᵀy for θ < 1, and qᵀy + eᵀ(Qᵀy)₊ for θ ≥ 1."""

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation


def _suits(problem: TwoStageProblem) -> bool:
    return bool((problem.form.in_objective & problem.binary).any())


REFORMULATION = Reformulation(
    29,
    "Theorem 4(ii)",
    "the norm is ∞, each column of T(x) has one sign and the worst prices are binary",
    _suits,
    (conditions.infinity_norm, conditions.separable, conditions.one_sign, conditions.integral),
)
