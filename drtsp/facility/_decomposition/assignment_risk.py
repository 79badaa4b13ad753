"""The risk measure of serving each customer from its nearest working sites."""

import numpy as np
from numpy import ndarray

from drtsp.facility._decomposition import kernels
from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.assignment import whole_number_mixture
from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.solver._options import Deadline


class AssignmentRiskRecourse:
    """The tail depends on each sample's whole cost, so terms cannot be by customer.

    Args:
        cost: (T, S) unit costs, none above the (T,) `emergency`.
        share, demand: (N, S) the largest share of a demand that a site can serve, and (N, T).
    """

    tactics = Tactics(by_area=True)

    def __init__(
        self,
        cost: ndarray,
        emergency: ndarray,
        share: ndarray,
        demand: ndarray,
        aggregation: Aggregation,
    ) -> None:
        self._cost, self._aggregation = cost, aggregation
        self._share = np.ascontiguousarray(share)
        self._customers = emergency, np.ascontiguousarray(demand)
        self._mixture = whole_number_mixture(share.max(axis=0))
        everything = np.ones(cost.shape[1], dtype=bool)
        self._nearest = kernels.nearest_first(cost, everything)
        self.floor = aggregation.terms(self._costs(everything))

    def cost(self, is_open: ndarray, cutoff: float, deadline: Deadline) -> float:
        return self._aggregation.value(self._costs(is_open))

    def cuts(self, x: ndarray, most: int, deadline: Deadline) -> Cuts:
        constant, slope = np.zeros(len(self._share)), np.zeros(self._share.shape)
        for part in self._mixture:
            kernels.add_tangents(
                *self._nearest, *self._customers, self._share, x, *part, constant, slope
            )
        return self._aggregation.cuts(constant, slope, x, len(x))

    def _costs(self, is_open: ndarray) -> ndarray:
        nearest, costs = kernels.nearest_first(self._cost, is_open), np.empty((len(self._share), 1))
        whole = np.ones((1, len(is_open)))
        kernels.shipping_costs(*nearest, *self._customers, self._share, whole, costs)
        return costs.ravel()
