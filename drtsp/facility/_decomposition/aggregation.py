"""From each sample's cost or cut to the terms of the risk measure."""

import numpy as np
from numpy import ndarray

from drtsp._risk import CVaR, risk_value, tail_weights
from drtsp.facility._decomposition.protocol import Cuts

# More terms take fewer rounds of cuts, but make each linear program slower.
_MOST_GROUPS = 20


class Aggregation:
    """The mean is one term for each group of samples, and the tail is one more."""

    def __init__(self, probability: ndarray, risk: CVaR, groups: int = _MOST_GROUPS) -> None:
        self._probability, self._risk = probability, risk
        groups = min(groups, len(probability)) if risk.weight < 1 else 0
        group = np.arange(len(probability)) * groups // len(probability)
        self._mean = (group == np.arange(groups)[:, None]) * (1 - risk.weight) * probability

    def value(self, costs: ndarray) -> float:
        return risk_value(self._risk, costs, self._probability)

    def terms(self, costs: ndarray) -> ndarray:
        return self.weights(costs) @ costs

    def cuts(self, constant: ndarray, slope: ndarray, x: ndarray, most: int) -> Cuts:
        """The terms' cuts from the samples' (N,) and (N, S) ones."""
        weights = self.weights(constant - slope @ x)
        terms = np.arange(len(weights))
        return Cuts(terms, weights @ constant, weights @ slope, np.full_like(terms, most))

    def weights(self, costs: ndarray) -> ndarray:
        """Each term's (N,) weights. Those of the tail at one point bound it at every other."""
        if not self._risk.weight:
            return self._mean
        tail = tail_weights(costs, self._probability, 1 - self._risk.level)
        return np.vstack([self._mean, self._risk.weight * tail])
