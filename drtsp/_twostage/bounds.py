"""What is known of the optimum so far, in the units of the standard form."""

import math
from dataclasses import dataclass

import numpy as np

from drtsp._twostage.form import StandardForm
from drtsp.solver._outcome import Status
from drtsp.solver._program import ProgramSolution, is_closed

# Bounds from different linear programs agree no better than this.
SMALLEST_GAP = 1e-7


@dataclass
class Bounds:
    """`x` is guaranteed to cost at most `upper`, and no decision costs less than `lower`."""

    lower: float = -math.inf
    upper: float = math.inf
    x: np.ndarray | None = None

    def offer(self, x: np.ndarray, cost: float) -> None:
        """Make x the incumbent if it is cheaper."""
        if cost < self.upper:
            self.x, self.upper = x, cost

    def are_closed(self, gap: float) -> bool:
        return is_closed(self.upper, self.lower, max(gap, SMALLEST_GAP))

    def are_crossed(self) -> bool:
        """Whether two solves contradict each other, which only numerical trouble can cause."""
        return self.lower > self.upper + 1e-5 * (1 + abs(self.upper))

    def settle(self, status: Status) -> None:
        """Set the bounds that an infeasible or unbounded status implies."""
        if status is Status.INFEASIBLE:
            self.lower = math.inf
        elif status is Status.UNBOUNDED:
            self.x, self.upper = None, -math.inf


def decision_in(form: StandardForm, solution: ProgramSolution) -> np.ndarray:
    """The first-stage values, rid of the solver's rounding."""
    assert solution.values is not None
    first, x = form.first, solution.values[1 : form.split]
    x = np.where(first.integer, np.round(x), np.where(np.abs(x) < 1e-12, 0, x))
    return np.clip(x, first.lower, first.upper) + 0.0
