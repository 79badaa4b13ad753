"""Solve batches of linear programs that differ only in their columns' costs and bounds."""

import math
from typing import Any

import numpy as np

from drtsp._twostage.recourse import FEASIBILITY, UnfinishedError
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Status
from drtsp.solver._warm_program import Basis, WarmProgram

# Beyond this many rows, a dense basis inverse is slower than HiGHS's sparse factors.
_MOST_DENSE_ROWS = 700
_TOLERANCE = 1e-7


class BatchSolver:
    """`matrix @ y ≥ least`, or `=` where `equal`. Each program restarts from its last basis.

    Earlier solves decide which optimal dual it finds, so for repeatable results one thread owns it.
    """

    def __init__(self, matrix: Any, least: np.ndarray, equal: np.ndarray) -> None:
        from scipy.sparse import eye_array, hstack

        self._rows, (height, width) = (matrix, least, equal), matrix.shape
        self._highs: WarmProgram | None = None
        self._highs_bases: dict[int, Basis] = {}
        self._bases: dict[int, np.ndarray] = {}
        self._spare = np.arange(width, width + height, dtype=np.int32)
        self._slacks = np.zeros(height), least, np.where(equal, least, math.inf)
        whole = hstack([matrix, -eye_array(height)])
        self._sparse = [
            (part.indptr.astype(np.uint32), part.indices.astype(np.uint32), part.data.astype(float))
            for part in (whole.tocsc(), whole.tocsr())
        ]
        self._noise = np.random.default_rng(0).uniform(5e-7, 1e-6, width)

    def solve(
        self,
        keys: list[int],
        cost: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        deadline: Deadline,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The optima and reduced costs for (S, n) data. inf is infeasible, and -inf unbounded."""
        if deadline.passed:
            raise UnfinishedError(Status.TIME_LIMIT)
        optima, reduced = np.full(len(keys), math.nan), np.zeros(cost.shape)
        if keys and 0 < len(self._spare) <= _MOST_DENSE_ROWS:
            optima, reduced = self._by_dual_simplex(keys, cost, lower, upper)
        for at in np.flatnonzero(np.isnan(optima)):
            optima[at], reduced[at] = self._by_highs(
                keys[at], cost[at], lower[at], upper[at], deadline
            )
        return optima, reduced

    def _by_dual_simplex(
        self, keys: list[int], cost: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        from drtsp._twostage.decomposition.dual_simplex import solve_each

        # Perturb each cost to favour a finite bound, so that no ray of cost 0 becomes profitable.
        towards = np.where(lower[0] > -math.inf, 1.0, -1.0 * (upper[0] < math.inf))
        nudges = np.append(self._noise * towards, self._slacks[0])
        costs, *ends = (
            np.hstack([data, np.tile(slack, (len(keys), 1))])
            for data, slack in zip((cost, lower, upper), self._slacks, strict=True)
        )
        unknown = np.full_like(self._spare, -1)
        bases = np.array([self._bases.get(key, unknown) for key in keys])
        optima, reduced = np.empty(len(keys)), np.empty(costs.shape)
        solve_each(*self._sparse, costs, nudges, *ends, bases, self._spare, optima, reduced)
        self._bases.update(zip(keys, bases, strict=True))
        return optima, reduced[:, : cost.shape[1]]

    def _by_highs(
        self, key: int, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, deadline: Deadline
    ) -> tuple[float, np.ndarray | float]:
        if self._highs is None:
            self._highs = WarmProgram(cost, lower, upper)
            self._highs.add_rows(*self._rows)
        highs, every = self._highs, np.arange(len(cost), dtype=np.int32)
        highs.set_costs(every, cost)
        highs.set_bounds(every, lower, upper)
        status = highs.solve(deadline, self._highs_bases.get(key))
        if status is Status.INFEASIBLE:
            highs.set_tolerance(FEASIBILITY)
            status = highs.solve(deadline)
            highs.set_tolerance(_TOLERANCE)
        if status in (Status.TIME_LIMIT, Status.FAILED):
            raise UnfinishedError(status)
        if status is not Status.OPTIMAL:
            return math.inf if status is Status.INFEASIBLE else -math.inf, 0.0
        self._highs_bases[key] = highs.basis()
        return highs.objective(), highs.reduced_costs()
