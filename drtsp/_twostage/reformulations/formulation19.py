"""(19): a copy of the recourse for each vertex of each 1-norm ball."""

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation
from drtsp._twostage.scenarios.every_scenario import can_list_scenarios, every_scenario


def _suits(problem: TwoStageProblem) -> bool:
    return (
        problem.ball.norm == 1
        and not conditions.in_objective(problem).any()
        and not (conditions.in_constraints(problem) & problem.binary).any()
        and can_list_scenarios(problem)
    )


REFORMULATION = Reformulation(
    19,
    "Theorem 3",
    "the norm is 1 and only continuous parameters of the constraints can move",
    _suits,
    program=every_scenario,
    generated=True,
)
