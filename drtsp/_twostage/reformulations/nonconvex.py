"""Integer recourse, and parameters that multiply y in a row.

Each sample still moves to its own worst point, but the theorems that rest on duality fail.
"""

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.reformulations import conditions
from drtsp._twostage.reformulations.definition import Reformulation
from drtsp._twostage.scenarios.every_scenario import can_list_scenarios, every_scenario


def _must_and_can_list(problem: TwoStageProblem) -> bool:
    return bool(conditions.monotone(problem)) and can_list_scenarios(problem)


LISTED = Reformulation(
    38,
    "enumeration",
    "each ball has few points that can be the worst",
    _must_and_can_list,
    program=every_scenario,
    generated=True,
)
ONE_COPY = Reformulation(
    9,
    "Theorem 1",
    "the recourse is linear and the cost is monotone",
    lambda _: True,
    (conditions.linear_recourse, conditions.monotone),
)
