"""What the engine needs to know of a model."""

from typing import NamedTuple, Protocol

import numpy as np

from drtsp.solver._options import Deadline


class Cuts(NamedTuple):
    """R rows `term ≥ constant − slope · x`, with `slope` (R, S) and not negative.

    Each holds at every binary x that opens no more than its `most` sites.
    """

    term: np.ndarray
    constant: np.ndarray
    slope: np.ndarray
    most: np.ndarray


class OutOfTimeError(Exception):
    """The deadline passed before a decision's cost was known."""


class Recourse(Protocol):
    """A worst-case expected shipping cost, as a sum of terms."""

    @property
    def floor(self) -> np.ndarray:
        """A lower bound on each term."""

    @property
    def needs_count(self) -> bool:
        """Whether the cuts grow much stronger once the number of open sites is known."""

    @property
    def needs_areas(self) -> bool:
        """Whether it pays to branch on areas, where the cuts gain little from a single site."""

    def cost(self, is_open: np.ndarray, cutoff: float, deadline: Deadline) -> float:
        """The exact value at (S,) booleans, or any number ≥ `cutoff` if that is."""

    def cuts(self, x: np.ndarray, most: int) -> Cuts:
        """Cuts that are strong at x in [0, 1]^S, and hold when at most `most` sites open."""
