"""The expected cost with capacities when an adversary takes open sites away in every sample."""

import math

import numpy as np
from numpy import ndarray

from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.capacity import CapacityRecourse
from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.facility._decomposition.removal import likely_targets, removal_batches
from drtsp.solver._options import Deadline


class CapacityRemovalRecourse(CapacityRecourse):
    """As its base, with a binary `share`, after each sample's worst removal.

    Args:
        can_fail: (S,) the sites that the adversary may take.
        budget: positive; 2.3 takes two sites whole, and 0.3 of a third.
    """

    tactics = Tactics(by_count=True, sparse_points=True)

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
        # The worst removal costs at least the mean of all, whose flows fit these shares.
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
        for (supply,) in removal_batches(is_open & self._can_fail, self._budget, 1):
            costs = self._costs(is_open * supply, self._share, self._demand, deadline)
            left[costs > worst] = supply
            worst = np.maximum(worst, costs)
            if self._aggregation.value(worst) >= cutoff:
                break
        return worst, left

    def _greedy_shares(self, x: ndarray, deadline: Deadline) -> ndarray:
        """The shares after the removals that look worst at x, taken one at a time."""
        share, targets = self._share.copy(), likely_targets(x * self._can_fail)
        rows, sites = np.arange(len(share)), np.arange(len(x))
        for step in range(math.ceil(self._budget) if len(targets) else 0):
            costs = [
                self._costs(x * (sites != site), share, self._demand, deadline) for site in targets
            ]
            share[rows, targets[np.argmax(costs, axis=0)]] *= 1 - min(1, self._budget - step)
        return share
