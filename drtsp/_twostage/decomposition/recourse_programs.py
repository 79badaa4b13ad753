"""The subproblems at a decision, as programs that differ only in columns' costs and bounds."""

import math

import numpy as np

from drtsp._twostage.decomposition.batch_solver import BatchSolver
from drtsp._twostage.decomposition.subproblems import Subproblems
from drtsp._twostage.recourse import FEASIBILITY
from drtsp.solver._options import Deadline


class RecoursePrograms:
    """The recourse LPs, with one solver for each lane (a fixed subset of the scenarios).

    A right-hand side that varies is a fixed column, and a row that only caps one variable is that
    variable's upper bound. `elastic` programs minimise the rows' total violation instead.
    """

    def __init__(self, subproblems: Subproblems, lanes: int, *, elastic: bool = False) -> None:
        from scipy.sparse import csr_array, eye_array, hstack

        self.lanes = lanes
        self._subproblems, self._elastic = subproblems, elastic
        form, rows, split = subproblems.form, subproblems.form.rows, subproblems.form.split
        self._known, matrix = subproblems.matrix[:, :split], subproblems.matrix[:, split:]
        matrix.eliminate_zeros()
        height, entries = matrix.shape[0], len(rows.entry_rows)
        equal = np.append(rows.equal, np.zeros(height - len(rows), dtype=bool))
        identity = eye_array(height, format="csc")
        if elastic:
            matrix = hstack([matrix, identity, -identity[:, np.flatnonzero(equal)]], format="csr")
        added = matrix.shape[1] - len(form.recourse)
        lower = np.append(form.recourse.lower, np.zeros(added))
        upper = np.append(form.recourse.upper, np.full(added, math.inf))
        cost = np.append(form.cost[split:], np.zeros(added))
        exposure = form.exposure[:, split:]
        self._priced = np.unique(exposure.tocoo().col)
        self._exposure = exposure[:, self._priced].T
        self._direct = form.exposure[:, :split].T * (not elastic)
        self._penalised = len(form.recourse) + np.arange(subproblems.penalties.shape[1])
        if elastic:
            cost = 1.0 * (np.arange(len(cost)) >= len(form.recourse) + len(self._penalised))

        varying = np.diff(self._known[:, 1:].indptr) > 0
        varying[rows.entry_rows] = True
        single = np.flatnonzero(varying & ~equal & (np.diff(matrix.indptr) == 1))
        single = single[matrix.data[matrix.indptr[single]] < 0]
        capped, first = np.unique(matrix.indices[matrix.indptr[single]], return_index=True)
        caps = single[first]
        self._cap_sizes = -matrix.data[matrix.indptr[caps]]
        self._cap_ends = lower[capped], upper[capped]
        kept = np.setdiff1d(np.arange(height), caps)
        sides = kept[varying[kept]]
        self._varying = np.append(caps, sides)
        self._bounded = np.append(capped, len(cost) + np.arange(len(sides)))
        places = rows.entry_rows, np.arange(entries)
        self._entries = csr_array((np.ones(entries), places), (height, entries))[self._varying]
        constants = np.where(varying, 0, self._known[:, [0]].toarray().ravel())[kept]
        self._known = self._known[self._varying]
        # Transposing at every batch would take as long as a small batch's programs.
        self._transposes = self._known.T, self._entries.T, rows.technology.T

        matrix = hstack([matrix, identity[:, sides]], format="csr")[kept]
        self._columns = [np.append(values, np.zeros(len(sides))) for values in (cost, lower, upper)]
        self._solvers = [BatchSolver(matrix, -constants, equal[kept]) for _ in range(lanes)]

    def solve(
        self, lane: int, x: np.ndarray, scenarios: np.ndarray, deadline: Deadline, *, cuts: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scenarios' costs, and with `cuts` their cuts' coefficients on (1, x)."""
        subproblems, solver, known = self._subproblems, self._solvers[lane], np.append(1.0, x)
        rows, caps = subproblems.form.rows, len(self._cap_sizes)
        entry_points = subproblems.row_points[scenarios][:, rows.entry_parameters]
        sides = (
            self._known @ known + (self._entries @ (entry_points * (rows.technology @ known)).T).T
        )
        points = subproblems.cost_points[scenarios]
        cost, lower, upper = (np.tile(values, (len(scenarios), 1)) for values in self._columns)
        if not self._elastic:
            cost[:, self._priced] += (self._exposure @ points.T).T
            cost[:, self._penalised] = subproblems.penalties[scenarios]
        limits, (least, most) = sides[:, :caps] / self._cap_sizes, self._cap_ends
        upper[:, self._bounded[:caps]] = np.clip(limits, least, most)
        lower[:, self._bounded[caps:]] = upper[:, self._bounded[caps:]] = sides[:, caps:]
        met = (limits >= least - FEASIBILITY / self._cap_sizes).all(axis=1)
        costs, duals = np.full(len(scenarios), math.inf), np.zeros(sides.shape)
        keys = scenarios[met].tolist()
        costs[met], reduced = solver.solve(keys, cost[met], lower[met], upper[met], deadline)
        duals[met] = reduced[:, self._bounded]
        direct = (self._direct @ points.T).T
        costs += np.einsum("ij,j", direct, known)
        if not cuts:
            return costs, np.zeros((len(scenarios), 0))
        duals[:, :caps] = np.minimum(duals[:, :caps], 0) * (limits <= most) / self._cap_sizes
        by_row, by_entry, technology = self._transposes
        planes = direct + (by_row @ duals.T + technology @ (by_entry @ duals.T * entry_points.T)).T
        planes[:, 0] = costs - np.einsum("ij,j", planes[:, 1:], x)
        return costs, planes
