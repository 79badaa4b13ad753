"""The best decision found so far, and local search around it."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from drtsp.facility._allowed import AllowedSets
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Outcome, Status, gap_is_closed


class Incumbent:
    def __init__(
        self, fixed_cost: np.ndarray, recourse: Recourse, allowed: AllowedSets, deadline: Deadline
    ) -> None:
        self._fixed_cost, self._recourse, self._deadline = fixed_cost, recourse, deadline
        self._allowed = allowed
        self._floor = float(recourse.floor.sum())
        self._tried: set[bytes] = set()
        assert allowed.example is not None
        self.is_open = allowed.example
        # Few sites are quick to cost, so there is an answer whatever the time limit.
        shipping = recourse.cost(self.is_open, math.inf, Deadline(None))
        self.objective = float(fixed_cost @ self.is_open) + shipping

    def offer(self, is_open: np.ndarray) -> bool:
        """Keep the decision if it is better, and say whether it was."""
        key = np.packbits(is_open).tobytes()
        building = float(self._fixed_cost @ is_open)
        if key in self._tried or building + self._floor >= self.objective:
            return False
        if not self._allowed.admits(is_open):
            return False
        cutoff = self.objective - building
        shipping = self._recourse.cost(is_open, cutoff, self._deadline)
        self._tried.add(key)
        if shipping < cutoff:
            self.is_open, self.objective = is_open.copy(), building + shipping
        return shipping < cutoff

    def outcome(self, bound: float, gap: float) -> Outcome:
        """How a search ended that proved this bound."""
        proved = gap_is_closed(self.objective, bound, gap)
        return Outcome(Status.OPTIMAL if proved else Status.TIME_LIMIT, self.objective, bound)

    def polish(self, candidates: np.ndarray) -> None:
        """Add, drop and swap among the candidate sites while that helps."""
        improved = True
        while improved and not self._deadline.passed:
            improved = False
            for neighbour in self._neighbours(candidates):
                if self._deadline.passed:
                    return
                improved |= self.offer(neighbour)

    def _neighbours(self, candidates: np.ndarray) -> Iterator[np.ndarray]:
        start = self.is_open
        leaving = [None, *np.flatnonzero(start)]
        entering = [None, *np.flatnonzero(candidates & ~start)]
        for dropped, added in itertools.product(leaving, entering):
            neighbour = start.copy()
            neighbour[[site for site in (dropped, added) if site is not None]] ^= True
            yield neighbour
