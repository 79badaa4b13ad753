"""The risk measure of serving each customer from its nearest working sites."""

import numpy as np
from numpy import ndarray

from drtsp._risk import CVaR, risk_value, tail_weights
from drtsp.facility._decomposition import kernels
from drtsp.facility._decomposition.assignment import AssignmentRecourse, whole_number_mixture
from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.facility._samples import merge_patterns
from drtsp.solver._options import Deadline


class AssignmentRiskRecourse:
    """The mean keeps its term for each customer, and the tail is one more term.

    Args:
        cost: (T, S) unit costs, none above the (T,) `emergency`.
        share: (N, S) the largest share of a demand that a site can serve.
        demand, probability: (N, T) and (N,).
    """

    tactics = Tactics(by_area=True)

    def __init__(
        self,
        cost: ndarray,
        emergency: ndarray,
        share: ndarray,
        demand: ndarray,
        probability: ndarray,
        risk: CVaR,
    ) -> None:
        self._cost, self._emergency = cost, emergency
        self._share, self._demand = np.ascontiguousarray(share), np.ascontiguousarray(demand)
        self._probability, self._risk = probability, risk
        patterns = merge_patterns(share, demand, (1 - risk.weight) * probability)
        self._mean = AssignmentRecourse(cost, emergency, *patterns)
        self._mixture = whole_number_mixture(share.max(axis=0))
        everything = np.ones(cost.shape[1], dtype=bool)
        self._nearest = kernels.nearest_first(cost, everything)
        tail = risk_value(CVaR(risk.level), self._costs(everything), probability)
        self.floor = np.append(self._mean.floor, risk.weight * tail)

    def cost(self, is_open: ndarray, cutoff: float, deadline: Deadline) -> float:
        return risk_value(self._risk, self._costs(is_open), self._probability)

    def cuts(self, x: ndarray, most: int, deadline: Deadline) -> Cuts:
        """The tail's weights at x bound it at every other point."""
        weights = tail_weights(self._costs(x), self._probability, 1 - self._risk.level)
        tail = weights > 0
        share, demand = self._share[tail], self._demand[tail] * weights[tail, None]
        constant, slope = np.zeros(len(share)), np.zeros(share.shape)
        for amount, factor in self._mixture:
            data = *self._nearest, self._emergency, demand, share
            kernels.add_tangents(*data, x, amount, factor * self._risk.weight, constant, slope)
        mean = self._mean.cuts(x, most, deadline)
        return Cuts(
            np.arange(len(self.floor)),
            np.append(mean.constant, constant.sum()),
            np.vstack([mean.slope, slope.sum(axis=0)]),
            np.full(len(self.floor), len(x)),
        )

    def _costs(self, x: ndarray) -> ndarray:
        data = *kernels.nearest_first(self._cost, x > 0), self._emergency, self._demand
        costs = np.empty((len(self._share), 1))
        kernels.shipping_costs(*data, self._share, x[None].astype(float), costs)
        return costs.ravel()
