"""Branch and cut over the sites, in one search tree."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from drtsp.facility._allowed import AllowedSets
from drtsp.facility._decomposition.branching import (
    AreaBranching,
    DownBranch,
    SiteBranching,
    split_count,
)
from drtsp.facility._decomposition.decision_set import DecisionSet
from drtsp.facility._decomposition.incumbent import Incumbent
from drtsp.facility._decomposition.master import Relaxation, SiteMaster
from drtsp.facility._decomposition.protocol import Cuts, OutOfTimeError, Recourse
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Outcome, Watcher, gap_is_closed

_MOST_ROUNDS = 200
# The master's solutions zigzag, so cuts are first sought only this share of the way to them from
# the best relaxed point (in-out stabilisation).
_STABILISED_STEP = 0.3
# Stop cutting and branch when further cuts cannot close this share of a node's gap.
_BRANCHING_GAP_SHARE = 0.9


class Node(NamedTuple):
    """A subset of the decisions, a lower bound on it, and the parent's relaxed solution."""

    bound: float
    subset: DecisionSet
    hint: np.ndarray
    down_branch: DownBranch | None = None


class Search:
    """Best-bound branch and cut. After `run`, `best` holds the best decision found."""

    def __init__(
        self,
        fixed_cost: np.ndarray,
        unit_cost: np.ndarray,
        recourse: Recourse,
        allowed: AllowedSets,
        gap: float,
        deadline: Deadline,
    ) -> None:
        self._fixed_cost, self._recourse, self._allowed = fixed_cost, recourse, allowed
        self._gap, self._deadline = gap, deadline
        self._by_site, self._by_area = SiteBranching(len(fixed_cost)), AreaBranching(unit_cost)
        self._master: SiteMaster | None = None
        self._closed_bound = math.inf
        # The current node's bound so far, kept in case the time runs out.
        self._node_bound = 0.0
        # The incumbent's objective after the last local search.
        self._locally_searched = math.inf
        self._promising = np.zeros(len(fixed_cost), dtype=bool)
        self.best = Incumbent(fixed_cost, recourse, allowed, deadline)
        self._bound = min(float(recourse.floor.sum()), self.best.objective)

    def run(self, watch: Watcher | None = None) -> Outcome:
        self._grow_tree(watch)
        return self.best.outcome(self._bound, self._gap)

    def _grow_tree(self, watch: Watcher | None) -> None:
        sites = len(self._fixed_cost)
        nothing = np.zeros(sites, dtype=bool)
        everything = DecisionSet(nothing, ~nothing, *self._allowed.counts())
        root = Node(self._bound, everything, np.full(sites, min(0.5, 8 / max(sites, 1))))
        # The least bound goes first, and among equal ones the latest node.
        waiting, age = [(root.bound, 0, root)], itertools.count(-1, -1)
        while waiting and not self._deadline.passed:
            self._node_bound, _, node = heapq.heappop(waiting)
            try:
                parts = self._explore(node)
            except OutOfTimeError:
                parts = [node._replace(bound=self._node_bound)]
            for part in parts:
                heapq.heappush(waiting, (part.bound, next(age), part))
            least = waiting[0][0] if waiting else math.inf
            self._bound = min(self._closed_bound, self.best.objective, least)
            if watch:
                watch(self.best.objective, self._bound)

    def _closes(self, bound: float) -> bool:
        # Pruning at a tenth of the gap keeps the printed digits of the objective right too.
        closed = gap_is_closed(self.best.objective, bound, self._gap / 10)
        if closed:
            self._closed_bound = min(self._closed_bound, bound)
        return closed

    def _explore(self, node: Node) -> list[Node]:
        """Tighten a node's bound, and return its children; none if it is pruned."""
        subset = node.subset.tightened(self._allowed)
        if subset is None or self._closes(node.bound):
            return []
        if subset.is_one_decision:
            self.best.offer(subset.lower)
            return []
        bound, x, relaxed = self._cut(node.bound, subset, node.hint)
        if node.down_branch:
            rise = max(0, min(bound, self.best.objective) - node.bound)
            self._by_site.learn(node.down_branch, rise)
        if self._closes(bound):
            return []
        self._promising |= x > 0.05
        self.best.offer(np.argsort(np.argsort(-x)) < round(x.sum()))
        if self.best.objective < self._locally_searched:
            self.best.local_search(self._promising, self._by_area.distances_from)
            self._locally_searched = self.best.objective
        if relaxed:
            subset = relaxed.fix_sites(subset, self.best.objective)
        rest = subset.tightened(self._allowed)
        return self._branch(bound, rest, rest.point_like(x)) if rest else []

    def _branch(self, bound: float, subset: DecisionSet, x: np.ndarray) -> list[Node]:
        """Split a subset into child nodes, the most promising last."""
        parts = []
        if subset.is_one_decision:
            parts = [subset]
        elif self._recourse.tactics.by_count and subset.fewest < subset.most:
            parts = split_count(subset, x)
        elif self._recourse.tactics.by_area:
            parts = self._by_area.split(subset, x)
        if parts:
            return [Node(bound, part, x) for part in parts]
        down_branch, without_site, with_site = self._by_site.split(subset, x)
        return [Node(bound, without_site, x, down_branch), Node(bound, with_site, x)]

    def _cut(
        self, bound: float, subset: DecisionSet, hint: np.ndarray
    ) -> tuple[float, np.ndarray, Relaxation | None]:
        """Add cuts until the subset is pruned, or further cuts would gain little.

        Returns its bound, the best fractional point seen, and the last relaxation.
        """
        centre = self._sparsified(subset.point_like(hint))
        master = self._master
        # The master scales costs by the incumbent, so rebuild it after a large improvement.
        if master is None or self.best.objective < master.typical_cost / 1000:
            costs = self._fixed_cost, self._recourse.floor, self.best.objective
            master = SiteMaster(*costs, self._allowed, subset)
            self._master = master
        master.enter(subset)
        cuts = self._recourse.cuts(centre, subset.most, self._deadline)
        centre_value = self._value(centre, cuts)
        master.add(cuts)
        relaxed = None
        has_good_incumbent = self._locally_searched < math.inf
        for _ in range(_MOST_ROUNDS):
            if (latest := master.solve(self._deadline.remaining)) is None:
                break
            relaxed = latest
            self._node_bound = bound = max(bound, relaxed.least_cost(subset))
            if relaxed.x @ (1 - relaxed.x) < 1e-6 or not has_good_incumbent:
                self.best.offer(relaxed.x > 0.5)
            if self._closes(bound) or self._deadline.passed:
                break
            # The relaxation costs `centre_value` at the centre, so no cut lifts the bound above it.
            worthwhile = _BRANCHING_GAP_SHARE * (self.best.objective - bound) * has_good_incumbent
            if centre_value - bound < worthwhile:
                break
            for step in (_STABILISED_STEP, 1):
                point = (
                    self._sparsified(centre + step * (relaxed.x - centre))
                    if step < 1
                    else relaxed.x
                )
                cuts = self._recourse.cuts(point, subset.most, self._deadline)
                if (value := self._value(point, cuts)) < centre_value:
                    centre, centre_value = point, value
                if master.add(cuts, relaxed):
                    break
            else:
                break
        return bound, centre, relaxed

    def _sparsified(self, x: np.ndarray) -> np.ndarray:
        """A point near x with its small entries set to 0, at which cuts are quicker to compute."""
        tactics = self._recourse.tactics
        if len(x) <= tactics.sites_per_open * (x.sum() + 1) and not tactics.least_share:
            return x
        few = np.argsort(np.argsort(-x, kind="stable")) < tactics.sites_per_open * (x.sum() + 1)
        kept = np.where(few & (x >= tactics.least_share * x.max()), x, 0)
        spare = kept * (1 - kept)
        return (kept + spare * (x - kept).sum() / (spare.sum() or 1)).clip(0, 1)

    def _value(self, x: np.ndarray, cuts: Cuts) -> float:
        """The relaxed total cost at the point where the cuts were made."""
        return float(self._fixed_cost @ x) + cuts.least_total(x, self._recourse.floor)
