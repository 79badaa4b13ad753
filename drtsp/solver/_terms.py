"""Vectors of affine expressions, cheap enough to make thousands of."""

from dataclasses import dataclass
from typing import Any

import numpy as np

# Column 0 of every program is fixed at 1, so a constant is a term like any other.
ONE = 0


@dataclass(frozen=True)
class Terms:
    """`size` expressions: expression `rows[i]` has `values[i]` times variable `columns[i]`."""

    size: int
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    # Makes `array * terms` call our __rmul__.
    __array_ufunc__ = None

    @staticmethod
    def of(matrix: Any) -> "Terms":
        """The rows of a sparse matrix."""
        entries = matrix.tocoo()
        return Terms(entries.shape[0], entries.row, entries.col, entries.data)

    @staticmethod
    def variables(columns: np.ndarray) -> "Terms":
        return Terms(len(columns), np.arange(len(columns)), columns, np.ones(len(columns)))

    @staticmethod
    def constants(values: np.ndarray) -> "Terms":
        rows = np.flatnonzero(values)
        return Terms(len(values), rows, np.full(len(rows), ONE), values[rows])

    def __add__(self, other: "Terms") -> "Terms":
        assert self.size == other.size
        return Terms(
            self.size,
            np.concatenate((self.rows, other.rows)),
            np.concatenate((self.columns, other.columns)),
            np.concatenate((self.values, other.values)),
        )

    def __mul__(self, factors: float | np.ndarray) -> "Terms":
        each = factors[self.rows] if isinstance(factors, np.ndarray) else factors
        return Terms(self.size, self.rows, self.columns, self.values * each)

    __rmul__ = __mul__

    def __neg__(self) -> "Terms":
        return self * -1.0

    def __sub__(self, other: "Terms") -> "Terms":
        return self + -other

    def __getitem__(self, chosen: np.ndarray) -> "Terms":
        """The expressions at distinct positions."""
        position = np.full(self.size, -1)
        position[chosen] = np.arange(len(chosen))
        rows = position[self.rows]
        kept = rows >= 0
        return Terms(len(chosen), rows[kept], self.columns[kept], self.values[kept])

    def into(self, groups: np.ndarray, size: int) -> "Terms":
        """`size` sums, with expression i added to sum `groups[i]`."""
        return Terms(size, groups[self.rows], self.columns, self.values)

    def total(self) -> "Terms":
        return Terms(1, np.zeros_like(self.rows), self.columns, self.values)

    def repeated(self, times: int) -> "Terms":
        """A single expression, `times` times."""
        rows = np.repeat(np.arange(times), len(self.rows))
        return Terms(times, rows, np.tile(self.columns, times), np.tile(self.values, times))

    def on(self, columns: np.ndarray) -> "Terms":
        """The same expressions, with variable i replaced by `columns[i]`."""
        return Terms(self.size, self.rows, columns[self.columns], self.values)

    def coefficients(self, width: int) -> np.ndarray:
        """The sum of the expressions as a dense vector."""
        return np.bincount(self.columns, self.values, width).astype(float)

    def constant_part(self) -> np.ndarray:
        return np.bincount(self.rows, self.values * (self.columns == ONE), self.size).astype(float)


def stack(parts: list[Terms]) -> Terms:
    """All the expressions, one part after another."""
    starts = np.cumsum([0, *(part.size for part in parts)])
    nothing = np.zeros(0, dtype=int)
    return Terms(
        int(starts[-1]),
        np.concatenate([nothing, *(p.rows + at for p, at in zip(parts, starts, strict=False))]),
        np.concatenate([nothing, *(part.columns for part in parts)]),
        np.concatenate([np.zeros(0), *(part.values for part in parts)]),
    )
