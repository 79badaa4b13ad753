"""A mixed-integer program with norm cones, in blocks that keep their names."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from drtsp.solver._outcome import Status, gap_is_closed
from drtsp.solver._terms import ONE, Terms, stack

# A block's members are indexed (*key, label). Without labels they are numbered.
Key = tuple[int, ...]
Labels = Sequence[str] | None


@dataclass(frozen=True)
class VariableBlock:
    name: str
    key: Key
    labels: Labels
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray


@dataclass(frozen=True)
class RowBlock:
    """Each expression is at least 0, or is 0 where `equal`."""

    name: str
    key: Key
    labels: Labels
    terms: Terms
    equal: np.ndarray


@dataclass(frozen=True)
class Cone:
    """Column `length` is at least the norm of the non-negative columns `members`."""

    length: int
    members: np.ndarray
    exponent: float


@dataclass(frozen=True)
class ProgramSolution:
    """`values` is None, and `objective` infinite, where no feasible point is known."""

    status: Status
    objective: float = math.inf
    bound: float = -math.inf
    values: np.ndarray | None = None
    duals: np.ndarray | None = None


class Program:
    """Minimise the sum of `costs`. A program only ever grows, so a solver can follow it."""

    def __init__(self) -> None:
        self.variables: list[VariableBlock] = []
        self.rows: list[RowBlock] = []
        self.costs: list[Terms] = []
        self.cones: list[Cone] = []
        self.width = 0
        self.height = 0
        self.add_variables("one", 1, 1.0, 1.0)

    def add_variables(
        self,
        name: str,
        size: int,
        lower: float | np.ndarray = 0.0,
        upper: float | np.ndarray = math.inf,
        *,
        integer: bool | np.ndarray = False,
        key: Key = (),
        labels: Labels = None,
    ) -> Terms:
        ends = np.full(size, lower, dtype=float), np.full(size, upper, dtype=float)
        self.variables.append(VariableBlock(name, key, labels, *ends, np.full(size, integer)))
        self.width += size
        return Terms.variables(np.arange(self.width - size, self.width))

    def require(
        self,
        name: str,
        terms: Terms,
        equal: bool | np.ndarray = False,
        *,
        key: Key = (),
        labels: Labels = None,
    ) -> None:
        """Add the rows `terms ≥ 0`, or `terms = 0` where `equal`."""
        if terms.size:
            self.rows.append(RowBlock(name, key, labels, terms, np.full(terms.size, equal)))
            self.height += terms.size

    def magnitudes(self, terms: Terms, key: Key = ()) -> Terms:
        """New variables, each at least the absolute value of one expression."""
        magnitude = self.add_variables("magnitude", terms.size, key=key)
        self.require("magnitude_bound", stack([magnitude - terms, magnitude + terms]), key=key)
        return magnitude

    def norm(self, terms: Terms, exponent: float, key: Key = ()) -> Terms:
        """A new variable that is at least the norm of the expressions; exponent above 1."""
        length = self.add_variables("norm", 1, key=key)
        if math.isinf(exponent) or terms.size == 1:
            each = length.repeated(terms.size)
            self.require("norm_bound", stack([each - terms, each + terms]), key=key)
        else:
            members = self.magnitudes(terms, key).columns
            self.cones.append(Cone(int(length.columns[0]), members, exponent))
        return length

    def describe(self, row: int, column: int) -> str:
        """A coefficient and its place, for a message."""
        matrix, _ = as_matrix(stack([block.terms for block in self.rows]), self.width)
        variable = _member(self.variables, [len(block.lower) for block in self.variables], column)
        constraint = _member(self.rows, [block.terms.size for block in self.rows], row)
        return f"the coefficient {abs(matrix[row, column]):g} of '{variable}' in '{constraint}'"

    def cost_vector(self) -> np.ndarray:
        return stack(self.costs).coefficients(self.width)


def _member(blocks: Sequence[VariableBlock | RowBlock], sizes: list[int], position: int) -> str:
    at = int(np.searchsorted(np.cumsum(sizes), position, side="right"))
    block, position = blocks[at], position - sum(sizes[:at])
    return f"{block.name}[{position}]" if block.labels is None else block.labels[position]


def as_matrix(terms: Terms, width: int) -> tuple[Any, np.ndarray]:
    """The variable parts as a CSR matrix without repeats or zeros, and the constants."""
    from scipy.sparse import csr_array

    varying = terms.columns != ONE
    places = terms.rows[varying], terms.columns[varying]
    matrix = csr_array((terms.values[varying], places), shape=(terms.size, width))
    matrix.eliminate_zeros()
    return matrix, terms.constant_part()


def is_closed(objective: float, bound: float, gap: float) -> bool:
    """`gap_is_closed` with an absolute tolerance too, so that an optimum of 0 can be proved."""
    return gap_is_closed(objective, bound + 1e-8, gap)
