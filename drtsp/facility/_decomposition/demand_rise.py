"""The expected shipping cost when every site works and demand rises within a p-norm ball."""

import math

import numpy as np

from drtsp._norms import dual_exponent, worst_step
from drtsp.facility._decomposition.assignment import nearest_site_recourse
from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.solver._options import Deadline

# Nearer to 1 than this, the dual exponent would magnify rounding beyond the gap.
_LEAST_CURVED_NORM = 1 + 1e-6
_ROUNDING = 1e-12
# Smaller powers count as 0, because the master's scaling would overflow on dividing by them.
_NEGLIGIBLE = 1e-100


class DemandRiseRecourse:
    """One term for each customer's mean demand, and one for the worst rise.

    Args:
        cost: (T, S) unit costs, none above `emergency`.
        emergency, demand, scale: (T,); `demand` is the mean.
        room: (N, T) or (1, T) how far each demand can rise, in units of `scale`.
        probability: of each row of `room`.
    """

    tactics = Tactics(by_area=True)

    def __init__(
        self,
        cost: np.ndarray,
        emergency: np.ndarray,
        demand: np.ndarray,
        scale: np.ndarray,
        room: np.ndarray,
        probability: np.ndarray,
        theta: float,
        norm: float,
    ) -> None:
        self.unit = nearest_site_recourse(cost, emergency)
        self._demand, self._scale, self._probability = demand, scale, probability
        self._room, self._theta, self._norm = room, theta, norm
        least = self.unit.floor
        self.floor = np.append(demand * least, probability @ self.rises(least) @ least)

    def rises(self, unit_costs: np.ndarray) -> np.ndarray:
        """The worst rise of each demand, in the shape of `room`."""
        gain = unit_costs * self._scale
        return self._scale * worst_step(gain, self._room, self._theta, self._norm)

    def unit_costs(self, is_open: np.ndarray) -> np.ndarray:
        return self.unit.terms(is_open)

    def rise_cost(self, is_open: np.ndarray) -> float:
        paid = self.unit_costs(is_open)
        return float(self._probability @ self.rises(paid) @ paid)

    @property
    def has_chords(self) -> bool:
        """Whether `ChordSearch` applies: θ > 0, a finite norm, and no support within reach."""
        unbounded = bool((self._room[:, self._scale > 0] >= self._theta).all())
        usable = self._norm == 1 or _LEAST_CURVED_NORM <= self._norm < math.inf
        return unbounded and usable and self._theta > 0

    def chord(self, unit_costs: np.ndarray, low: float, high: float) -> tuple[float, np.ndarray]:
        """A constant, and what each customer adds to it at each of the (T, K) unit costs.

        Their sum is a lower bound on the shipping cost of a decision whose rise costs in
        [low, high), and an upper bound on that of any other decision.
        """
        power, ratio = dual_exponent(self._norm), low / high
        slope = high * (1 - ratio) / -math.expm1(power * math.log(ratio)) if ratio else high
        alone = self._theta * self._scale[:, None] * unit_costs
        powers = np.minimum(alone / high, 1) ** power
        added = slope * np.where(powers < _NEGLIGIBLE, 0, powers)
        # If one customer alone reaches `high`, the decision is out of range and may be overstated.
        added = np.where(alone > high * (1 - _ROUNDING), slope + alone, added)
        # The constant is computed from `low`, because a huge `high` would cause cancellation.
        return low - slope * ratio**power, self._demand[:, None] * unit_costs + added

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        paid = self.unit_costs(is_open)
        return float((self._demand + self._probability @ self.rises(paid)) @ paid)

    def cuts(self, x: np.ndarray, most: int, deadline: Deadline) -> Cuts:
        _, constant, slope, _ = self.unit.cuts(x, most, deadline)
        rise = self._probability @ self.rises(np.maximum(constant - slope @ x, 0))
        return Cuts(
            np.arange(len(self.floor)),
            np.append(self._demand * constant, rise @ constant),
            np.vstack([self._demand[:, None] * slope, rise @ slope]),
            np.full(len(self.floor), len(x)),
        )
