"""The expected shipping cost when an adversary takes open sites away in every sample."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from drtsp.facility._decomposition import kernels
from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.protocol import Cuts, OutOfTimeError, Tactics
from drtsp.solver._options import Deadline

# Removals worth a cut in each round, and how open a site must be for its removal to be tried.
_RIVALS = 3
_OPEN_ENOUGH = 0.3
# Customer-pattern-removal triples between two looks at the clock.
_BATCH = 1_000_000


class RemovalRecourse:
    """The cost of each pattern after its worst removal.

    Args:
        cost: (T, S) unit costs, none above `emergency`.
        emergency: (T,).
        patterns: (P, S) binary availabilities, with their (P, T) `demand`.
        can_fail: (S,) the sites that the adversary may take.
        budget: positive; 2.3 takes two sites whole, and 0.3 of a third.
    """

    tactics = Tactics(by_count=True)

    def __init__(
        self,
        cost: np.ndarray,
        emergency: np.ndarray,
        demand: np.ndarray,
        patterns: np.ndarray,
        aggregation: Aggregation,
        can_fail: np.ndarray,
        budget: float,
    ) -> None:
        self._cost, self._emergency, self._demand = cost, emergency, np.ascontiguousarray(demand)
        self._patterns, self._aggregation = np.ascontiguousarray(patterns), aggregation
        self._can_fail, self._budget = can_fail, budget
        self._whole = math.ceil(budget) - 1
        self._last = budget - self._whole
        everything = np.ones(len(can_fail))
        self._order, self._price = kernels.nearest_first(self._cost, everything > 0)
        constant, slope = self._average_removal(everything, len(can_fail))
        self.floor = aggregation.terms((constant - slope @ everything).clip(0))

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        if self._whole and cutoff < math.inf:
            # A greedy adversary rules most decisions out, far sooner than enumeration does.
            x = is_open.astype(float)
            constant, slope = self._greedy_removals(x)[0]
            if (least := self._aggregation.value(constant - slope @ x)) >= cutoff:
                return least
        return self._aggregation.value(self.worst_removals(is_open, deadline)[0])

    def worst_removals(
        self, is_open: np.ndarray, deadline: Deadline
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each pattern's greatest cost, and the (P, S) share of each site that is left then."""
        nearest = kernels.nearest_first(self._cost, is_open)
        worst, left = np.full(len(self._patterns), -1.0), np.ones_like(self._patterns)
        size = max(1, _BATCH // self._demand.size)
        for supplies in removal_batches(is_open & self._can_fail, self._budget, size):
            if worst[0] >= 0 and deadline.passed:
                raise OutOfTimeError
            costs = self._shipping_costs(nearest, self._patterns, supplies)
            worse = costs.max(axis=1) > worst
            worst[worse], left[worse] = costs.max(axis=1)[worse], supplies[costs.argmax(1)[worse]]
        return worst, left

    def cuts(self, x: np.ndarray, most: int, deadline: Deadline) -> Cuts:
        rivals = self._greedy_removals(x)
        (constant, slope), (mean_constant, mean_slope) = rivals[0], self._average_removal(x, most)
        averaged = mean_constant - mean_slope @ x > constant - slope @ x
        constant[averaged], slope[averaged] = mean_constant[averaged], mean_slope[averaged]
        holds_up_to = np.full(len(rivals), len(x))
        holds_up_to[0] = most if averaged.any() else len(x)
        cuts = (
            self._aggregation.cuts(*rival, x, limit)
            for rival, limit in zip(rivals, holds_up_to, strict=True)
        )
        return Cuts(*map(np.concatenate, zip(*cuts, strict=True)))

    def _greedy_removals(self, x: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Tangents for each pattern after the removals that look worst at x, the worst first."""
        targets = likely_targets(x * self._can_fail)
        if not len(targets):
            return [self._tangents(x, [(self._patterns, 1, 1)])]
        nearest = kernels.nearest_first(self._cost, x > 0)
        supplies = np.tile(x, (len(targets), 1))
        supplies[np.arange(len(targets)), targets] = 0
        left, rows = self._patterns.copy(), np.arange(len(self._patterns))
        for _ in range(self._whole):
            left[rows, targets[self._shipping_costs(nearest, left, supplies).argmax(axis=1)]] = 0
        ranking = np.argsort(-self._shipping_costs(nearest, left, supplies), axis=1)
        tangents = []
        for choice in ranking.T[:_RIVALS]:
            hit = left.copy()
            hit[rows, targets[choice]] = 0
            tangents.append(self._tangents(x, [(hit, 1, self._last), (left, 1, 1 - self._last)]))
        return tangents

    def _average_removal(self, x: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Tangents for each pattern when the sites are taken at random among `most` open ones.

        A customer's k-th nearest site is then the nearest left with a chance that falls with k,
        so its mean cost is a positive mixture of the costs of its k nearest sites together.
        """
        slots = max(most, self._whole + 2)
        chance = self._last * _nearest_left(slots, self._whole + 1)
        chance[:-1] += (1 - self._last) * _nearest_left(slots, self._whole)
        factors = chance - np.append(chance[1:], 0)
        # A site that cannot fail stands in for all the ranks behind it.
        parts = [
            (self._patterns * np.where(self._can_fail, 1, k), k, factor)
            for k, factor in enumerate(factors, start=1)
        ]
        return self._tangents(x, parts)

    def _tangents(
        self, x: np.ndarray, parts: Sequence[tuple[np.ndarray, int, float]]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Σ factor × the tangent of buying an amount, over (patterns, amount, factor) parts."""
        constant, slope = np.zeros(len(self._patterns)), np.zeros(self._patterns.shape)
        data = self._order, self._price, self._emergency, self._demand
        for patterns, amount, factor in parts:
            if factor > 0:
                sizes = float(amount), float(factor)
                kernels.add_tangents(*data, patterns, x, *sizes, constant, slope)
        return constant, slope

    def _shipping_costs(
        self, nearest: tuple[np.ndarray, np.ndarray], patterns: np.ndarray, supplies: np.ndarray
    ) -> np.ndarray:
        costs = np.empty((len(patterns), len(supplies)))
        kernels.shipping_costs(*nearest, self._emergency, self._demand, patterns, supplies, costs)
        return costs


def likely_targets(exposed: np.ndarray) -> np.ndarray:
    """The sites whose removal is worth trying, given how far each is open and can fail."""
    targets = np.flatnonzero(exposed > _OPEN_ENOUGH * exposed.max())
    # A point spread thinly over many sites would take far too long to try one by one.
    most_open = np.argsort(-exposed[targets], kind="stable")[: math.ceil(3 * exposed.sum())]
    return np.sort(targets[most_open])


def removal_batches(exposed: np.ndarray, budget: float, size: int) -> Iterator[np.ndarray]:
    """Every way to spend the budget on the marked sites, as up to `size` rows of shares left."""
    whole = math.ceil(budget) - 1
    removals = _removals(np.flatnonzero(exposed).tolist(), whole, budget - whole)
    while batch := list(itertools.islice(removals, size)):
        taken = np.array(batch, dtype=int)
        supplies = np.ones((len(batch), len(exposed)))
        rows = np.arange(len(batch))[:, None]
        supplies[rows, taken] = 0
        supplies[rows, taken[:, whole:]] = 1 - (budget - whole)
        yield supplies


def _removals(targets: Sequence[int], whole: int, last: float) -> Iterator[tuple[int, ...]]:
    """The sites taken; the one that loses only `last` of itself comes last."""
    if len(targets) <= whole:
        return iter([tuple(targets)])
    sets = itertools.combinations(targets, whole + 1)
    if last == 1:
        return sets
    return (taken[k:] + taken[:k] for taken in sets for k in range(len(taken)))


def _nearest_left(slots: int, taken: int) -> np.ndarray:
    """For k = 1 to taken + 1, the chance that the first slot left is the k-th."""
    ways = math.comb(slots, taken)
    return np.array([math.comb(slots - k, taken - k + 1) / ways for k in range(1, taken + 2)])
