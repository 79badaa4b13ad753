"""The confidence intervals that studies and the Python entry points share."""

import math
from collections.abc import Sequence

import numpy as np


def mean_interval(values: np.ndarray, confidence: float) -> tuple[float, float, float]:
    """The mean and the ends of its Student's t interval; NaN where there are too few values."""
    mean, std = mean_and_std(values)
    return mean, *t_interval(mean, std, len(values), confidence)


def t_interval(mean: float, std: float, count: int, confidence: float) -> tuple[float, float]:
    """Student's t interval; NaN where there are too few values, or one is infinite."""
    if count < 2 or not math.isfinite(mean):
        return math.nan, math.nan
    from scipy.special import stdtrit

    half_width = float(stdtrit(count - 1, (1 + confidence) / 2)) * std / math.sqrt(count)
    return mean - half_width, mean + half_width


def skewed_interval(
    mean: float, std: float, skewness: float, count: int, confidence: float
) -> tuple[float, float]:
    """The t interval after Hall's cubic transformation, which removes the effect of skewness."""
    low, high = t_interval(mean, std, count, confidence)
    if math.isnan(low + skewness) or not std or abs(skewness) < 1e-6:
        return low, high
    error, shift = std / math.sqrt(count), skewness / (6 * math.sqrt(count))

    def end(plain: float) -> float:
        quantile = (mean - plain) / error
        return mean - error * (math.cbrt(1 + 6 * shift * (quantile - shift)) - 1) / (2 * shift)

    return end(low), end(high)


def mean_and_std(values: Sequence[float] | np.ndarray) -> tuple[float, float]:
    with np.errstate(invalid="ignore"):
        mean = float(np.mean(values)) if len(values) else math.nan
    has_spread = len(values) > 1 and math.isfinite(mean)
    return mean, float(np.std(values, ddof=1)) if has_spread else math.nan
