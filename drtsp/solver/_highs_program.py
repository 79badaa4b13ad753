"""The linear part of a program inside HiGHS, changed in place and solved from its last basis."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from drtsp._errors import InputError
from drtsp.solver._feasibility import meets_rows, within
from drtsp.solver._highs import FEASIBLE_POINT, highs_for, status_of
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._program import Program, ProgramSolution, RowBlock, VariableBlock, as_matrix
from drtsp.solver._scaling import (
    any_small,
    column_units,
    largest_in_columns,
    refuse_lost_coefficients,
    row_factors,
    scaled,
)
from drtsp.solver._terms import stack

_NEARLY_WHOLE = 1e-6


class HighsProgram:
    """HiGHS holds the program scaled. Arguments and results are in the program's own units."""

    def __init__(self, program: Program, options: SolverOptions | None = None) -> None:
        self._program = program
        self._options = options
        self._highs = highs_for(options)
        self._variable_blocks = self._row_blocks = self._cost_terms = 0
        self.lower = self.upper = self.cost = self.units = np.zeros(0)
        self._largest = self._largest_cost = np.zeros(0)
        self._row_lower = self._row_upper = self._factors = self._reach = np.zeros(0)
        self.integers = np.zeros(0, dtype=np.int32)
        self._matrices: list[Any] = []
        self._is_scaled = False
        self.sync()
        # Rows that come later are cuts and scenarios, whose tiny coefficients are rounding.
        if self._matrices:
            matrix = scaled(self._matrix(), self._factors, self.units)
            cost, reach = self.cost * self.units, self._reach / self.units
            refuse_lost_coefficients(matrix, cost, reach, program.describe)

    def sync(self) -> None:
        """Load the variables, rows and costs that were added to the program since the last call."""
        program = self._program
        blocks, rows = program.variables[self._variable_blocks :], program.rows[self._row_blocks :]
        new_cost = len(program.costs) > self._cost_terms
        if not (blocks or rows or new_cost):
            return
        self._variable_blocks, self._row_blocks = len(program.variables), len(program.rows)
        self._cost_terms = len(program.costs)
        if blocks:
            self._note_columns(blocks)
        matrix = self._note_rows(rows) if rows else None
        self._load(matrix, program.cost_vector() if new_cost else self.cost)

    def is_feasible(self, point: np.ndarray) -> bool:
        """Whether a point meets the bounds, and the rows apart from the cuts for cones."""
        if not within(point, self.lower, self.upper, np.abs(point) + self.units - 1):
            return False
        if not self._matrices:
            return True
        lower = self._row_lower
        if self._program.cones:
            # A point inside the cones may still violate newer cuts in their auxiliary variables.
            rows = self._program.rows[: self._row_blocks]
            cuts = np.repeat([row.name == "cut" for row in rows], [row.terms.size for row in rows])
            lower = np.where(cuts, -np.inf, lower)
        return meets_rows(self._matrix(), lower, self._row_upper, point)

    def set_cost(self, cost: np.ndarray) -> None:
        """Change the costs of the first `len(cost)` columns."""
        if self._is_scaled:
            # A cost can show that a variable's units are not small after all.
            self._load(None, np.append(cost, self.cost[len(cost) :]))
        else:
            self._send_cost(cost)

    def set_row_bounds(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._row_lower[rows], self._row_upper[rows] = lower, upper
        lower, upper = lower * self._factors[rows], upper * self._factors[rows]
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
        """Within the block, these columns have other bounds."""
        before = self.lower[columns], self.upper[columns]
        self._set_bounds(columns, lower, upper)
        try:
            yield
        finally:
            self._set_bounds(columns, *before)

    @contextmanager
    def zero_cost(self) -> Iterator[None]:
        cost = self.cost.copy()
        self.set_cost(np.zeros(len(cost)))
        try:
            yield
        finally:
            self.set_cost(cost)

    @contextmanager
    def recession_cone(self) -> Iterator[None]:
        """Within the block, optimise over the recession cone, cut to a unit box, to find rays."""
        lower, upper = self._row_lower.copy(), self._row_upper.copy()
        shifted = np.flatnonzero(lower)
        self.set_row_bounds(shifted, 0 * shifted, np.where(upper[shifted] < np.inf, 0, np.inf))
        ends = -self.units * np.isinf(self.lower), self.units * np.isinf(self.upper)
        try:
            with self.bounded(np.arange(len(self.lower)), *ends):
                yield
        finally:
            self.set_row_bounds(shifted, lower[shifted], upper[shifted])

    def relax(self, deadline: Deadline, *, values: bool = True) -> ProgramSolution:
        """Solve without integrality."""
        status = self._run(deadline)
        if status is Status.FAILED:
            # Retry afresh: a stale basis can fail, and presolve may say "infeasible or unbounded".
            self._highs.clearSolver()
            _, presolve = self._highs.getOptionValue("presolve")
            self._highs.setOptionValue("presolve", "off")
            status = self._run(deadline)
            self._highs.setOptionValue("presolve", presolve)
        if status is not Status.OPTIMAL:
            return ProgramSolution(status)
        objective = self._highs.getObjectiveValue()
        if not values:
            return ProgramSolution(status, objective, objective)
        point = self._highs.getSolution()
        columns, duals = self.units * point.col_value, self._factors * point.row_dual
        return ProgramSolution(status, objective, objective, columns, duals)

    def duals(self) -> np.ndarray:
        return self._factors * self._highs.getSolution().row_dual

    def search(self, deadline: Deadline, gap: float, *, strict: bool = False) -> ProgramSolution:
        """Solve with integrality. `strict` tightens the integrality tolerance."""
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
                return ProgramSolution(Status.INFEASIBLE)
            with self.zero_cost():
                status = self.search(deadline, gap).status
            return ProgramSolution(Status.UNBOUNDED if status is Status.OPTIMAL else status)
        status, info = status_of(highs), highs.getInfo()
        if status not in (Status.OPTIMAL, Status.TIME_LIMIT):
            return ProgramSolution(status)
        bound = info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf
        if info.primal_solution_status != FEASIBLE_POINT:
            return ProgramSolution(Status.TIME_LIMIT, bound=bound)
        point = self.units * highs.getSolution().col_value
        return ProgramSolution(status, info.objective_function_value, bound, point)

    def _set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.lower[columns], self.upper[columns] = lower, upper
        ends = lower / self.units[columns], upper / self.units[columns]
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *ends)

    def _note_columns(self, blocks: list[VariableBlock]) -> None:
        lower = np.concatenate([block.lower for block in blocks])
        upper = np.concatenate([block.upper for block in blocks])
        integers = np.flatnonzero(np.concatenate([block.integer for block in blocks]))
        lower[integers] = np.ceil(lower[integers] - _NEARLY_WHOLE) + 0.0
        upper[integers] = np.floor(upper[integers] + _NEARLY_WHOLE)
        self.integers = np.append(self.integers, integers + len(self.lower)).astype(np.int32)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self._reach = np.append(self._reach, np.maximum(np.abs(lower), np.abs(upper)))
        self.cost = np.append(self.cost, np.zeros(len(lower)))
        self._largest = np.append(self._largest, np.zeros(len(lower)))
        self._largest_cost = np.append(self._largest_cost, np.zeros(len(lower)))

    def _note_rows(self, rows: list[RowBlock]) -> Any:
        matrix, constants = as_matrix(stack([row.terms for row in rows]), self._program.width)
        upper = np.where(np.concatenate([row.equal for row in rows]), -constants, np.inf)
        self._row_lower = np.append(self._row_lower, -constants)
        self._row_upper = np.append(self._row_upper, upper)
        self._largest = np.maximum(self._largest, largest_in_columns(matrix))
        self._matrices.append(matrix)
        return matrix

    def _load(self, new_rows: Any, cost: np.ndarray) -> None:
        """Give HiGHS what it lacks, or everything again if a variable's unit has changed."""
        self._largest_cost = costs = np.maximum(self._largest_cost, np.abs(cost))
        known, units = len(self.units), np.ones(len(cost))
        if self._matrices and any_small(np.maximum(self._largest, costs)):
            units = column_units(self._matrix(), self._row_lower, costs, self._reach, self.integers)
        if (units[:known] != self.units).any():
            self._highs.clearModel()
            known, self._factors, self.cost = 0, np.zeros(0), np.zeros(len(units))
            new_rows = self._matrix()
        self.units, self._is_scaled = units, bool((units != 1).any())
        if known < len(units):
            ends = self.lower[known:] / units[known:], self.upper[known:] / units[known:]
            self._highs.addVars(len(units) - known, *ends)
        if new_rows is not None:
            self._send_rows(new_rows)
        self._send_cost(cost)

    def _send_cost(self, cost: np.ndarray) -> None:
        changed = np.flatnonzero(cost != self.cost[: len(cost)]).astype(np.int32)
        if len(changed):
            self.cost[changed] = cost[changed]
            self._highs.changeColsCost(len(changed), changed, cost[changed] * self.units[changed])

    def _send_rows(self, matrix: Any) -> None:
        """Give HiGHS the rows that it lacks."""
        lower, upper = self._row_lower[len(self._factors) :], self._row_upper[len(self._factors) :]
        factors = row_factors(matrix, lower, self.units)
        self._factors = np.append(self._factors, factors)
        matrix = scaled(matrix, factors, self.units)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        status = self._highs.addRows(len(upper), lower * factors, upper * factors, *entries)
        if status == highspy.HighsStatus.kError:
            raise InputError("the problem has a number beyond 1e15; change its units")

    def _matrix(self) -> Any:
        """Every row so far, unscaled."""
        from scipy.sparse import vstack

        for part in self._matrices:
            if part.shape[1] < len(self.lower):
                part.resize(part.shape[0], len(self.lower))
        if len(self._matrices) > 1:
            self._matrices = [vstack(self._matrices, format="csr")]
        return self._matrices[0]

    def _run(self, deadline: Deadline) -> Status:
        seconds = deadline.remaining
        if seconds == 0:
            return Status.TIME_LIMIT
        # HiGHS counts its limit over every run of one object.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        return status_of(self._highs)
