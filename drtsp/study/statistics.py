"""Confidence intervals, and the paper's rule for the radius."""

import math
from collections.abc import Iterable

import numpy as np

from drtsp.solver.outcome import Status
from drtsp.study.rows import Row


def mean_interval(values: np.ndarray, confidence: float) -> tuple[float, float, float]:
    """The mean and the ends of its Student's t interval; NaN where there are too few values."""
    from scipy.special import stdtrit

    mean = float(values.mean()) if len(values) else math.nan
    if len(values) < 2 or not math.isfinite(mean):
        return mean, math.nan, math.nan
    quantile = stdtrit(len(values) - 1, (1 + confidence) / 2)
    half_width = float(quantile * values.std(ddof=1) / math.sqrt(len(values)))
    return mean, mean - half_width, mean + half_width


def paper_radius(rows: Iterable[Row]) -> float | None:
    """The smallest θ whose optimal value is above its own interval.

    As in the paper, a cell that builds nothing has no interval and does not count.
    """
    return min(
        (
            row.theta
            for row in rows
            if row.status is Status.OPTIMAL and row.decision and row.objective > row.ci_high
        ),
        default=None,
    )
