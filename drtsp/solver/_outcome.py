"""How a solve ended, in the same terms for every solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

# Called during a long solve with the best objective and the bound so far.
Watcher = Callable[[float, float], None]


class Status(StrEnum):
    """How a solve ended. Members equal their text.

    Attributes:
        OPTIMAL: the method ran to its end.
        TIME_LIMIT: the time ran out, with or without a solution.
        INFEASIBLE: it is proved that there is no solution.
        UNBOUNDED: it is proved that the objective can improve without limit.
        FAILED: any other ending, such as numerical trouble.

    Examples:
        >>> Status.TIME_LIMIT == "time_limit"
        True
    """

    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


@dataclass(frozen=True)
class Outcome:
    """The answer of `solve_model`.

    Attributes:
        status: how the solve ended.
        objective: the value of the best solution found, or NaN if there is none.
        bound: the proved bound on the optimum. It is NaN or infinite if there is none.
        message: why the solve failed, or empty.

    Examples:
        >>> Outcome(Status.INFEASIBLE).has_solution
        False
    """

    status: Status
    objective: float = math.nan
    bound: float = math.nan
    message: str = ""

    @property
    def has_solution(self) -> bool:
        """Whether a feasible solution was found."""
        return math.isfinite(self.objective)


def gap_is_closed(objective: float, bound: float, gap: float) -> bool:
    """Whether a lower bound proves an objective, allowing for rounding when the gap is 0."""
    return math.isfinite(objective) and objective - bound <= max(gap, 1e-9) * abs(objective)
