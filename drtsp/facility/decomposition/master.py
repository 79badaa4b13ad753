"""The linear relaxation over the cuts found so far."""

from typing import NamedTuple

import numpy as np

from drtsp.facility.decomposition.protocol import Cuts
from drtsp.solver.incremental import IncrementalProgram

# Costs are scaled to bring a good solution to this size, whatever the user's units.
_SCALED_OBJECTIVE = 1e3
_LARGEST_CONSTANT = 1e3 * _SCALED_OBJECTIVE
_VIOLATION = 1e-7
_IDLE_SOLVES = 8


class Relaxation(NamedTuple):
    """A relaxed solution, and a proof that no decision costs below `offset + reduced · x`."""

    x: np.ndarray
    terms: np.ndarray
    offset: float
    reduced: np.ndarray


class Master:
    """Minimise fixed · x + Σ terms, with each term above its floor and its cuts."""

    def __init__(self, fixed_cost: np.ndarray, floor: np.ndarray, typical_cost: float) -> None:
        self._fixed_cost, self._floor = fixed_cost, floor
        self._unit = typical_cost / _SCALED_OBJECTIVE
        self._sites = len(fixed_cost)
        scaled_cost = np.minimum(fixed_cost / self._unit, _LARGEST_CONSTANT)
        self._program = IncrementalProgram(
            cost=np.concatenate([scaled_cost, np.ones(len(floor))]),
            lower=np.zeros(self._sites + len(floor)),
            upper=np.concatenate([np.ones(self._sites), np.full(len(floor), np.inf)]),
        )
        self._rows = Cuts(np.zeros(0, dtype=int), np.zeros(0), np.zeros((0, self._sites)))
        self._idle = np.zeros(0, dtype=int)

    def restrict(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self._program.set_leading_bounds(lower.astype(float), upper.astype(float))

    def add(self, cuts: Cuts, violated_by: Relaxation | None = None) -> int:
        """Add the cuts, or only those that cut off a relaxed solution; return how many."""
        cuts = self._scaled(cuts)
        excess = cuts.constant
        if violated_by is not None:
            excess = excess - cuts.slope @ violated_by.x - violated_by.terms[cuts.term]
        cuts = Cuts(*(part[excess > _VIOLATION] for part in cuts))
        count = len(cuts.term)
        if count:
            entries = np.hstack([cuts.slope, np.ones((count, 1))])
            rows, columns = np.nonzero(entries)
            values = entries[rows, columns]
            columns[columns == self._sites] += cuts.term
            starts = np.searchsorted(rows, np.arange(count))
            self._program.add_rows(cuts.constant, starts, columns, values)
            self._rows = Cuts(*map(np.concatenate, zip(self._rows, cuts, strict=True)))
            self._idle = np.concatenate([self._idle, np.zeros(count, dtype=int)])
        return count

    def drop_idle_cuts(self) -> None:
        idle = self._idle > _IDLE_SOLVES
        if idle.any():
            self._program.delete_rows(np.flatnonzero(idle))
            self._rows = Cuts(*(part[~idle] for part in self._rows))
            self._idle = self._idle[~idle]

    def solve(self, seconds: float) -> Relaxation | None:
        solution = self._program.solve(seconds)
        if solution is None:
            return None
        values, duals = solution
        self._idle = np.where(duals > 0, 0, self._idle + 1)
        # Any weights that sum to at most 1 within a term give a true bound. Building the bound
        # from them keeps the proof free of the solver's tolerances.
        duals = np.maximum(duals, 0)
        totals = np.bincount(self._rows.term, duals, len(self._floor))
        duals *= self._unit / np.maximum(totals, 1)[self._rows.term]
        return Relaxation(
            x=values[: self._sites].clip(0, 1),
            terms=values[self._sites :],
            offset=float(self._floor.sum() + duals @ self._rows.constant),
            reduced=self._fixed_cost - duals @ self._rows.slope,
        )

    def _scaled(self, cuts: Cuts) -> Cuts:
        """The cuts in scaled units above the floor, with coefficients that HiGHS can take."""
        constant = np.maximum(cuts.constant - self._floor[cuts.term], 0) / self._unit
        # At a binary x, no one site need save more than the whole distance to the floor.
        slope = np.minimum(cuts.slope / self._unit, constant[:, None])
        # A huge emergency cost makes huge cuts; shrinking one towards the floor keeps it true.
        shrink = _LARGEST_CONSTANT / np.maximum(constant, _LARGEST_CONSTANT)
        return Cuts(cuts.term, constant * shrink, slope * shrink[:, None])
