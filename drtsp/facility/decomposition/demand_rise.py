"""The expected shipping cost when every site works and demand rises within a p-norm ball."""

import math

import numpy as np

from drtsp.facility.decomposition.assignment import AssignmentRecourse
from drtsp.facility.decomposition.protocol import Cuts
from drtsp.solver.options import Deadline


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


def worst_step(gain: np.ndarray, room: np.ndarray, theta: float, norm: float) -> np.ndarray:
    """For each row of `room`, the step ≤ room of norm ≤ θ with the greatest gain · step."""
    room = np.minimum(room, theta)
    if math.isinf(norm) or theta == 0:
        return room
    step = np.zeros_like(room)
    order = np.argsort(-gain)[: np.count_nonzero(gain)]
    room = room[:, order]
    if norm == 1:
        step[:, order] = np.clip(theta - (room.cumsum(axis=1) - room), 0, room)
    elif len(order):
        step[:, order] = theta * _water_fill(gain[order] / gain.max(), room / theta, norm)
    return step


def _water_fill(gain: np.ndarray, room: np.ndarray, norm: float) -> np.ndarray:
    """min(room, λ gain^(1/(p − 1))) with the greatest λ that keeps its norm within 1.

    Logarithms keep the powers in range when p is near 1.
    """
    direction = np.log(gain) / (norm - 1)
    with np.errstate(divide="ignore", over="ignore"):
        order = np.argsort(np.log(room) - direction, axis=1)
        full = np.take_along_axis(room, order, axis=1) ** norm
        spent = np.pad(full.cumsum(axis=1)[:, :-1], ((0, 0), (1, 0)))
        rest = np.logaddexp.accumulate(norm * direction[order][:, ::-1], axis=1)[:, ::-1]
        # Each k gives the λ at which the first k steps are full and the rest are free.
        level = (np.log(np.maximum(1 - spent, 0)) - rest).max(axis=1, keepdims=True) / norm
        return np.minimum(room, np.exp(level + direction))
