"""The expected cost of serving the customers from sites that can fill up."""

import numpy as np
from numpy import ndarray

from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.assignment import whole_number_mixture
from drtsp.facility._decomposition.knapsack import add_knapsack_savings
from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.facility._decomposition.transport import solve_transport
from drtsp.solver._options import Deadline

_TOLERANCE = 1e-9


class CapacityRecourse:
    """A transport problem for each sample.

    Args:
        cost: (T, S) unit costs, none above `emergency`.
        emergency, capacity: (T,) and (S,).
        share: (N, S) the part of each site that works. A site has the same share in every sample
            in which it has any.
        demand: (N, T).
    """

    tactics = Tactics(by_count=True, by_area=True, least_share=0.1, sites_per_open=3)

    def __init__(
        self,
        cost: ndarray,
        emergency: ndarray,
        capacity: ndarray,
        share: ndarray,
        demand: ndarray,
        aggregation: Aggregation,
    ) -> None:
        self._cost, self._emergency = np.ascontiguousarray(cost), emergency
        self._capacity, self._share = capacity, np.ascontiguousarray(share)
        self._demand, self._aggregation = demand, aggregation
        everything = np.ones(len(capacity), dtype=bool)
        self.floor = aggregation.terms(self._costs(everything, share, demand, Deadline(None)))

    def cost(self, is_open: ndarray, cutoff: float, deadline: Deadline) -> float:
        return self._aggregation.value(self._costs(is_open, self._share, self._demand, deadline))

    def cuts(self, x: ndarray, most: int, deadline: Deadline) -> Cuts:
        constant, slope = self._sample_cuts(x, self._share, self._demand, deadline)
        return self._aggregation.cuts(constant, slope, x, len(x))

    def _costs(self, x: ndarray, share: ndarray, demand: ndarray, deadline: Deadline) -> ndarray:
        """Each row's shipping cost at x, which may be fractional."""
        used = x > _TOLERANCE
        network = self._cost[:, used], self._emergency, self._capacity[used]
        return solve_transport(*network, (share * x)[:, used], demand, deadline=deadline).cost

    def _sample_cuts(
        self, x: ndarray, share: ndarray, demand: ndarray, deadline: Deadline
    ) -> tuple[ndarray, ndarray]:
        """A cut `cost ≥ constant − slope · x` for each row of `share` and `demand`.

        At any customer prices v ≤ M, the cost is at least d · v less what each open site could
        save by serving its best customers. So the cut is valid even if the prices are poor.
        """
        needed, covered = _rounded_cover(self._capacity, share, demand.sum(axis=1), x)
        amounts, factors = np.array(whole_number_mixture(share)).T
        # Each part of the mixture is a copy of the customers.
        cost = np.tile(self._cost, (len(amounts), 1))
        emergency = np.tile(self._emergency, len(amounts))
        reach = np.repeat(1 / amounts, len(self._cost))
        demand = np.hstack([demand * part for part in amounts * factors])
        used = x > _TOLERANCE
        unserved = np.maximum(needed - covered @ x, 0)
        plan = solve_transport(
            cost[:, used],
            emergency,
            self._capacity[used],
            (share * x)[:, used],
            demand,
            reach=reach,
            least_unserved=unserved,
            deadline=deadline,
        )
        cover_price = (plan.cover_price * (unserved > 0))[:, None]
        price = np.minimum(plan.customer_price, emergency - cover_price)
        slope = cover_price * covered
        add_knapsack_savings(
            np.ascontiguousarray(cost.T), self._capacity, share, demand * reach, price, slope
        )
        return (demand * price).sum(axis=1) + cover_price[:, 0] * needed, slope


def _rounded_cover(
    capacity: ndarray, share: ndarray, total: ndarray, x: ndarray
) -> tuple[ndarray, ndarray]:
    """(N,) and (N, S) rows `unserved ≥ needed − covered · x` that hold at every binary x.

    This is mixed-integer rounding of "unserved demand plus capacity covers the demand". With a
    demand of 27 and capacities of 5, five sites leave 2 unserved and six leave 0. So a relaxed 5.5
    sites must leave 1, although their capacity is 27.5.
    """
    supply = np.minimum(capacity, total[:, None]) * share
    undecided = x * (1 - x) * (supply.max(axis=0) > 0)
    if not undecided.any():
        return np.zeros_like(total), np.zeros_like(supply)
    size = supply[:, undecided.argmax()].max()
    whole, rest = np.divmod(total[:, None], size)
    multiple, beyond = np.divmod(supply, size)
    return (rest * (whole + 1)).ravel(), rest * multiple + np.minimum(beyond, rest)
