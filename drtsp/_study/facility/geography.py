"""What a map needs to know about a facility location problem."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Geography:
    """Points are (x, y), or (longitude, latitude) if `geographic`."""

    site_points: np.ndarray  # (S, 2)
    customer_points: np.ndarray  # (T, 2)
    unit_cost: np.ndarray  # (T, S)
    emergency_cost: np.ndarray  # (T,)
    geographic: bool
    # With capacities, the nearest open site need not be the one that serves.
    capacitated: bool = False

    def nearest_open(self, is_open: np.ndarray) -> np.ndarray:
        """(T,) the site that serves each customer when all work; -1 for the emergency facility."""
        cost = np.where(is_open, self.unit_cost, np.inf)
        return np.where(cost.min(axis=1) < self.emergency_cost, cost.argmin(axis=1), -1)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, **vars(self))
        return buffer.getvalue()

    @classmethod
    def read(cls, path: Path) -> "Geography":
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            flags = {name: bool(array) for name, array in arrays.items() if not array.ndim}
            return cls(**{**arrays, **flags})
