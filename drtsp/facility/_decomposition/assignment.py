"""The expected cost of serving each customer from its nearest working sites."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.facility._recourse import paid_unit_costs
from drtsp.solver._options import Deadline

_TOLERANCE = 1e-9
# Customer-pattern pairs handled at once: few enough to stay in the processor's cache.
_BLOCK = 150_000


class _Block(NamedTuple):
    """Some of the patterns, with their disrupted sites in compressed sparse row form."""

    share: np.ndarray
    weight: np.ndarray
    down_start: np.ndarray
    down_site: np.ndarray


class AssignmentRecourse:
    """One term for each customer, summed over the disruption patterns.

    Args:
        cost: (T, S) unit costs, none above `emergency`.
        emergency: (T,) unit costs of the emergency facility.
        share: (P, S) the largest share of a demand that a site can serve in each pattern.
            A site has the same share in every pattern in which it has any.
        weight: (P, T) demand times probability.
    """

    tactics = Tactics(by_area=True)

    def __init__(
        self, cost: np.ndarray, emergency: np.ndarray, share: np.ndarray, weight: np.ndarray
    ) -> None:
        self._cost, self._emergency = np.ascontiguousarray(cost), emergency
        self._working_share = share.max(axis=0)
        size = max(1, _BLOCK // len(cost))
        self._blocks = [
            self._block(share[start : start + size], weight[start : start + size])
            for start in range(0, len(share), size)
        ]
        self._mixture = whole_number_mixture(self._working_share)
        self.floor = self.terms(np.ones(cost.shape[1], dtype=bool))

    def terms(self, is_open: np.ndarray) -> np.ndarray:
        """(T,) each customer's expected cost."""
        cost = self._cost[:, is_open]
        total = np.zeros(len(cost))
        for block in self._blocks:
            share, weight = block.share[:, is_open], block.weight
            # Most patterns leave every open site working, and so cost the same.
            intact = (share == self._working_share[is_open]).all(axis=1)
            share = np.vstack([self._working_share[is_open], share[~intact]])
            weight = np.vstack([intact @ weight, weight[~intact]])
            total += (paid_unit_costs(cost, self._emergency, share) * weight).sum(axis=0)
        return total

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        return float(self.terms(is_open).sum())

    def cuts(self, x: np.ndarray, most: int, deadline: Deadline) -> Cuts:
        """One Benders cut for each customer, from the dual of its assignment problem.

        Buying an amount costs at least amount·u − Σₛ (u − cₛ)₊ shareₛ xₛ for any price u ≤ M. The
        best u is the cost at which the customer's nearest sites first supply the amount.
        """
        constant, slope = np.zeros(len(self._cost)), np.zeros_like(self._cost)
        support = np.flatnonzero(x > _TOLERANCE)
        order = support[np.argsort(self._cost[:, support], axis=1)]
        prices = np.column_stack([np.take_along_axis(self._cost, order, axis=1), self._emergency])
        for block, (amount, factor) in itertools.product(self._blocks, self._mixture):
            enough = amount * (1 - _TOLERANCE)
            mass, lost = self._price_weights(block, order, prices, block.share * x, enough)
            customer, rank = np.nonzero(mass)
            saved = np.maximum(prices[customer, rank, None] - self._cost[customer], 0)
            saved *= mass[customer, rank, None]
            served, first = np.unique(customer, return_index=True)
            if len(served):
                lost[served] -= np.add.reduceat(saved, first)
            constant += factor * amount * (mass * prices).sum(axis=1)
            slope += factor * self._working_share * np.maximum(-lost, 0)
        return Cuts(np.arange(len(constant)), constant, slope, np.full(len(constant), len(x)))

    def _block(self, share: np.ndarray, weight: np.ndarray) -> _Block:
        pattern, site = np.nonzero(share < self._working_share)
        start = np.searchsorted(pattern, np.arange(len(share) + 1))
        return _Block(share, np.ascontiguousarray(weight), start, np.ascontiguousarray(site))

    def _price_weights(
        self,
        block: _Block,
        order: np.ndarray,
        prices: np.ndarray,
        supply: np.ndarray,
        enough: float,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each customer's weight at each dual price u, and the (T, S) savings lost to outages."""
        supplied = np.zeros(block.weight.shape)
        place = np.tile(np.arange(len(prices)) * prices.shape[1], (len(supply), 1))
        for nearest in order.T:
            supplied += supply[:, nearest]
            if not (short := supplied < enough).any():
                break
            place += short
        mass = np.bincount(place.ravel(), block.weight.ravel(), prices.size)
        pattern = np.repeat(np.arange(len(supply)), np.diff(block.down_start))
        saving = np.maximum(prices.ravel()[place[pattern]] - self._cost.T[block.down_site], 0)
        lost = np.zeros(self._cost.T.shape)
        np.add.at(lost, block.down_site, saving * block.weight[pattern])
        return mass.reshape(prices.shape), lost.T


def customer_groups(cost: np.ndarray) -> np.ndarray:
    """(T,) each customer's term. With many customers, those nearest the same site share one."""
    if not 0 < 2 * cost.shape[1] < len(cost):
        return np.arange(len(cost))
    return np.unique(cost.argmin(axis=1), return_inverse=True)[1]


def nearest_site_recourse(cost: np.ndarray, emergency: np.ndarray) -> AssignmentRecourse:
    """One unit for each customer, when every site works."""
    customers, sites = cost.shape
    return AssignmentRecourse(cost, emergency, np.ones((1, sites)), np.ones((1, customers)))


def whole_number_mixture(working_share: np.ndarray) -> list[tuple[float, float]]:
    """(amount, factor) pairs whose costs add up to the cost of one unit at every binary x.

    When all working sites have one share, a unit takes 1/share sites. Mixing the whole numbers of
    sites on either side gives the same cost at binary x, and a higher one at fractional x.
    """
    share = float(working_share.max(initial=0))
    if share in (0, 1) or not np.isin(working_share, (0, share)).all():
        return [(1.0, 1.0)]
    sites = math.floor(1 / share)
    beyond = 1 / share - sites
    mixture = [(sites * share, 1 - beyond), ((sites + 1) * share, beyond)]
    return [(amount, factor) for amount, factor in mixture if factor > 0]
