"""A HiGHS linear program that is solved thousands of times, each from a basis of the caller's."""

import math
from typing import Any

import highspy
import numpy as np

from drtsp.solver._highs import FEASIBLE_POINT, new_highs, status_of
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Status
from drtsp.solver._program import ProgramSolution

# Opaque outside this module.
Basis = Any

_DEVEX = 1


class RefusedRowError(Exception):
    """A row has a number that is too large for HiGHS."""


class WarmProgram:
    """Minimise cost · v. HiGHS releases the GIL, so threads can each solve their own."""

    def __init__(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs = highs = new_highs()
        highs.setOptionValue("presolve", "off")
        # Steepest-edge weights cost more to set up for a new basis than they save.
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        highs.addVars(len(cost), lower, upper)
        self.set_costs(np.arange(len(cost), dtype=np.int32), cost)

    def add_rows(self, matrix: Any, lower: np.ndarray, equal: np.ndarray | bool = False) -> None:
        """Append `matrix @ v ≥ lower`, or `=` where `equal`, for a CSR matrix."""
        upper = np.where(equal, lower, math.inf)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        if self._highs.addRows(len(lower), lower, upper, *entries) == highspy.HighsStatus.kError:
            raise RefusedRowError

    def delete_rows(self, rows: np.ndarray) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_costs(self, columns: np.ndarray, cost: np.ndarray) -> None:
        self._highs.changeColsCost(len(columns), columns, cost)

    def set_tolerance(self, tolerance: float) -> None:
        self._highs.setOptionValue("primal_feasibility_tolerance", tolerance)

    def solve(self, deadline: Deadline, start: Basis | None = None) -> Status:
        """Solve without integrality, from `start` or else from the last basis."""
        if start is not None:
            self._highs.setBasis(start)
        status = self._run(deadline)
        if status is Status.FAILED:
            # A stale basis can defeat the simplex method.
            self._highs.clearSolver()
            status = self._run(deadline)
        return status

    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def basis(self) -> Basis:
        return self._highs.getBasis()

    def reduced_costs(self) -> np.ndarray:
        return np.array(self._highs.getSolution().col_dual)

    def solution(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The values of the columns, and the values and duals of the rows."""
        found = self._highs.getSolution()
        return np.array(found.col_value), np.array(found.row_value), np.array(found.row_dual)

    def search(
        self, integers: np.ndarray, start: np.ndarray | None, gap: float, deadline: Deadline
    ) -> ProgramSolution:
        """Solve a copy in which the columns `integers` are whole, with `start` as a first guess."""
        highs = new_highs()
        highs.passModel(self._highs.getLp())
        highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
        if start is not None:
            highs.setSolution(len(integers), integers, start)
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_abs_gap", 1e-9)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-7)
        highs.setOptionValue("time_limit", deadline.remaining)
        highs.run()
        status, info = status_of(highs), highs.getInfo()
        if status not in (Status.OPTIMAL, Status.TIME_LIMIT):
            return ProgramSolution(status)
        bound = info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf
        if info.primal_solution_status != FEASIBLE_POINT:
            return ProgramSolution(Status.TIME_LIMIT, bound=bound)
        values = np.array(highs.getSolution().col_value)
        return ProgramSolution(status, info.objective_function_value, bound, values)

    def _run(self, deadline: Deadline) -> Status:
        if (seconds := deadline.remaining) == 0:
            return Status.TIME_LIMIT
        # HiGHS counts its limit over every run of one object.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        return status_of(self._highs)
