"""Section 5: which reformulation to use, and whether it is exact."""

from dataclasses import dataclass, replace

from drtsp._twostage.problem import Problem
from drtsp._twostage.reformulations import GENERAL, PIECEWISE
from drtsp._twostage.reformulations.definition import Reformulation


@dataclass(frozen=True)
class Choice:
    """`reason` is why the reformulation is exact, or which conditions fail."""

    reformulation: Reformulation
    exact: bool
    reason: str

    @property
    def label(self) -> str:
        return f"({self.reformulation.number})"

    def __str__(self) -> str:
        return f"{self.label}: {self.reason}."


def choose(problem: Problem) -> Choice:
    choice = _first_suited(problem, PIECEWISE if problem.piecewise else GENERAL)
    if not choice.exact and problem.form.is_piecewise_maximum:
        return _first_suited(problem, PIECEWISE)
    return choice


def _first_suited(problem: Problem, reformulations: list[Reformulation]) -> Choice:
    chosen = next(each for each in reformulations if each.suits(problem))
    if not problem.moving.any() and any(region.moving.any() for region in problem.regions):
        reason = "exact, as only constraints without recourse can move, and each holds on its own"
        return Choice(GENERAL[-1], True, reason)
    if not problem.moving.any():
        reason = "exact, as no parameter can move and it is the sample average (8)"
        return Choice(replace(chosen, generated=False), True, reason)
    if failures := [text for condition in chosen.conditions if (text := condition(problem))]:
        reason = f"a bound, as {chosen.theorem} does not apply: {'; '.join(failures)}"
        return Choice(chosen, False, reason)
    trusted = problem.integral and any(
        condition(replace(problem, integral=False)) for condition in chosen.conditions
    )
    reason = f"exact by {chosen.theorem}, as {chosen.setting}"
    return Choice(chosen, True, reason + " (integrality as declared)" * trusted)
