"""The master problem: the first stage, and Benders cuts for each group of samples."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from drtsp._twostage.recourse import UnfinishedError
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Status
from drtsp.solver._program import Program, ProgramSolution, as_matrix
from drtsp.solver._terms import stack
from drtsp.solver._warm_program import WarmProgram

# A cut that was slack in this many solves in a row is dropped.
_IDLE_SOLVES = 2
_FEASIBILITY_CUT = -1


@dataclass(frozen=True)
class FirstStage:
    """A linear program whose columns start with (1, x). Robust rows may add more."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    matrix: Any
    least: np.ndarray
    equal: np.ndarray

    @staticmethod
    def of(program: Program) -> "FirstStage":
        matrix, constants = as_matrix(stack([row.terms for row in program.rows]), program.width)
        return FirstStage(
            program.cost_vector(),
            np.concatenate([block.lower for block in program.variables]),
            np.concatenate([block.upper for block in program.variables]),
            matrix,
            -constants,
            np.concatenate([np.zeros(0, dtype=bool), *(row.equal for row in program.rows)]),
        )


class Master:
    """Minimise the first-stage cost + `tail_weight` × t + the mean of the groups' costs.

    t is the value at risk, as in Rockafellar and Uryasev's form of CVaR. A cut's coefficients
    are on (1, x, t). Until the first optimality cuts, t and the groups' costs are held at 0.
    """

    def __init__(self, first: FirstStage, size: int, groups: int, tail_weight: float) -> None:
        self._first, self._groups, self._tail_weight = first, groups, tail_weight
        self._x = np.arange(1, 1 + size, dtype=np.int32)
        self._t = len(first.cost)
        # Times the number of groups, so that no cost is as small as the solver's tolerance.
        cost = np.concatenate((first.cost * groups, [tail_weight * groups], np.ones(groups)))
        ends = (np.append(end, np.zeros(1 + groups)) for end in (first.lower, first.upper))
        self._solver = WarmProgram(cost, *ends)
        self._solver.set_tolerance(1e-9)
        self._solver.add_rows(first.matrix, first.least, first.equal)
        self._planes = np.zeros((0, size + 2))
        self._owners, self._idle = np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        self._duals = np.zeros(0)
        self.has_costs, self._dropping = False, True

    def add_cost_cuts(self, groups: np.ndarray, planes: np.ndarray) -> None:
        """The first call must have a cut for every group."""
        if not self.has_costs:
            columns = np.arange(self._t + (not self._tail_weight), self._t + 1 + self._groups)
            free = np.full(len(columns), math.inf)
            self._solver.set_bounds(columns.astype(np.int32), -free, free)
            self.has_costs = True
        self._add(groups, planes)

    def add_feasibility_cuts(self, planes: np.ndarray) -> None:
        self._add(np.full(len(planes), _FEASIBILITY_CUT), planes)

    def group_costs(self, x: np.ndarray) -> np.ndarray:
        """The cuts' lower estimate of each group's cost at x, with t = 0."""
        costs, on_cost = np.full(self._groups, -math.inf), self._owners != _FEASIBILITY_CUT
        values = self._planes[:, 0] + np.einsum("ij,j", self._planes[:, 1:-1], x)
        np.maximum.at(costs, self._owners[on_cost], values[on_cost])
        return costs

    def keep_every_cut(self) -> None:
        """Stop dropping cuts: one that is slack at this integer point may exclude another."""
        self._dropping = False

    def drop_idle_cuts(self) -> None:
        idle = (self._idle >= _IDLE_SOLVES) & (self._owners != _FEASIBILITY_CUT) & self._dropping
        self._solver.delete_rows(len(self._first.least) + np.flatnonzero(idle))
        self._planes, self._owners = self._planes[~idle], self._owners[~idle]
        self._idle = self._idle[~idle]

    def solve(self, lower: np.ndarray, upper: np.ndarray, deadline: Deadline) -> ProgramSolution:
        """Solve the relaxation with x within these bounds. The values are those of (1, x)."""
        self._solver.set_bounds(self._x, lower, upper)
        status = self._solver.solve(deadline)
        if status is Status.TIME_LIMIT:
            raise UnfinishedError(status)
        if status is not Status.OPTIMAL:
            return ProgramSolution(status)
        values, rows, duals = self._solver.solution()
        cuts, constants = slice(len(self._first.least), None), self._planes[:, 0]
        self._duals = np.maximum(duals[cuts], 0)
        slack = (rows[cuts] - constants > 1e-9 * (1 + np.abs(constants))) & (self._duals == 0)
        self._idle = (self._idle + 1) * slack
        objective = self._solver.objective() / self._groups
        return ProgramSolution(status, objective, objective, values[: 1 + len(self._x)])

    def aggregate_cut(self) -> np.ndarray | None:
        """One cut that combines all groups' cuts, weighted by the duals of the last `solve`.

        Any convex combination is a valid cut, however inexact the duals are.
        """
        used = (self._duals > 0) & (self._owners != _FEASIBILITY_CUT)
        duals, owners = self._duals[used], self._owners[used]
        totals = np.bincount(owners, duals, self._groups)
        if not totals.all():
            return None
        return np.einsum("i,ij", duals / totals[owners], self._planes[used]) / self._groups

    def search(
        self, integer: np.ndarray, start: np.ndarray | None, gap: float, deadline: Deadline
    ) -> ProgramSolution:
        """Solve the mixed-integer master, over the whole first stage."""
        self._solver.set_bounds(self._x, self._first.lower[self._x], self._first.upper[self._x])
        start = None if start is None else start[integer]
        found = self._solver.search(self._x[integer], start, gap, deadline)
        bound = found.bound / self._groups if self.has_costs else -math.inf
        return replace(found, objective=found.objective / self._groups, bound=bound)

    def _add(self, owners: np.ndarray, planes: np.ndarray) -> None:
        from scipy.sparse import csr_array

        rows, places = np.nonzero(planes[:, 1:])
        on_cost = np.flatnonzero(owners != _FEASIBILITY_CUT)
        values = np.append(-planes[:, 1:][rows, places], np.ones(len(on_cost)))
        columns = np.append(np.append(self._x, self._t)[places], self._t + 1 + owners[on_cost])
        shape = len(planes), self._t + 1 + self._groups
        matrix = csr_array((values, (np.append(rows, on_cost), columns)), shape)
        self._solver.add_rows(matrix, planes[:, 0].copy())
        self._planes, self._owners = (
            np.vstack([self._planes, planes]),
            np.append(self._owners, owners),
        )
        self._idle = np.append(self._idle, np.zeros(len(planes), dtype=int))
