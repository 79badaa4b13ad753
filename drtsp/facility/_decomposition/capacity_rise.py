"""The expected cost with capacities when one customer's demand rises in every sample."""

import numpy as np
from numpy import ndarray

from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.capacity import CapacityRecourse
from drtsp.facility._decomposition.protocol import Cuts
from drtsp.solver._options import Deadline


class CapacityRiseRecourse(CapacityRecourse):
    """`CapacityRecourse` with every site working, after each sample's worst rise of demand.

    The cost is convex in the demands, so under the 1-norm the whole radius goes to one customer.
    `rise`, (T,), is how much each demand grows if it is that one.
    """

    def __init__(
        self,
        cost: ndarray,
        emergency: ndarray,
        capacity: ndarray,
        demand: ndarray,
        rise: ndarray,
        aggregation: Aggregation,
    ) -> None:
        working = np.ones((len(demand), len(capacity)))
        super().__init__(cost, emergency, capacity, working, demand, aggregation)
        self._rise = rise

    def cost(self, is_open: ndarray, cutoff: float, deadline: Deadline) -> float:
        if (without_rise := super().cost(is_open, cutoff, deadline)) >= cutoff:
            return without_rise
        risen = self.risen(is_open, deadline)
        return self._aggregation.value(self._costs(is_open, self._share, risen, deadline))

    def cuts(self, x: ndarray, most: int, deadline: Deadline) -> Cuts:
        constant, slope = self._sample_cuts(x, self._share, self.risen(x, deadline), deadline)
        return self._aggregation.cuts(constant, slope, x, len(x))

    def risen(self, x: ndarray, deadline: Deadline) -> ndarray:
        """(N, T) the demands after the worst rise at x."""
        customers = np.arange(len(self._rise))
        costs = [
            self._costs(
                x, self._share, self._demand + self._rise * (customers == customer), deadline
            )
            for customer in customers
        ]
        return self._demand + self._rise * (customers == np.argmax(costs, axis=0)[:, None])
