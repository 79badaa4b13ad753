"""What the choice and the solver need to know of one row of Table 1."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from drtsp._twostage.deterministic_equivalent import one_copy_each
from drtsp._twostage.problem import TwoStageProblem
from drtsp.solver._program import Program

# Says how a condition fails, or gives None where it holds.
Condition = Callable[[TwoStageProblem], str | None]


@dataclass(frozen=True)
class Reformulation:
    """Chosen if it `suits` a problem, and exact if its `conditions` hold; else an upper bound.

    `number` is the paper's equation number, and `setting` says in words when it is exact. A
    `generated` one is solved by column-and-constraint generation, and not built whole.
    """

    number: int
    theorem: str
    setting: str
    suits: Callable[[TwoStageProblem], bool]
    conditions: Sequence[Condition] = ()
    program: Callable[[TwoStageProblem], Program] = one_copy_each
    generated: bool = False
