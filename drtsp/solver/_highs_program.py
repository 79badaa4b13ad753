"""The linear part of a program inside HiGHS, changed in place and solved from its last basis."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np

from drtsp._errors import InputError
from drtsp.solver._highs import highs_for
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._program import Program, Solution, as_matrix
from drtsp.solver._terms import stack

_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: Status.TIME_LIMIT,
}
_FEASIBLE_POINT = 2


class HighsProgram:
    def __init__(self, program: Program, options: SolverOptions | None = None) -> None:
        self._program = program
        self._options = options
        self._highs = highs_for(options)
        self._variable_blocks = self._row_blocks = self._cost_terms = 0
        self.lower = self.upper = self.cost = np.zeros(0)
        self.integers = np.zeros(0, dtype=np.int32)
        self.follow()

    def follow(self) -> None:
        """Take in whatever the program has gained."""
        program = self._program
        if blocks := program.variables[self._variable_blocks :]:
            lower = np.concatenate([block.lower for block in blocks])
            upper = np.concatenate([block.upper for block in blocks])
            integers = np.flatnonzero(np.concatenate([block.integer for block in blocks]))
            self._highs.addVars(len(lower), lower, upper)
            self.integers = np.append(self.integers, integers + len(self.lower)).astype(np.int32)
            self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
            self.cost = np.append(self.cost, np.zeros(len(lower)))
        if rows := program.rows[self._row_blocks :]:
            matrix, constants = as_matrix(stack([row.terms for row in rows]), program.width)
            upper = np.where(np.concatenate([row.equal for row in rows]), -constants, np.inf)
            entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
            status = self._highs.addRows(len(upper), -constants, upper, *entries)
            if status == highspy.HighsStatus.kError:
                raise InputError("the problem has a number beyond 1e15; change its units")
        if len(program.costs) > self._cost_terms:
            self.set_cost(program.cost_vector())
        self._variable_blocks, self._row_blocks = len(program.variables), len(program.rows)
        self._cost_terms = len(program.costs)

    def set_cost(self, cost: np.ndarray) -> None:
        """Change the costs of the first `len(cost)` columns."""
        changed = np.flatnonzero(cost != self.cost[: len(cost)]).astype(np.int32)
        if len(changed):
            self.cost[changed] = cost[changed]
            self._highs.changeColsCost(len(changed), changed, cost[changed])

    def set_row_bounds(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        for bounds in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(*bounds)

    def set_tolerance(self, tolerance: float) -> None:
        self._highs.setOptionValue("primal_feasibility_tolerance", tolerance)

    @contextmanager
    def tolerating(self, tolerance: float) -> Iterator[None]:
        _, before = self._highs.getOptionValue("primal_feasibility_tolerance")
        self.set_tolerance(tolerance)
        try:
            yield
        finally:
            self.set_tolerance(before)

    @contextmanager
    def bounded(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Iterator[None]:
        """Other bounds on some columns, for the length of a block."""
        before = self.lower[columns], self.upper[columns]
        self._set_bounds(columns, lower, upper)
        try:
            yield
        finally:
            self._set_bounds(columns, *before)

    @contextmanager
    def costless(self) -> Iterator[None]:
        cost = self.cost.copy()
        self.set_cost(np.zeros(len(cost)))
        try:
            yield
        finally:
            self.set_cost(cost)

    @contextmanager
    def receding(self) -> Iterator[None]:
        """Feasible directions of length at most 1 take the place of feasible points."""
        rows = self._highs.getLp()
        lower, upper = np.array(rows.row_lower_), np.array(rows.row_upper_)
        shifted = np.flatnonzero(lower)
        self.set_row_bounds(shifted, 0 * shifted, np.where(upper[shifted] < np.inf, 0, np.inf))
        ends = -1.0 * np.isinf(self.lower), 1.0 * np.isinf(self.upper)
        try:
            with self.bounded(np.arange(len(self.lower)), *ends):
                yield
        finally:
            self.set_row_bounds(shifted, lower[shifted], upper[shifted])

    def relax(self, deadline: Deadline, *, values: bool = True) -> Solution:
        """Solve without integrality."""
        status = self._run(deadline)
        if status is Status.FAILED:
            # A stale basis can defeat the simplex method, and presolve may leave the cause open.
            self._highs.clearSolver()
            _, presolve = self._highs.getOptionValue("presolve")
            self._highs.setOptionValue("presolve", "off")
            status = self._run(deadline)
            self._highs.setOptionValue("presolve", presolve)
        if status is not Status.OPTIMAL:
            return Solution(status)
        objective = self._highs.getObjectiveValue()
        if not values:
            return Solution(status, objective, objective)
        point = self._highs.getSolution()
        return Solution(
            status, objective, objective, np.array(point.col_value), np.array(point.row_dual)
        )

    def duals(self) -> np.ndarray:
        return np.array(self._highs.getSolution().row_dual)

    def search(self, deadline: Deadline, gap: float, *, strict: bool = False) -> Solution:
        """Solve with integrality. `strict` counts fewer values as whole numbers."""
        # A copy keeps the relaxation's basis, and starts the clock of the time limit afresh.
        highs = highs_for(self._options)
        highs.passModel(self._highs.getLp())
        kinds = np.ones(len(self.integers), dtype=np.uint8)
        highs.changeColsIntegrality(len(kinds), self.integers, kinds)
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_abs_gap", 1e-9)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9 if strict else 1e-6)
        highs.setOptionValue("time_limit", deadline.remaining)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
            if not self.cost.any():
                return Solution(Status.INFEASIBLE)
            with self.costless():
                status = self.search(deadline, gap).status
            return Solution(Status.UNBOUNDED if status is Status.OPTIMAL else status)
        status, info = _STATUSES.get(highs.getModelStatus(), Status.FAILED), highs.getInfo()
        if status not in (Status.OPTIMAL, Status.TIME_LIMIT):
            return Solution(status)
        bound = info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf
        if info.primal_solution_status != _FEASIBLE_POINT:
            return Solution(Status.TIME_LIMIT, bound=bound)
        point = np.array(highs.getSolution().col_value)
        return Solution(status, info.objective_function_value, bound, point)

    def _set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.lower[columns], self.upper[columns] = lower, upper
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def _run(self, deadline: Deadline) -> Status:
        seconds = deadline.remaining
        if seconds == 0:
            return Status.TIME_LIMIT
        # HiGHS counts its limit over every run of one object.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        return _STATUSES.get(self._highs.getModelStatus(), Status.FAILED)
