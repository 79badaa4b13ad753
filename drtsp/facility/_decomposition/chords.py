"""Model (16) where no support limits demand, solved as a short series of assignment problems.

The worst rise of demand costs a norm of the customers' unit costs: a concave root of a sum of
powers. On any interval the root lies above its chord (secant), and with the chord in its place the
cost is again a sum over customers. So we branch on intervals of the rise's cost.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from drtsp.facility._allowed import AllowedSets
from drtsp.facility._decomposition.assignment import nearest_site_recourse
from drtsp.facility._decomposition.demand_rise import DemandRiseRecourse
from drtsp.facility._decomposition.incumbent import Incumbent
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._decomposition.search import Search
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Outcome, Watcher, gap_is_closed


class _Range(NamedTuple):
    """A lower `bound` on the total cost of the decisions whose rise costs in [low, high)."""

    bound: float
    low: float
    high: float


class ChordSearch:
    """Branch and bound on the cost of the rise. After `run`, `best` holds the best decision."""

    def __init__(
        self,
        fixed_cost: np.ndarray,
        unit_cost: np.ndarray,
        recourse: DemandRiseRecourse,
        allowed: AllowedSets,
        gap: float,
        deadline: Deadline,
    ) -> None:
        self._fixed_cost, self._unit_cost, self._recourse = fixed_cost, unit_cost, recourse
        self._allowed, self._gap, self._deadline = allowed, gap, deadline
        emergency = recourse.unit_costs(np.zeros(len(fixed_cost), dtype=bool))[:, None]
        self._prices = np.hstack([np.minimum(unit_cost, emergency), emergency])
        self.best = Incumbent(fixed_cost, recourse, allowed, deadline)

    def run(self, watch: Watcher | None = None) -> Outcome:
        floor = float(self._recourse.floor.sum())
        least = self._recourse.rise_cost(np.ones(len(self._fixed_cost), dtype=bool))
        waiting, closed_bound = [_Range(floor, least, math.inf)], math.inf

        def bound() -> float:
            return min(closed_bound, self.best.objective, *(part.bound for part in waiting))

        def report(*_: float) -> None:
            if watch:
                watch(self.best.objective, bound())

        while waiting and not self._deadline.passed:
            if gap_is_closed(self.best.objective, bound(), self._gap / 10):
                break
            proved, low, high = waiting[0]
            # A dearer rise than this cannot beat the incumbent.
            high = min(high, self.best.objective - (floor - least))
            if high <= low:
                heapq.heappop(waiting)
                continue
            chord_bound, is_open = self._under_chord(low, high, report)
            heapq.heappop(waiting)
            self.best.offer(is_open)
            proved, split = max(proved, chord_bound), self._recourse.rise_cost(is_open)
            if low < split < high:
                heapq.heappush(waiting, _Range(proved, low, split))
                heapq.heappush(waiting, _Range(proved, split, high))
            else:
                # The chord's minimiser lies outside the range, where the chord overstates the cost.
                # So no decision inside the range is cheaper than that one.
                closed_bound = min(closed_bound, proved)
        return self.best.outcome(bound(), self._gap)

    def _under_chord(self, low: float, high: float, watch: Watcher) -> tuple[float, np.ndarray]:
        """A lower bound for the range, and the decision that is best under its chord."""
        constant, cost = self._recourse.chord(self._prices, low, high)
        assignment = nearest_site_recourse(cost[:, :-1], cost[:, -1])
        costs = self._fixed_cost, self._unit_cost
        search = Search(*costs, assignment, self._allowed, self._gap, self._deadline)
        search.best.offer(self.best.is_open)
        return constant + search.run(watch).bound, search.best.is_open


def search_for(
    fixed_cost: np.ndarray,
    unit_cost: np.ndarray,
    recourse: Recourse,
    allowed: AllowedSets,
    gap: float,
    deadline: Deadline,
) -> Search | ChordSearch:
    """A `ChordSearch` where that applies, and otherwise the ordinary branch and cut."""
    if isinstance(recourse, DemandRiseRecourse) and recourse.has_chords:
        return ChordSearch(fixed_cost, unit_cost, recourse, allowed, gap, deadline)
    return Search(fixed_cost, unit_cost, recourse, allowed, gap, deadline)
