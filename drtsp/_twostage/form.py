"""The standard form (2), in sparse matrices over the vector v = (1, x, y).

    minimise    cost · v + ξ · (exposure v)
    subject to  matrix v + T(x) ξ ≥ 0, or = 0 in the rows marked `equal`

x is the first stage, y the recourse and ξ the uncertain parameters. Row i of `exposure` is the
objective's coefficient of ξᵢ, an affine function of (x, y); its columns for y are the paper's Qᵀ.
Beyond the paper, y may be integer, and T may depend on y as well as x.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from drtsp.solver._terms import Terms


@dataclass(frozen=True)
class Variables:
    names: list[str]
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class Rows:
    """Constraints `matrix v + T(x) ξ ≥ 0`, with the technology matrix T(x) stored by its entries.

    Entry e is `technology[e] · (1, x)`, in row `entry_rows[e]` and column `entry_parameters[e]`.
    `technology` has columns for y too only if a parameter multiplies a recourse variable.
    """

    names: list[str]
    equal: np.ndarray
    matrix: Any
    technology: Any
    entry_rows: np.ndarray
    entry_parameters: np.ndarray

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(self.matrix)

    @cached_property
    def entry_terms(self) -> Terms:
        return Terms.of(self.technology)

    def at(self, x: np.ndarray, parameters: int) -> tuple[np.ndarray, Any]:
        """For a decision: the part of each row without y and ξ, and the matrix T(x)."""
        from scipy.sparse import csr_array

        known = np.append(1.0, x)
        places = self.entry_rows, self.entry_parameters
        entries = self.technology[:, : len(known)] @ known
        technology = csr_array((entries, places), shape=(len(self), parameters))
        return self.matrix[:, : len(known)] @ known, technology

    def scaled(self, factors: np.ndarray) -> "Rows":
        """Each row times its factor."""
        from scipy.sparse import diags_array

        matrix = (diags_array(factors) @ self.matrix).tocsr()
        technology = (diags_array(factors[self.entry_rows]) @ self.technology).tocsr()
        return replace(self, matrix=matrix, technology=technology)

    def only(self, kept: np.ndarray, split: int) -> "Rows":
        """The rows in a mask, where y starts at column `split`."""
        rows, entries = np.flatnonzero(kept), np.flatnonzero(kept[self.entry_rows])
        technology = self.technology[entries]
        return Rows(
            [self.names[row] for row in rows],
            self.equal[rows],
            self.matrix[rows],
            technology if technology[:, split:].nnz else technology[:, :split],
            np.searchsorted(rows, self.entry_rows[entries]),
            self.entry_parameters[entries],
        )


@dataclass(frozen=True)
class StandardForm:
    """`first_rows` hold x alone, `robust_rows` x and ξ, and `rows` the recourse variables too.

    The modeller's objective is `unit` times ours. `unit` is negative for a maximisation, and a
    power of two that brings the costs near 1.
    """

    first: Variables
    recourse: Variables
    parameters: list[str]
    first_rows: Rows
    robust_rows: Rows
    rows: Rows
    cost: np.ndarray
    exposure: Any
    unit: float

    @property
    def split(self) -> int:
        """Where y starts in v."""
        return 1 + len(self.first)

    @property
    def has_linear_recourse(self) -> bool:
        """Whether the recourse is a linear program whose matrix is the same in every scenario."""
        return not (self.recourse.integer.any() or self.has_uncertain_matrix)

    @property
    def has_uncertain_matrix(self) -> bool:
        """Whether a parameter multiplies a recourse variable in a row."""
        return self.rows.technology.shape[1] > self.split

    def first_cost(self, x: np.ndarray) -> float:
        return float(self.cost[0] + self.cost[1 : self.split] @ x)

    @cached_property
    def exposure_terms(self) -> Terms:
        return Terms.of(self.exposure)

    @cached_property
    def in_rows(self) -> np.ndarray:
        """Which parameters are in a recourse constraint: the paper's ξ_T."""
        return self._mask(self.rows.entry_parameters)

    @cached_property
    def in_objective(self) -> np.ndarray:
        """Which parameters are in the objective: the paper's ξ_q."""
        return self._mask(self.exposure_terms.rows)

    @cached_property
    def in_recourse_cost(self) -> np.ndarray:
        """Which parameters multiply y. The recourse cost is convex in all the others."""
        terms = self.exposure_terms
        return self._mask(terms.rows[terms.columns >= self.split])

    @cached_property
    def in_use(self) -> np.ndarray:
        return self.in_rows | self.in_objective | self._mask(self.robust_rows.entry_parameters)

    @cached_property
    def cost_spread(self) -> float:
        """The largest cost coefficient of the recourse, over their median."""
        sizes = np.abs(np.append(self.cost[self.split :], self.exposure.data))
        return float(sizes.max() / np.median(sizes[sizes > 0])) if sizes.any() else 1.0

    @cached_property
    def is_piecewise_maximum(self) -> bool:
        """Whether the recourse is a maximum of affine pieces: one variable, above every row."""
        return (
            len(self.recourse) == 1
            and self.has_linear_recourse
            and self.cost[-1] > 0
            and self.recourse.upper[0] == np.inf
            and not self.in_objective.any()
            and not self.rows.equal.any()
            and bool((self.rows.matrix[:, [-1]].toarray() > 0).all())
        )

    def _mask(self, parameters: np.ndarray) -> np.ndarray:
        return np.bincount(parameters, minlength=len(self.parameters)) > 0
