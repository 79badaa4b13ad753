"""The interval for a share, and the chance that a promise holds."""

import math

# An objective and a test mean that are equal in theory may differ by rounding.
_ROUNDING = 1e-9


def share_interval(hits: int, count: int, confidence: float) -> tuple[float, float, float]:
    """The share and the ends of its Clopper-Pearson interval."""
    if not count:
        return math.nan, math.nan, math.nan
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = float(betaincinv(hits, count - hits + 1, tail)) if hits else 0.0
    high = float(betaincinv(hits + 1, count - hits, 1 - tail)) if hits < count else 1.0
    return hits / count, low, high


def covers(objective: float, cost: float) -> bool:
    return objective + _ROUNDING * abs(objective) >= cost


def chance_of_cover(
    objective: float, cost: float, error: float, count: int, skewness: float = 0.0
) -> float:
    """The confidence that `objective` is at least the true mean, from an estimate of that mean.

    `error` is the standard error of their difference, estimated from `count` values. Their
    `skewness` is allowed for as in `skewed_interval`.
    """
    if cost == math.inf:
        return 0.0
    if count < 2 or math.isnan(objective - cost + error):
        return math.nan
    if error <= _ROUNDING * abs(objective):
        return float(covers(objective, cost))
    from scipy.special import stdtr

    margin = (objective - cost) / error
    if shift := skewness / (6 * math.sqrt(count)):
        margin += 4 / 3 * shift**2 * margin**3 - 2 * shift * margin**2 - shift
    return float(stdtr(count - 1, margin))
