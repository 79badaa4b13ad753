"""A small program in binary variables alone."""

import highspy
import numpy as np

from drtsp.solver._highs import new_highs


def cheapest_binary(cost: np.ndarray, matrix: np.ndarray, least: np.ndarray) -> np.ndarray | None:
    """The first Booleans x that HiGHS finds with `matrix @ x ≥ least`; None if there are none.

    `cost` steers the search, but x need not minimise it.
    """
    size = len(cost)
    if not size:
        return np.zeros(0, dtype=bool) if (least <= 0).all() else None
    highs = new_highs(
        {"mip_feasibility_tolerance": 1e-9, "mip_max_improving_sols": 1, "small_matrix_value": 1e-9}
    )
    columns = np.arange(size, dtype=np.int32)
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, columns, cost)
    highs.changeColsIntegrality(size, columns, np.ones(size, dtype=np.uint8))
    rows, places = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(least)))
    upper = np.full(len(least), np.inf)
    highs.addRows(len(least), least, upper, len(rows), starts, places, matrix[rows, places])
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    solution = highs.getSolution()
    if not solution.value_valid:
        raise RuntimeError("HiGHS could not tell whether any set of sites meets the rules")
    return np.array(solution.col_value) > 0.5
