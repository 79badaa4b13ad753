"""Section 5: which reformulation to use, and whether it is exact."""

from dataclasses import dataclass, replace

from drtsp._twostage.cost_variables import without_cost_variables
from drtsp._twostage.equalities import with_relaxed_equalities
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import GENERAL, NONCONVEX, PIECEWISE, conditions
from drtsp._twostage.reformulations.definition import Reformulation


@dataclass(frozen=True)
class Choice:
    """A reformulation, and the `reason` why it is exact or which of its conditions fail.

    Build it for `problem`, which may be a rewritten form of the user's with the same costs.
    """

    reformulation: Reformulation
    exact: bool
    reason: str
    problem: TwoStageProblem

    @property
    def label(self) -> str:
        return f"({self.reformulation.number})"

    def __str__(self) -> str:
        return f"{self.label}: {self.reason}."


def choose(problem: TwoStageProblem) -> Choice:
    choice = _choose_as_written(problem := without_cost_variables(problem))
    relaxed = None if choice.exact else with_relaxed_equalities(problem)
    if relaxed and (other := _choose_as_written(relaxed)).exact:
        reason = ", once the equalities in which a surplus never pays are read as inequalities"
        return replace(other, reason=other.reason + reason)
    return choice


def _choose_as_written(problem: TwoStageProblem) -> Choice:
    if not problem.form.has_linear_recourse:
        return _first_suited(problem, NONCONVEX)
    choice = _first_suited(problem, PIECEWISE if problem.piecewise else GENERAL)
    if not choice.exact and problem.form.is_piecewise_maximum:
        return _first_suited(problem, PIECEWISE)
    return choice


def _first_suited(problem: TwoStageProblem, reformulations: list[Reformulation]) -> Choice:
    chosen = next(each for each in reformulations if each.suits(problem))
    if not problem.moving.any() and problem.movable.any():
        reason = "exact, as only constraints without recourse can move, and each holds on its own"
        return Choice(GENERAL[-1], True, reason, problem)
    if not problem.moving.any():
        reason = "exact, as no parameter can move and it is the sample average (8)"
        return Choice(replace(chosen, generated=False), True, reason, problem)
    if failures := [text for condition in chosen.conditions if (text := condition(problem))]:
        if not conditions.monotone(problem):
            reason = "exact, as the cost is monotone in each parameter and one corner is the worst"
            return Choice(chosen, True, reason, problem)
        reason = f"a bound, as {chosen.theorem} does not apply: {'; '.join(failures)}"
        return Choice(chosen, False, reason, problem)
    trusted = problem.integral and any(
        condition(replace(problem, integral=False)) for condition in chosen.conditions
    )
    reason = f"exact by {chosen.theorem}, as {chosen.setting}"
    return Choice(chosen, True, reason + " (integrality as declared)" * trusted, problem)
