"""Branch and cut over the sites, in one search tree."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from drtsp.facility.decomposition.master import Master, Relaxation
from drtsp.facility.decomposition.protocol import Recourse
from drtsp.solver.options import Deadline
from drtsp.solver.outcome import Watcher, gap_is_closed

_INTEGRAL = 1e-6


class Node(NamedTuple):
    """The decisions with lower ≤ x ≤ upper, none of which costs less than `bound`."""

    bound: float
    lower: np.ndarray
    upper: np.ndarray


class Search:
    """After `run`, `best` is the best decision found, with its `objective` and the `bound`."""

    def __init__(
        self, fixed_cost: np.ndarray, recourse: Recourse, gap: float, deadline: Deadline
    ) -> None:
        self._fixed_cost, self._recourse = fixed_cost, recourse
        self._gap, self._deadline = gap, deadline
        self._seen: set[bytes] = set()
        self._discarded_bound = math.inf
        self.best = np.zeros(len(fixed_cost), dtype=bool)
        self.objective = math.inf
        self.bound = float(recourse.floor.sum())

    def run(self, watch: Watcher | None = None) -> None:
        nothing = np.zeros(len(self._fixed_cost), dtype=bool)
        self._try(nothing)
        self._try(~nothing)
        if self._closes(self.bound):
            return
        master = Master(self._fixed_cost, self._recourse.floor, self.objective)
        for sites in (1, 3, 8):
            master.add(self._recourse.cuts(np.full(len(nothing), min(1, sites / len(nothing)))))
        order = itertools.count()
        queue = [(self.bound, next(order), Node(self.bound, nothing, ~nothing))]
        while queue and not self._deadline.passed:
            for child in self._explore(master, heapq.heappop(queue)[2]):
                heapq.heappush(queue, (child.bound, next(order), child))
            waiting = queue[0][0] if queue else math.inf
            self.bound = min(waiting, self._discarded_bound, self.objective)
            if watch:
                watch(self.objective, self.bound)

    def _try(self, is_open: np.ndarray) -> None:
        if (key := is_open.tobytes()) not in self._seen:
            self._seen.add(key)
            cost = float(self._fixed_cost[is_open].sum()) + self._recourse.cost(is_open)
            if cost < self.objective:
                self.best, self.objective = is_open.copy(), cost

    def _closes(self, bound: float) -> bool:
        # A tenth of the gap leaves the objective's printed digits safe too.
        closed = gap_is_closed(self.objective, bound, self._gap / 10)
        if closed:
            self._discarded_bound = min(self._discarded_bound, bound)
        return closed

    def _explore(self, master: Master, node: Node) -> list[Node]:
        """Tighten a node's bound, and return what is left of it."""
        bound, lower, upper = node
        if self._closes(bound):
            return []
        if (lower == upper).all():
            self._try(lower)
            return []
        master.restrict(lower, upper)
        master.drop_idle_cuts()
        x = (lower + upper.astype(float)) / 2
        relaxed: Relaxation | None
        for _ in range(100):
            if self._deadline.passed:
                return [Node(bound, lower, upper)]
            if (relaxed := master.solve(self._deadline.remaining)) is None:
                break
            x = relaxed.x
            cheapest = np.where(relaxed.reduced < 0, upper, lower)
            bound = max(bound, relaxed.offset + float(relaxed.reduced @ cheapest))
            self._try(x > 0.5)
            if self._closes(bound):
                return []
            if not master.add(self._recourse.cuts(x), relaxed):
                break
        site = int(np.argmax(np.where(lower == upper, -1, np.minimum(x, 1 - x))))
        with_site, without_site = lower.copy(), upper.copy()
        with_site[site], without_site[site] = True, False
        return [Node(bound, with_site, upper), Node(bound, lower, without_site)]
