"""The sets of sites that may be built, as linear rows over the binary decision x."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drtsp.solver._binary import cheapest_binary

# A budget of 0.3 allows costs of 0.1 and 0.2, though their sum rounds to more.
_ROUNDING = 1e-12


class LinearRule(NamedTuple):
    """lower ≤ weights · x ≤ upper. `name` says which rule it is, in the user's terms."""

    name: str
    weights: np.ndarray
    lower: float
    upper: float


class AllowedSets:
    """The binary x that meet every row, which is `matrix @ x ≥ least`."""

    def __init__(self, rows: Sequence[LinearRule], sites: int) -> None:
        self.rows, self._sites = list(rows), sites
        sides = [
            _scaled(sign * row.weights, sign * end)
            for row in rows
            for sign, end in ((1, row.lower), (-1, row.upper))
            if sign * end > -math.inf
        ]
        self.matrix = np.array([weights for weights, _ in sides]).reshape(len(sides), sites)
        self.least = np.array([least for _, least in sides])

    def admits(self, is_open: np.ndarray) -> bool:
        return bool((self.matrix @ is_open >= self.least).all())

    @functools.cached_property
    def example(self) -> np.ndarray | None:
        """(S,) booleans of an allowed set with few sites, or None if no set is allowed."""
        chosen: np.ndarray | None = np.zeros(self._sites, dtype=bool)
        matrix, least = self.matrix, self.least
        while chosen is not None and not self.admits(chosen):
            # The solver's tolerance is wider than ours, so rule out what it wrongly accepts.
            matrix = np.vstack([matrix, np.where(chosen, -1, 1)])
            least = np.append(least, 1 - chosen.sum())
            chosen = cheapest_binary(np.ones(self._sites), matrix, least)
        return chosen

    def conflict(self) -> str:
        """A sentence that names a minimal set of conflicting rules; empty if there is none."""
        if self.example is not None:
            return ""
        needed = self.rows
        for row in self.rows:
            others = [other for other in needed if other is not row]
            if AllowedSets(others, self._sites).example is None:
                needed = others
        these = "these rules together" if len(needed) > 1 else "this rule"
        return f"no set of sites meets {these}: {'; '.join(row.name for row in needed)}"

    def among(self, sites: np.ndarray) -> "AllowedSets":
        """The same rows over the marked sites alone, with the others closed."""
        rows = [row._replace(weights=row.weights[sites]) for row in self.rows]
        return AllowedSets(rows, int(sites.sum()))

    def implied_bounds(
        self, lower: np.ndarray, upper: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """Fix each site that a single row decides; None if a row cannot be met."""
        if (lower & ~upper).any():
            return None
        while len(self.least):
            spare = np.where(self.matrix > 0, upper, lower) * self.matrix
            spare = spare.sum(axis=1) - self.least
            if (spare < 0).any():
                return None
            decided = (np.abs(self.matrix) > spare[:, None]) & (lower != upper)
            if not decided.any():
                break
            opened = (decided & (self.matrix > 0)).any(axis=0)
            # If rows force a site both open and closed, open it: the next pass finds the conflict.
            lower, upper = lower | opened, upper & (opened | ~decided.any(axis=0))
        return lower, upper

    def counts(self) -> tuple[int, int]:
        """Bounds on the number of open sites, from each row taken alone."""
        fewest, most = 0, self._sites
        for weights, least in zip(self.matrix, self.least, strict=True):
            best = np.append(0, np.sort(weights)[::-1].cumsum())
            possible = np.flatnonzero(best >= least)
            fewest = max(fewest, possible.min(initial=self._sites + 1))
            most = min(most, possible.max(initial=-1))
        return int(fewest), int(most)


def _scaled(weights: np.ndarray, least: float) -> tuple[np.ndarray, float]:
    """The row `weights · x ≥ least` with the same binary solutions, and entries of at most 1."""
    lowest = np.minimum(weights, 0).sum()
    if least > np.maximum(weights, 0).sum() + _ROUNDING * abs(least) or least == math.inf:
        return np.zeros_like(weights), 1.0
    if least <= lowest:
        return np.zeros_like(weights), 0.0
    # Shrink a weight that alone violates the row, or scaling would make the other weights tiny.
    if (weights <= 0).all():
        weights = np.maximum(weights, 2 * least) if least else -1.0 * (weights < 0)
    size = np.abs(weights).max()
    return weights / size, least / size - _ROUNDING * max(1, abs(least) / size)
