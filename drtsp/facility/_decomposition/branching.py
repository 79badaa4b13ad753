"""Branching rules: on the number of open sites, on an area, or on one site."""

from typing import NamedTuple

import numpy as np

from drtsp.facility._decomposition.decision_set import DecisionSet

_FRACTIONAL = 1e-4
# If x sums to more than this over an area, forcing a site open there barely raises the bound.
_NEARLY_OPEN = 0.95


class DownBranch(NamedTuple):
    """The site that a branch fixed to 0, and its value in the parent's relaxation."""

    site: int
    relaxed_value: float


def split_count(subset: DecisionSet, x: np.ndarray) -> list[DecisionSet]:
    """The subsets that open fewer sites than x does, more, and about as many."""
    count = min(max(round(float(x.sum())), subset.fewest), subset.most)
    ranges = (subset.fewest, count - 1), (count + 1, subset.most), (count, count)
    return [subset._replace(fewest=fewest, most=most) for fewest, most in ranges]


class AreaBranching:
    """Open no site of an area, or at least one.

    Closing a single site gains little in a dense network, where its neighbour takes its place.
    """

    def __init__(self, unit_cost: np.ndarray) -> None:
        self._unit_cost = unit_cost
        self._distances: dict[int, np.ndarray] = {}

    def split(self, subset: DecisionSet, x: np.ndarray) -> list[DecisionSet]:
        """Split on a wide area that x leaves about half open; nothing if there is none."""
        best, area = 0.0, np.zeros(len(x), dtype=bool)
        for site in np.flatnonzero((x > 1 - _NEARLY_OPEN) & (x < _NEARLY_OPEN)):
            distance = self.distances_from(int(site))
            nearest = np.argsort(distance)
            nearest = nearest[subset.upper[nearest]]
            opened = x[nearest].cumsum()[:-1]
            score = opened * (_NEARLY_OPEN - opened) * distance[nearest[1:]]
            if score.max(initial=0) > best:
                best, area = score.max(), np.isin(np.arange(len(x)), nearest[: score.argmax() + 1])
        if not best:
            return []
        closed = subset._replace(upper=subset.upper & ~area)
        return [closed, subset._replace(areas=(*subset.areas, area))]

    def distances_from(self, site: int) -> np.ndarray:
        """Two sites are near when the customers see similar costs; no coordinates are needed."""
        if site not in self._distances:
            differences = self._unit_cost - self._unit_cost[:, [site]]
            self._distances[site] = np.abs(differences).mean(axis=0)
        return self._distances[site]


class SiteBranching:
    """Pseudocost branching: choose the site whose closing is expected to raise the bound most."""

    def __init__(self, sites: int) -> None:
        self._rise = np.zeros(sites)
        self._trials = np.zeros(sites)

    def learn(self, down_branch: DownBranch, rise: float) -> None:
        if down_branch.relaxed_value > _FRACTIONAL:
            self._rise[down_branch.site] += rise / max(down_branch.relaxed_value, 0.1)
            self._trials[down_branch.site] += 1

    def split(
        self, subset: DecisionSet, x: np.ndarray
    ) -> tuple[DownBranch, DecisionSet, DecisionSet]:
        """The chosen site, the subset without it, and the subset with it."""
        usual = self._rise.sum() / max(1, self._trials.sum()) or 1.0
        score = x * (self._rise + usual) / (self._trials + 1)
        site = int(np.argmax(np.where(subset.lower == subset.upper, -1, score)))
        lower, upper = subset.lower.copy(), subset.upper.copy()
        lower[site], upper[site] = True, False
        return DownBranch(site, x[site]), subset._replace(upper=upper), subset._replace(lower=lower)
