"""Check a solver's point. One that was stopped early may return an infeasible iterate."""

from typing import Any

import numpy as np

# Twice what solvers allow themselves, so that their own rounding never fails the check.
TOLERANCE = 2e-6
INTEGRALITY = 2e-5


def within(values: Any, lower: Any, upper: Any, sizes: Any, tolerance: float = TOLERANCE) -> bool:
    """Whether values are between their bounds, relative to 1 plus their sizes."""
    slack = tolerance * (1 + sizes)
    return bool(np.all((values >= lower - slack) & (values <= upper + slack)))


def meets_rows(matrix: Any, lower: np.ndarray, upper: np.ndarray, point: np.ndarray) -> bool:
    return within(matrix @ point, lower, upper, abs(matrix) @ np.abs(point))
