"""Arithmetic of p-norms that the facility models and the general theorems share."""

import math
from numbers import Real

import numpy as np

from drtsp._errors import InputError

# θ = √3 with p = 2 must give three flips, though its square is 2.9999999999999996.
_FLIP_TOLERANCE = 1e-9


def check_ball(theta: float, norm: float) -> None:
    if not (isinstance(theta, Real) and 0 <= theta < math.inf):
        raise InputError(f"theta must be a finite number, 0 or more, not {theta!r}")
    if not (isinstance(norm, Real) and norm >= 1):
        raise InputError(f"norm must be a number from 1 to math.inf, not {norm!r}")


def dual_exponent(norm: float) -> float:
    """p* with 1/p + 1/p* = 1."""
    if norm == 1:
        return math.inf
    return 1.0 if math.isinf(norm) else norm / (norm - 1)


def flip_budget(theta: float, norm: float, parameters: int) -> int:
    """⌊θ^p⌋: how many of the binary parameters can change within a distance of θ."""
    if math.isinf(norm):
        return parameters if theta >= 1 else 0
    if theta > 1 and norm * math.log(theta) > math.log(parameters + 1):
        return parameters
    return min(parameters, math.floor(theta**norm * (1 + _FLIP_TOLERANCE)))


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
        # For each k, the λ if the first k steps are at their `room` and the rest are below it.
        level = (np.log(np.maximum(1 - spent, 0)) - rest).max(axis=1, keepdims=True) / norm
        return np.minimum(room, np.exp(level + direction))
