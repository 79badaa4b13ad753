"""The risk measure, mean plus CVaR, over samples that need not be equally likely."""

import math
import numbers
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from drtsp._errors import InputError


@dataclass(frozen=True)
class CVaR:
    """A risk measure: (1 − weight) × the mean cost + weight × the conditional value at risk.

    The conditional value at risk is the mean cost in the worst 1 − level of the probability. For a
    model that maximises, the worst values are the lowest.

    Args:
        level: from 0 to below 1. At 0.9 the tail is the worst tenth of the probability.
        weight: from 0, the mean alone, to 1, the tail alone.

    Examples:
        >>> CVaR(0.9, weight=0.5)
        CVaR(level=0.9, weight=0.5)
    """

    level: float
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not (isinstance(self.level, numbers.Real) and 0 <= self.level < 1):
            raise InputError(f"CVaR's level must be at least 0 and below 1, not {self.level!r}")
        if not (isinstance(self.weight, numbers.Real) and 0 <= self.weight <= 1):
            raise InputError(f"CVaR's weight must be from 0 to 1, not {self.weight!r}")


MEAN = CVaR(0.0, 0.0)


def checked_risk(risk: CVaR | None) -> CVaR:
    """`MEAN` for None, and for every other way to write the mean."""
    if risk is not None and not isinstance(risk, CVaR):
        raise InputError(f"risk must be such as drtsp.CVaR(0.9, weight=0.5), not {risk!r}")
    return risk if risk and risk.level and risk.weight else MEAN


def probabilities(weights: ArrayLike | None, count: int) -> np.ndarray:
    """(count,) weights scaled to sum to 1; equal ones for None."""
    if weights is None:
        return np.full(count, 1 / max(count, 1))
    try:
        values = np.array(weights, dtype=float)
    except (TypeError, ValueError):
        raise InputError("weights must be numbers, one for each sample") from None
    if values.shape != (count,):
        raise InputError(f"weights has shape {values.shape}, but there are {count} samples")
    for row in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
        raise InputError(f"sample {row + 1} has the weight {values[row]:g}; it must be 0 or more")
    if count and not values.any():
        raise InputError("every sample has the weight 0")
    values /= values.max(initial=0) or 1
    return values / (values.sum() or 1)


def tail_weights(costs: np.ndarray, probability: np.ndarray, share: float) -> np.ndarray:
    """The distribution of the costliest `share` of the probability, which may split a sample."""
    order = np.argsort(-costs, kind="stable")
    costlier = np.append(0, probability[order].cumsum()[:-1])
    weights = np.empty(len(costs))
    weights[order] = np.clip(share - costlier, 0, probability[order])
    return weights / weights.sum()


def risk_weights(risk: CVaR, costs: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """Weights q with q · costs equal to the measure. For any other costs, q underestimates it."""
    if not risk.weight:
        return probability
    tail = tail_weights(costs, probability, 1 - risk.level)
    return (1 - risk.weight) * probability + risk.weight * tail


def risk_value(risk: CVaR, costs: np.ndarray, probability: np.ndarray) -> float:
    """The measure of the costs. A sample of weight 0 does not count, even if it is infinite."""
    if (costs[probability > 0] == math.inf).any():
        return math.inf
    weights = risk_weights(risk, costs, probability)
    return float(weights[weights > 0] @ costs[weights > 0])


def tail_mean(costs: ArrayLike, share: float, weights: ArrayLike | None = None) -> float:
    """The mean of the costliest `share` of the costs, which is CVaR at 1 − share.

    >>> round(tail_mean([1, 2, 4, 10], 0.375), 9)  # all of 10 and half of 4
    8.0
    """
    values = np.asarray(costs, dtype=float)
    return risk_value(CVaR(1 - share), values, probabilities(weights, len(values)))
