"""Ways to split a subset so that the bound rises in every part."""

from typing import NamedTuple

import numpy as np

from drtsp.facility._decomposition.decision_set import DecisionSet

_FRACTIONAL = 1e-4
# An area that is more open than this gains too little from being forced open.
_NEARLY_OPEN = 0.95


class Closing(NamedTuple):
    """A site was fixed to 0, from this relaxed value."""

    site: int
    was: float


def split_count(subset: DecisionSet, x: np.ndarray) -> list[DecisionSet]:
    """Regions with fewer sites than x, more, and about as many."""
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
    """Branch on the site that the relaxation would miss most, judged by its past closings."""

    def __init__(self, sites: int) -> None:
        self._rise = np.zeros(sites)
        self._trials = np.zeros(sites)

    def learn(self, closing: Closing, rise: float) -> None:
        if closing.was > _FRACTIONAL:
            self._rise[closing.site] += rise / max(closing.was, 0.1)
            self._trials[closing.site] += 1

    def split(self, subset: DecisionSet, x: np.ndarray) -> tuple[Closing, DecisionSet, DecisionSet]:
        """The chosen site, the subset without it, and the subset with it."""
        usual = self._rise.sum() / max(1, self._trials.sum()) or 1.0
        score = x * (self._rise + usual) / (self._trials + 1)
        site = int(np.argmax(np.where(subset.lower == subset.upper, -1, score)))
        lower, upper = subset.lower.copy(), subset.upper.copy()
        lower[site], upper[site] = True, False
        return Closing(site, x[site]), subset._replace(upper=upper), subset._replace(lower=lower)
