"""(9): each row is tightened by θ|T(x)|e, and the cost gains θ‖Qᵀy‖₁. Also the fallback bound."""

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation


def _suits(problem: TwoStageProblem) -> bool:
    return True


REFORMULATION = Reformulation(
    9,
    "Theorem 1",
    "the norm is ∞, the uncertainty is separable and each column of T(x) has one sign",
    _suits,
    (conditions.infinity_norm, conditions.separable, conditions.one_sign),
)
