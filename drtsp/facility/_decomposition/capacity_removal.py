"""The expected cost with capacities when an adversary takes open sites away in every sample."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy import ndarray

from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.capacity import CapacityRecourse
from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.solver._options import Deadline

# At a fractional x, only sites above this share of the largest entry are tried for removal.
_OPEN_ENOUGH = 0.3


class CapacityRemovalRecourse(CapacityRecourse):
    """`CapacityRecourse` with a binary `share`, after each sample's worst removal of sites.

    Args:
        can_fail: (S,) the sites that the adversary may take.
        budget: positive; 2.3 takes two sites whole, and 0.3 of a third.
    """

    tactics = Tactics(by_count=True, least_share=0.1, sites_per_open=3)

    def __init__(
        self,
        cost: ndarray,
        emergency: ndarray,
        capacity: ndarray,
        share: ndarray,
        demand: ndarray,
        aggregation: Aggregation,
        can_fail: ndarray,
        budget: float,
    ) -> None:
        super().__init__(cost, emergency, capacity, share, demand, aggregation)
        self._can_fail, self._budget = can_fail, budget

    def cost(self, is_open: ndarray, cutoff: float, deadline: Deadline) -> float:
        return self._aggregation.value(self.worst_removals(is_open, deadline, cutoff)[0])

    def cuts(self, x: ndarray, most: int, deadline: Deadline) -> Cuts:
        greedy = self._sample_cuts(x, self._greedy_shares(x, deadline), self._demand, deadline)
        # The worst removal costs at least the mean over all removals. By convexity, that is at
        # least the cost when every site loses the same small share.
        lost = self._budget / max(most, math.ceil(self._budget))
        mean = self._sample_cuts(
            x, self._share * (1 - lost * self._can_fail), self._demand, deadline
        )
        aggregated = self._aggregation.cuts
        both = zip(aggregated(*greedy, x, len(x)), aggregated(*mean, x, most), strict=True)
        return Cuts(*map(np.concatenate, both))

    def worst_removals(
        self, is_open: ndarray, deadline: Deadline, cutoff: float = math.inf
    ) -> tuple[ndarray, ndarray]:
        """Each sample's greatest cost, and the (N, S) share of each site that is left then."""
        worst, left = np.full(len(self._share), -1.0), np.ones_like(self._share)
        for supply in _removals(is_open & self._can_fail, self._budget):
            costs = self._costs(is_open * supply, self._share, self._demand, deadline)
            left[costs > worst] = supply
            worst = np.maximum(worst, costs)
            if self._aggregation.value(worst) >= cutoff:
                break
        return worst, left

    def _greedy_shares(self, x: ndarray, deadline: Deadline) -> ndarray:
        """The shares after the removals that look worst at x, taken one at a time."""
        share, targets = self._share.copy(), _likely_targets(x * self._can_fail)
        rows, sites = np.arange(len(share)), np.arange(len(x))
        for step in range(math.ceil(self._budget) if len(targets) else 0):
            costs = [
                self._costs(x * (sites != site), share, self._demand, deadline) for site in targets
            ]
            share[rows, targets[np.argmax(costs, axis=0)]] *= 1 - min(1, self._budget - step)
        return share


def _likely_targets(exposed: ndarray) -> ndarray:
    """The sites whose removal is worth trying, given how far each is open and can fail."""
    targets = np.flatnonzero(exposed > _OPEN_ENOUGH * exposed.max())
    # A point spread thinly over many sites would take far too long to try one by one.
    most_open = np.argsort(-exposed[targets], kind="stable")[: math.ceil(3 * exposed.sum())]
    return np.sort(targets[most_open])


def _removals(exposed: ndarray, budget: float) -> Iterator[ndarray]:
    """The (S,) shares left by every way to spend the budget on the marked sites."""
    targets = np.flatnonzero(exposed).tolist()
    count = min(math.ceil(budget), len(targets))
    rest = max(count - budget, 0)
    for taken in itertools.combinations(targets, count):
        supply = np.ones(len(exposed))
        supply[list(taken)] = 0
        if rest:
            yield from (np.where(np.arange(len(supply)) == site, rest, supply) for site in taken)
        else:
            yield supply
