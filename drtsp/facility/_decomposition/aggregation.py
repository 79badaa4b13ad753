"""Combine the samples' costs and cuts into the master's terms, under a risk measure."""

import numpy as np
from numpy import ndarray

from drtsp._risk import CVaR, risk_value, tail_weights
from drtsp.facility._decomposition.protocol import Cuts

# More terms take fewer rounds of cuts, but make each linear program slower.
_MOST_GROUPS = 20


class Aggregation:
    """The mean gets one term for each group of samples, and CVaR's tail gets one more."""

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
        """Each term's (N,) weights. The tail's are exact at these costs, and a bound at others."""
        if not self._risk.weight:
            return self._mean
        tail = tail_weights(costs, self._probability, 1 - self._risk.level)
        return np.vstack([self._mean, self._risk.weight * tail])
