"""The vertices of a box that half-spaces cut down, with a convex function's bound at each."""

import itertools

import numpy as np


class Polytope:
    """A simple polytope: each vertex is on exactly as many facets as there are dimensions.

    To keep it so, a vertex that lies on a new cut counts as strictly inside it.
    """

    def __init__(self, lower: np.ndarray, upper: np.ndarray) -> None:
        sides = np.array(list(itertools.product((False, True), repeat=len(lower))))
        self.vertices = np.where(sides, upper, lower)
        self.upper_bounds = np.full(len(sides), np.inf)
        self._facets = np.hstack([sides, ~sides]).astype(np.float32)

    def cut(self, normal: np.ndarray, offset: float) -> np.ndarray:
        """Keep the points with normal · point ≤ offset. Returns which old vertices went."""
        excess = self.vertices @ normal - offset
        gone = excess > 0
        kept, lost = np.flatnonzero(~gone), np.flatnonzero(gone)
        # The ends of an edge share all their facets but one.
        edges = np.nonzero(self._facets[kept] @ self._facets[lost].T >= len(normal) - 1)
        inner, outer = kept[edges[0]], lost[edges[1]]
        share = excess[inner] / (excess[inner] - excess[outer])
        crossings = self.vertices[inner]
        crossings += share[:, None] * (self.vertices[outer] - crossings)
        with np.errstate(invalid="ignore"):
            between = (1 - share) * self.upper_bounds[inner] + share * self.upper_bounds[outer]
        facets = np.vstack([self._facets[kept], self._facets[inner] * self._facets[outer]])
        self._facets = np.column_stack([facets, np.arange(len(facets)) >= len(kept)])
        self.vertices = np.vstack([self.vertices[kept], crossings])
        self.upper_bounds = np.append(
            self.upper_bounds[kept], np.where(np.isnan(between), np.inf, between)
        )
        return gone
