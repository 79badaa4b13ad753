"""What a decision's costs on some samples say of its mean, its risk and its distribution.

Samples with weights are a whole distribution, so their values have no sampling error.
"""

import math
from typing import NamedTuple

import numpy as np

from drtsp._intervals import mean_and_std, skewed_interval
from drtsp._risk import MEAN, CVaR, probabilities, risk_value

# With fewer samples in the tail, their spread says too little to give an interval.
LEAST_TAIL = 5
_CURVE_POINTS = 200


class RiskEstimate(NamedTuple):
    """The measure, and the spread of each sample's term in it; NaN where that is not known."""

    value: float
    std: float = math.nan
    skewness: float = math.nan

    def interval(self, count: int, confidence: float) -> tuple[float, float]:
        return skewed_interval(self.value, self.std, self.skewness, count, confidence)


def tail_size(risk: CVaR, count: int) -> float:
    """How many of `count` equally likely samples the tail holds."""
    return round((1 - risk.level) * count, 9)


def estimate_mean(costs: np.ndarray, weights: np.ndarray | None) -> tuple[float, float]:
    """The mean and the standard deviation."""
    if weights is None:
        return mean_and_std(costs)
    chance = probabilities(weights, len(costs))
    if not math.isfinite(mean := risk_value(MEAN, costs, chance)):
        return mean, math.nan
    return mean, math.sqrt(risk_value(MEAN, (costs - mean) ** 2, chance))


def estimate_risk(risk: CVaR, costs: np.ndarray, weights: np.ndarray | None) -> RiskEstimate:
    value = risk_value(risk, costs, probabilities(weights, len(costs)))
    tail = tail_size(risk, len(costs))
    if weights is not None or tail < LEAST_TAIL or not np.isfinite(costs).all():
        return RiskEstimate(value)
    # CVaR is the mean of these terms, so their spread gives its standard error. The error in the
    # estimated value at risk adds only a second-order term.
    at_risk = np.sort(costs)[max(len(costs) - 1 - math.floor(tail), 0)]
    tail_terms = at_risk + np.maximum(costs - at_risk, 0) / (1 - risk.level)
    terms = (1 - risk.weight) * costs + risk.weight * tail_terms
    mean, std = mean_and_std(terms)
    return RiskEstimate(value, std, float(np.mean(((terms - mean) / std) ** 3)) if std else 0.0)


def possible(costs: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """The costs of the samples whose weight is not 0."""
    return costs if weights is None else costs[weights > 0]


def exceedance(costs: np.ndarray, weights: np.ndarray | None) -> list[tuple[float, float]]:
    """Pairs of a cost and the chance of that cost or more, densest among the highest costs."""
    chance = possible(probabilities(weights, len(costs)), weights)
    values, group = np.unique(-possible(costs, weights), return_inverse=True)
    shares = np.bincount(group, chance).cumsum()
    kept = np.arange(len(values))
    if len(values) > _CURVE_POINTS:
        steps = (
            np.geomspace(shares[0], 1, _CURVE_POINTS // 2),
            np.linspace(0, 1, _CURVE_POINTS // 2),
        )
        kept = np.unique(np.searchsorted(shares[:-1], np.concatenate(steps)))
    return [(float(-values[at]), float(shares[at])) for at in kept[::-1]]
