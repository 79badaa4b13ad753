"""The expected shipping cost when every site works and demand rises within a p-norm ball."""

import numpy as np

from drtsp._norms import worst_step
from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._decomposition.protocol import Cuts
from drtsp.solver._options import Deadline


class DemandRiseRecourse:
    """One term for each customer's mean demand, and one for the worst rise.

    Args:
        cost: (T, S) unit costs, none above `emergency`.
        emergency, demand, scale: (T,); `demand` is the mean.
        room: (N, T) or (1, T) how far each demand can rise, in units of `scale`.
    """

    needs_count = False

    def __init__(
        self,
        cost: np.ndarray,
        emergency: np.ndarray,
        demand: np.ndarray,
        scale: np.ndarray,
        room: np.ndarray,
        theta: float,
        norm: float,
    ) -> None:
        customers, sites = cost.shape
        self._unit = AssignmentRecourse(
            cost, emergency, np.ones((1, sites)), np.ones((1, customers))
        )
        self._demand, self._scale = demand, scale
        self._room, self._theta, self._norm = room, theta, norm
        least = self._unit.floor
        self.floor = np.append(demand * least, self.rises(least).mean(axis=0) @ least)

    def rises(self, unit_costs: np.ndarray) -> np.ndarray:
        """The worst rise of each demand, in the shape of `room`."""
        gain = unit_costs * self._scale
        return self._scale * worst_step(gain, self._room, self._theta, self._norm)

    def unit_costs(self, is_open: np.ndarray) -> np.ndarray:
        return self._unit.terms(is_open)

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        paid = self.unit_costs(is_open)
        return float((self._demand + self.rises(paid).mean(axis=0)) @ paid)

    def cuts(self, x: np.ndarray, most: int) -> Cuts:
        _, constant, slope, _ = self._unit.cuts(x, most)
        rise = self.rises(np.maximum(constant - slope @ x, 0)).mean(axis=0)
        return Cuts(
            np.arange(len(self.floor)),
            np.append(self._demand * constant, rise @ constant),
            np.vstack([self._demand[:, None] * slope, rise @ slope]),
            np.full(len(self.floor), len(x)),
        )
