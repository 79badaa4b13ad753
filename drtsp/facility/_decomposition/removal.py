"""The expected shipping cost when an adversary takes open sites away in every sample."""

import functools
import itertools
import math

import numpy as np

from drtsp._risk import CVaR, risk_value, risk_weights
from drtsp.facility._decomposition.assignment import customer_groups
from drtsp.facility._decomposition.nearest import (
    Demands,
    OutagePatterns,
    Ranking,
    pattern_costs,
    pattern_cuts,
)
from drtsp.facility._decomposition.protocol import TOTAL, Cuts, OutOfTimeError, Tactics
from drtsp.solver._options import Deadline

# Up to this many sites, all customers share one term: that takes hardly more rounds of cuts, and
# each linear program is far quicker.
_SITES_WORTH_GROUPS = 60


class RemovalRecourse:
    """The risk measure of the patterns' costs after their worst removals.

    There are two kinds of cut. The worst removal costs at least as much as a random one, whose
    cost splits by customer and so bounds each term, a group of customers. A removal that looks
    worst at x gives a cut on the total only.

    Args:
        cost: (T, S) unit costs, none above the (T,) `emergency`.
        patterns: (P, S) binary availabilities, with their (P, T) `demand` and (P,) `probability`.
        can_fail: (S,) the sites that the adversary may take.
        budget: positive; 2.3 takes two sites whole, and 0.3 of a third.
    """

    tactics = Tactics(by_count=True, sites_per_open=6)

    def __init__(
        self,
        cost: np.ndarray,
        emergency: np.ndarray,
        patterns: np.ndarray,
        demand: np.ndarray,
        probability: np.ndarray,
        risk: CVaR,
        can_fail: np.ndarray,
        budget: float,
    ) -> None:
        self._ranking, self._outages = Ranking.of(cost, emergency), OutagePatterns.of(patterns > 0)
        self._demands = Demands.of(demand)
        self._probability, self._risk, self._can_fail = probability, risk, can_fail
        self._whole = math.ceil(budget) - 1
        self._last = budget - self._whole
        self._group = customer_groups(cost) * (cost.shape[1] > _SITES_WORTH_GROUPS)
        everything = np.ones(len(can_fail))
        weight = (1 - risk.weight) * probability
        used = self._ranking.among(everything > 0)
        constant, slope = self._random_removal_cuts(used, everything, len(can_fail), weight)
        self.floor = (constant - slope @ everything).clip(0)

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        worst = self.worst_removals(is_open, deadline, cutoff)[0]
        return risk_value(self._risk, worst, self._probability)

    def worst_removals(
        self, is_open: np.ndarray, deadline: Deadline, cutoff: float = math.inf
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each pattern's greatest cost, and the (P, S) share of each site that is left then."""
        used, exposed = self._ranking.among(is_open), is_open & self._can_fail
        worst, left = np.full(len(self._probability), -1.0), np.ones(self._outages.up.shape)
        targets = np.flatnonzero(exposed).tolist()
        for taken in itertools.combinations(targets, min(self._whole, len(targets))):
            if worst[0] >= 0 and deadline.passed:
                raise OutOfTimeError
            share = np.ones(len(is_open))
            share[list(taken)] = 0
            costs, losses = pattern_costs(
                used, share * is_open, self._outages, self._demands, with_losses=True
            )
            losses *= exposed
            costs += self._last * losses.max(axis=1)
            worse, hit = np.flatnonzero(costs > worst), losses.argmax(axis=1)
            worst[worse], left[worse] = costs[worse], share
            left[worse, hit[worse]] *= 1 - self._last * exposed[hit[worse]]
            if risk_value(self._risk, worst, self._probability) >= cutoff:
                break
        return worst, left

    def cuts(self, x: np.ndarray, most: int, deadline: Deadline) -> Cuts:
        used = self._ranking.among(x > 0)
        intact, costs, outcomes = self._greedy_removal(used, x)
        random = np.zeros_like(costs)
        for amount, scale, factor in self._random_removal(most):
            supply = used, x * scale, self._outages, self._demands
            random += factor * (intact if amount == 1 else pattern_costs(*supply, amount)[0])
        # Each pattern takes whichever of the two bounds is higher at x.
        averaged = random > costs
        weight = risk_weights(self._risk, np.maximum(random, costs), self._probability)
        parts = [
            self._cuts(used, x, left, 1, share * weight * ~averaged) for left, share in outcomes
        ]
        if averaged.any():
            parts.append(self._random_removal_cuts(used, x, most, weight * averaged))
        constant, slope = (np.sum(part, axis=(0, 1))[None] for part in zip(*parts, strict=True))
        holds_up_to = np.array([most if averaged.any() else len(x)])
        total = Cuts(np.array([TOTAL]), constant, slope, holds_up_to)
        if len(self.floor) == 1:
            return total
        weight = (1 - self._risk.weight) * self._probability
        constant, slope = self._random_removal_cuts(used, x, most, weight)
        groups = Cuts(np.arange(len(constant)), constant, slope, np.full(len(constant), most))
        return Cuts(*map(np.concatenate, zip(total, groups, strict=True)))

    def _greedy_removal(
        self, used: Ranking, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, list[tuple[OutagePatterns, float]]]:
        """Remove the sites that look worst at x, one at a time.

        Returns the (P,) costs before and after, and the resulting outages with their weights.
        There are two of those if the last site is removed only in part.
        """
        left, rows = self._outages, np.arange(len(self._probability))
        for step in range(self._whole + 1):
            costs, losses = pattern_costs(used, x, left, self._demands, with_losses=True)
            if step == 0:
                intact = costs
            losses *= self._can_fail
            hit, up = losses.argmax(axis=1), left.up.copy()
            up[rows, hit] &= ~self._can_fail[hit]
            before, left = left, OutagePatterns.of(up)
        outcomes = [(left, self._last), (before, 1 - self._last)]
        return intact, costs + self._last * losses[rows, hit], outcomes[: 1 + (self._last < 1)]

    def _random_removal(self, most: int) -> list[tuple[int, np.ndarray, float]]:
        """A random removal among `most` sites, as a mixture of (amount, supply scale, factor)."""
        factors = _random_removal_factors(most, self._whole, self._last)
        # A site that cannot fail may supply all k units, since no farther site is ever needed.
        return [(k, np.where(self._can_fail, 1, k), factor) for k, factor in factors]

    def _random_removal_cuts(
        self, used: Ranking, x: np.ndarray, most: int, weight: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        constants, slopes = [], []
        for amount, scale, factor in self._random_removal(most):
            constant, slope = self._cuts(used, x * scale, self._outages, amount, factor * weight)
            constants.append(constant)
            slopes.append(slope * scale)
        return np.sum(constants, axis=0), np.sum(slopes, axis=0)

    def _cuts(
        self,
        used: Ranking,
        supply: np.ndarray,
        outages: OutagePatterns,
        amount: int,
        weight: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        return pattern_cuts(
            self._ranking, used, supply, outages, self._demands, amount, weight, self._group
        )


@functools.cache
def _random_removal_factors(most: int, whole: int, last: float) -> list[tuple[int, float]]:
    """Pairs (k, factor) that give a customer's mean cost after a random removal.

    The chance that its k-th nearest site is the nearest one left falls with k. So the mean is a sum
    over k of a positive factor times the summed unit costs of the k nearest sites.
    """
    slots = max(most, whole + 2)
    chance = last * _nearest_left(slots, whole + 1)
    chance[:-1] += (1 - last) * _nearest_left(slots, whole)
    factors = chance - np.append(chance[1:], 0)
    return [(k, float(factor)) for k, factor in enumerate(factors, start=1) if factor > 0]


def _nearest_left(slots: int, taken: int) -> np.ndarray:
    """For k = 1 to taken + 1, the chance that the first slot left is the k-th."""
    ways = math.comb(slots, taken)
    return np.array([math.comb(slots - k, taken - k + 1) / ways for k in range(1, taken + 2)])
