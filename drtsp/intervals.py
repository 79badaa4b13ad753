"""The confidence interval that studies and the Python entry points share."""

import math

import numpy as np


def mean_interval(values: np.ndarray, confidence: float) -> tuple[float, float, float]:
    """The mean and the ends of its Student's t interval; NaN where there are too few values."""
    from scipy.special import stdtrit

    mean = float(values.mean()) if len(values) else math.nan
    if len(values) < 2 or not math.isfinite(mean):
        return mean, math.nan, math.nan
    quantile = stdtrit(len(values) - 1, (1 + confidence) / 2)
    half_width = float(quantile * values.std(ddof=1) / math.sqrt(len(values)))
    return mean, mean - half_width, mean + half_width
