"""What the engine needs to know of a model."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from drtsp.solver._options import Deadline

# In place of a term: the cut is on the sum of all.
TOTAL = -1


class Cuts(NamedTuple):
    """R rows `term ≥ constant − slope · x`, with `slope` (R, S) and not negative.

    Each holds at every binary x that opens no more than its `most` sites.
    """

    term: np.ndarray
    constant: np.ndarray
    slope: np.ndarray
    most: np.ndarray

    def least_total(self, x: np.ndarray, floor: np.ndarray) -> float:
        """What the cuts and the floor prove of the sum of the terms at x."""
        terms = np.append(floor, 0)
        np.maximum.at(terms, self.term, self.constant - self.slope @ x)
        return float(max(terms[:-1].sum(), terms[TOTAL]))


class Tactics(NamedTuple):
    # The cuts grow much stronger once the number of open sites is known.
    by_count: bool = False
    # They gain from an area that must have an open site.
    by_area: bool = False
    # They are quicker to make at a point with few sites: none below `sliver` times the largest,
    # and about `spread` for each site that the point opens in all.
    sliver: float = 0.0
    spread: float = math.inf


class OutOfTimeError(Exception):
    """The deadline passed before a cost or a cut was known."""


class Recourse(Protocol):
    """A worst-case expected shipping cost, as a sum of terms."""

    @property
    def floor(self) -> np.ndarray:
        """A lower bound on each term."""

    @property
    def tactics(self) -> Tactics:
        """How to search. It bears on the time, and never on the answer."""

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        """The exact value at (S,) booleans, or any number ≥ `cutoff` if that is."""

    def cuts(self, x: np.ndarray, most: int, deadline: Deadline) -> Cuts:
        """Cuts that are strong at x in [0, 1]^S, and hold when at most `most` sites open."""
