"""A set of decisions: one node of the search tree."""

from typing import NamedTuple

import numpy as np

from drtsp.facility._allowed import AllowedSets


class DecisionSet(NamedTuple):
    """The decisions with lower ≤ x ≤ upper that open between `fewest` and `most` sites.

    Each of the `areas` must have an open site. All arrays are (S,) booleans.
    """

    lower: np.ndarray
    upper: np.ndarray
    fewest: int
    most: int
    areas: tuple[np.ndarray, ...] = ()

    @property
    def is_one_decision(self) -> bool:
        return bool((self.lower == self.upper).all())

    def tightened(self, allowed: AllowedSets) -> "DecisionSet | None":
        """The same set after bound propagation; None if that shows it to be empty."""
        if (bounds := allowed.implied_bounds(self.lower, self.upper)) is None:
            return None
        (lower, upper), areas = bounds, []
        for area in self.areas:
            choices = area & upper
            if not choices.any():
                return None
            if choices.sum() == 1:
                lower = lower | choices
            elif not (choices & lower).any():
                areas.append(choices)
        opened, possible = int(lower.sum()), int(upper.sum())
        fewest, most = max(self.fewest, opened), min(self.most, possible)
        if fewest > most:
            return None
        if most == opened:
            upper = lower
        elif fewest == possible:
            lower = upper
        return DecisionSet(lower, upper, fewest, most, tuple(areas))

    def point_like(self, x: np.ndarray) -> np.ndarray:
        """A fractional point near x and roughly within this set, for a node's first cuts."""
        x = x.clip(self.lower, self.upper)
        total = x.sum()
        if total > self.most:
            x += (self.lower - x) * (total - self.most) / (total - self.lower.sum())
        elif total < self.fewest:
            x += (self.upper - x) * (self.fewest - total) / (self.upper.sum() - total)
        for area in self.areas:
            if x[area].sum() < 1:
                x[area] = (x[area] + 1e-9) / (x[area] + 1e-9).sum()
        return x
