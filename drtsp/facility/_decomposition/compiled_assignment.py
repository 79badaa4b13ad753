"""The assignment recourse in compiled loops, for large problems and for CVaR."""

import numpy as np
from numpy import ndarray

from drtsp._risk import CVaR, risk_value, risk_weights
from drtsp.facility._decomposition.assignment import customer_groups, whole_number_mixture
from drtsp.facility._decomposition.nearest import (
    Demands,
    OutagePatterns,
    Ranking,
    pattern_costs,
    pattern_cuts,
)
from drtsp.facility._decomposition.protocol import TOTAL, Cuts, Tactics
from drtsp.solver._options import Deadline


class CompiledAssignmentRecourse:
    """One term for each group of customers. Under CVaR, one more cut bounds their total.

    Args:
        cost: (T, S) unit costs, none above the (T,) `emergency`.
        share: (P, S) the largest share of a demand that a site can serve. A site has the same
            share in every pattern in which it has any.
        demand, probability: (P, T) and (P,).
    """

    tactics = Tactics(by_area=True, sites_per_open=6)

    def __init__(
        self,
        cost: ndarray,
        emergency: ndarray,
        share: ndarray,
        demand: ndarray,
        probability: ndarray,
        risk: CVaR,
    ) -> None:
        self._ranking, self._group = Ranking.of(cost, emergency), customer_groups(cost)
        self._patterns = OutagePatterns.of(share > 0), Demands.of(demand)
        self._share, self._probability, self._risk = share.max(axis=0), probability, risk
        self._mixture = whole_number_mixture(self._share)
        everything = np.ones(len(self._share))
        constant, slope = self._cuts(self._ranking, everything, (1 - risk.weight) * probability)
        self.floor = (constant - slope @ everything).clip(0)

    def cost(self, is_open: ndarray, cutoff: float, deadline: Deadline) -> float:
        costs, _ = pattern_costs(self._ranking.among(is_open), self._share, *self._patterns)
        return risk_value(self._risk, costs, self._probability)

    def cuts(self, x: ndarray, most: int, deadline: Deadline) -> Cuts:
        used = self._ranking.among(x > 0)
        constant, slope = self._cuts(used, x, (1 - self._risk.weight) * self._probability)
        term = np.arange(len(constant))
        if self._risk.weight:
            costs, _ = pattern_costs(used, self._share * x, *self._patterns)
            whole = self._cuts(used, x, risk_weights(self._risk, costs, self._probability))
            term, constant = np.append(term, TOTAL), np.append(constant, whole[0].sum())
            slope = np.vstack([slope, whole[1].sum(axis=0)])
        return Cuts(term, constant, slope, np.full(len(term), len(x)))

    def _cuts(self, used: Ranking, x: ndarray, weight: ndarray) -> tuple[ndarray, ndarray]:
        network = self._ranking, used, self._share * x, *self._patterns
        parts = [
            pattern_cuts(*network, amount, factor * weight, self._group)
            for amount, factor in self._mixture
        ]
        constant, slope = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        return constant, slope * self._share
