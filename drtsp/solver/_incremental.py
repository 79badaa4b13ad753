"""A HiGHS linear program that is changed and solved again from its last basis."""

import highspy
import numpy as np

from drtsp.solver._highs import new_highs


class IncrementalProgram:
    """Minimise cost · v over column bounds and rows `row · v ≥ lower`."""

    def __init__(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        # The caller scales the rows; doing it again at every change costs a third of the time.
        self._highs = new_highs(
            {"presolve": "off", "simplex_scale_strategy": 0, "small_matrix_value": 1e-9}
        )
        self._highs.addVars(len(cost), lower, upper)
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def add_rows(
        self, lower: np.ndarray, starts: np.ndarray, columns: np.ndarray, values: np.ndarray
    ) -> None:
        """Append rows, given in compressed sparse row form."""
        upper = np.full(len(lower), np.inf)
        status = self._highs.addRows(len(lower), lower, upper, len(values), starts, columns, values)
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused a row of the master problem")

    def delete_rows(self, rows: np.ndarray) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def set_leading_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """Change the bounds of the first `len(lower)` columns."""
        columns = np.arange(len(lower), dtype=np.int32)
        self._highs.changeColsBounds(len(lower), columns, lower, upper)

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def solve(self, seconds: float) -> tuple[np.ndarray, np.ndarray] | None:
        """Optimal column values and row duals, or None if none were found in time."""
        # HiGHS counts its limit over every run of one object.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)
