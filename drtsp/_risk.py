"""How dear the dearest observations are."""

import numpy as np
from numpy.typing import ArrayLike


def tail_mean(costs: ArrayLike, share: float) -> float:
    """The mean of the dearest `share` of equally likely costs, which is CVaR at 1 - share.

    The observation at the boundary counts in part.

    >>> tail_mean([1, 2, 4, 10], 0.375)  # all of 10 and half of 4
    8.0
    """
    dearest_first = np.sort(np.asarray(costs, dtype=float))[::-1]
    count = len(dearest_first)
    weights = np.clip(share * count - np.arange(count), 0, 1)
    counted = weights > 0
    return float(np.average(dearest_first[counted], weights=weights[counted]))
