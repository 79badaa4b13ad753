"""The expected cost of serving each customer from its nearest working sites."""

import math

import numpy as np

from drtsp.facility.decomposition.protocol import Cuts
from drtsp.facility.recourse import paid_unit_costs

_TOLERANCE = 1e-9
# Customer-pattern pairs handled at once: few enough to stay in the processor's cache.
_BLOCK = 40_000


class AssignmentRecourse:
    """One term for each customer, summed over the disruption patterns.

    Args:
        cost: (T, S) unit costs, none above `emergency`.
        emergency: (T,) unit costs of the emergency facility.
        share: (P, S) the largest share of a demand that a site can serve in each pattern.
        weight: (P, T) demand times probability.
    """

    def __init__(
        self, cost: np.ndarray, emergency: np.ndarray, share: np.ndarray, weight: np.ndarray
    ) -> None:
        self._cost, self._emergency = cost, emergency
        size = max(1, _BLOCK // len(cost))
        self._blocks = [
            (share[start : start + size], weight[start : start + size])
            for start in range(0, len(share), size)
        ]
        self._mixture = _whole_number_mixture(share)
        self.floor = self.terms(np.ones(cost.shape[1], dtype=bool))

    def terms(self, is_open: np.ndarray) -> np.ndarray:
        """(T,) each customer's expected cost."""
        cost = self._cost[:, is_open]
        total = np.zeros(len(cost))
        for share, weight in self._blocks:
            total += (paid_unit_costs(cost, self._emergency, share[:, is_open]) * weight).sum(0)
        return total

    def cost(self, is_open: np.ndarray) -> float:
        return float(self.terms(is_open).sum())

    def cuts(self, x: np.ndarray) -> Cuts:
        constant, slope = np.zeros(len(self._cost)), np.zeros_like(self._cost)
        support = np.flatnonzero(x > _TOLERANCE)
        order = support[np.argsort(self._cost[:, support], axis=1)]
        for share, weight in self._blocks:
            for amount, factor in self._mixture:
                self._add_tangents(constant, slope, x, order, share, weight * factor, amount)
        return Cuts(np.arange(len(constant)), constant, slope)

    def _add_tangents(
        self,
        constant: np.ndarray,
        slope: np.ndarray,
        x: np.ndarray,
        order: np.ndarray,
        share: np.ndarray,
        weight: np.ndarray,
        amount: float,
    ) -> None:
        """Buying `amount` costs at least amount·u − Σₛ (u − cₛ)₊ shareₛ xₛ for any price u ≤ M.

        The best u is the cost at which the customer's nearest sites first supply the amount.
        """
        supply = (share * x).T
        customers = np.arange(len(constant))
        waiting = weight.T.copy()
        supplied = np.zeros_like(waiting)
        for rank in range(order.shape[1] + 1):
            if rank < order.shape[1]:
                site = order[customers, rank]
                price = self._cost[customers, site]
                supplied += supply[site]
                settled = waiting * (supplied >= amount * (1 - _TOLERANCE))
            else:
                price, settled = self._emergency[customers], waiting
            mass = settled.sum(axis=1)
            rows = np.flatnonzero(mass)
            if len(rows):
                hit = customers[rows]
                saving = np.maximum(price[rows, None] - self._cost[hit], 0)
                constant[hit] += amount * price[rows] * mass[rows]
                slope[hit] += saving * (settled[rows] @ share)
                waiting = waiting - settled
                left = waiting.any(axis=1)
                if not left.any():
                    return
                customers, waiting, supplied = customers[left], waiting[left], supplied[left]


def _whole_number_mixture(share: np.ndarray) -> list[tuple[float, float]]:
    """(amount, factor) pairs whose costs add up to the cost of one unit at every binary x.

    When all working sites have one share, a unit takes 1/share sites. Mixing the whole numbers of
    sites on either side gives the same cost at binary x, and a higher one at fractional x.
    """
    largest = float(share.max(initial=0))
    if largest in (0, 1) or ((share != 0) & (share != largest)).any():
        return [(1.0, 1.0)]
    sites = math.floor(1 / largest)
    beyond = 1 / largest - sites
    mixture = [(sites * largest, 1 - beyond), ((sites + 1) * largest, beyond)]
    return [(amount, factor) for amount, factor in mixture if factor > 0]
