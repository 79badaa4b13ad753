"""The best decision found so far, and local search around it."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from drtsp.facility._allowed import AllowedSets
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Outcome, Status, gap_is_closed

# How many of its nearest candidates may take an open site's place.
_SWAPS = 8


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
        # This set is small and quick to evaluate, so there is an answer under any time limit.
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
        """The outcome of a search that ended with this lower bound."""
        proved = gap_is_closed(self.objective, bound, gap)
        return Outcome(Status.OPTIMAL if proved else Status.TIME_LIMIT, self.objective, bound)

    def local_search(self, candidates: np.ndarray, distances: Callable[[int], np.ndarray]) -> None:
        """Drop sites, swap them for nearby candidates and add candidates, while that helps."""
        start = math.inf
        while self.objective < start:
            start = self.objective
            for move in self._moves(candidates, distances):
                if self._deadline.passed:
                    return
                neighbour = self.is_open.copy()
                neighbour[move] ^= True
                self.offer(neighbour)

    def _moves(
        self, candidates: np.ndarray, distances: Callable[[int], np.ndarray]
    ) -> Iterator[list[int]]:
        """The sites to flip in each drop, swap or add move. Moves follow the changing incumbent."""
        for site in np.flatnonzero(self.is_open).tolist():
            nearest = np.argsort(distances(site), kind="stable")
            others = nearest[(candidates & ~self.is_open)[nearest]][:_SWAPS].tolist()
            for move in ([site], *([site, other] for other in others)):
                if self.is_open[site]:
                    yield move
        yield from ([site] for site in np.flatnonzero(candidates & ~self.is_open).tolist())
