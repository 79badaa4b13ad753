"""What the engine needs to know of a model."""

from typing import NamedTuple, Protocol

import numpy as np


class Cuts(NamedTuple):
    """Rows `term ≥ constant − slope · x`, true at every binary x. Shapes (R,), (R,), (R, S)."""

    term: np.ndarray
    constant: np.ndarray
    slope: np.ndarray


class Recourse(Protocol):
    """A worst-case expected shipping cost: a sum of terms that no added site can raise."""

    @property
    def floor(self) -> np.ndarray:
        """The least value of each term."""

    def cost(self, is_open: np.ndarray) -> float:
        """The exact value at (S,) booleans."""

    def cuts(self, x: np.ndarray) -> Cuts:
        """Cuts that are strong at x in [0, 1]^S, and tight if x is binary."""
