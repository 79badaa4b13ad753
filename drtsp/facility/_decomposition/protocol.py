"""What the branch and cut needs from a model's recourse: costs, lower bounds and cuts."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from drtsp.solver._options import Deadline

# The `term` of a cut that bounds the sum of all terms.
TOTAL = -1


class Cuts(NamedTuple):
    """R Benders cuts `term ≥ constant − slope · x`, with `slope` (R, S) and not negative.

    Cut r holds at every binary x that opens at most `most[r]` sites.
    """

    term: np.ndarray
    constant: np.ndarray
    slope: np.ndarray
    most: np.ndarray

    def least_total(self, x: np.ndarray, floor: np.ndarray) -> float:
        """The lower bound that the cuts and the floor give for the sum of the terms at x."""
        terms = np.append(floor, 0)
        np.maximum.at(terms, self.term, self.constant - self.slope @ x)
        return float(max(terms[:-1].sum(), terms[TOTAL]))


class Tactics(NamedTuple):
    """Search settings that suit a recourse. They change the time, never the answer."""

    # Branch first on the number of open sites, because the cuts are much stronger once it is known.
    by_count: bool = False
    # Branch on groups of nearby sites before single sites.
    by_area: bool = False
    # Cuts are quicker to compute at a sparse point. Keep only the entries of x that are at least
    # `least_share` of the largest, and about `sites_per_open` times sum(x) of them.
    least_share: float = 0.0
    sites_per_open: float = math.inf


class OutOfTimeError(Exception):
    """The deadline passed before a cost or a cut was known."""


class Recourse(Protocol):
    """A worst-case shipping cost as a sum of terms, each a variable of the master problem."""

    @property
    def floor(self) -> np.ndarray:
        """A lower bound on each term."""

    @property
    def tactics(self) -> Tactics:
        """The search settings that suit these cuts."""

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        """The exact cost at (S,) booleans. It may stop early with any value ≥ `cutoff`."""

    def cuts(self, x: np.ndarray, most: int, deadline: Deadline) -> Cuts:
        """Cuts that are strong at x in [0, 1]^S, and hold when at most `most` sites open."""
