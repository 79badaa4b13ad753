"""How a solve ended, in the same terms for every solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

# Called during a long solve with the best objective and the bound so far.
Watcher = Callable[[float, float], None]


class Status(StrEnum):
    """How a solve ended. Members equal their text.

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
    """A status, the incumbent's objective and the proved bound; NaN where there is none.

    >>> Outcome(Status.INFEASIBLE).has_solution
    False
    """

    status: Status
    objective: float = math.nan
    bound: float = math.nan
    message: str = ""

    @property
    def has_solution(self) -> bool:
        return math.isfinite(self.objective)


def gap_is_closed(objective: float, bound: float, gap: float) -> bool:
    """Whether a lower bound proves an objective, allowing for rounding when the gap is 0."""
    return math.isfinite(objective) and objective - bound <= max(gap, 1e-9) * abs(objective)
