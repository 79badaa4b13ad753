"""The master problem: a linear relaxation over the cuts found so far."""

from typing import NamedTuple

import numpy as np

from drtsp.facility._allowed import AllowedSets
from drtsp.facility._decomposition.decision_set import DecisionSet
from drtsp.facility._decomposition.protocol import TOTAL, Cuts
from drtsp.solver._incremental import IncrementalProgram

# Costs are scaled to bring a good solution to this size, whatever the user's units.
_SCALED_OBJECTIVE = 1e3
_LARGEST_CONSTANT = 1e3 * _SCALED_OBJECTIVE
_VIOLATION = 1e-7
_IDLE_SOLVES = 5
# A cut violated by less than this share of the round's worst violation is not worth its pivots.
_SHARE_OF_WORST = 0.1


class Relaxation(NamedTuple):
    """A relaxed solution, and the lower bound `offset + reduced · x` that its duals give."""

    x: np.ndarray
    terms: np.ndarray
    offset: float
    reduced: np.ndarray

    def least_cost(self, subset: DecisionSet) -> float:
        cheapest = np.where(self.reduced < 0, subset.upper, subset.lower)
        return self.offset + float(self.reduced @ cheapest)

    def fix_sites(self, subset: DecisionSet, incumbent: float) -> DecisionSet:
        """Reduced-cost fixing: fix each site whose other value cannot beat the incumbent."""
        room = incumbent - self.least_cost(subset)
        free = subset.lower != subset.upper
        return subset._replace(
            lower=subset.lower | (free & (-self.reduced > room)),
            upper=subset.upper & ~(free & (self.reduced > room)),
        )


class SiteMaster:
    """Minimise fixed · x + Σ terms, with each term above its floor and its cuts.

    Row 0 of the program counts the open sites, row 1 makes the last column the terms' total, and
    the cuts follow. Rules, and areas that must have an open site, are soft constraints: they share
    one slack variable with a high cost, and are stored as cuts on it. So the program is always
    feasible, and a subset without an allowed decision simply gets a high bound.
    """

    def __init__(
        self,
        fixed_cost: np.ndarray,
        floor: np.ndarray,
        typical_cost: float,
        allowed: AllowedSets,
        subset: DecisionSet,
    ) -> None:
        self._fixed_cost, self._floor = fixed_cost, floor
        self.typical_cost = typical_cost
        self._unit = typical_cost / _SCALED_OBJECTIVE
        self._sites = sites = len(fixed_cost)
        scaled_cost = np.minimum(fixed_cost / self._unit, _LARGEST_CONSTANT)
        self._program = IncrementalProgram(
            cost=np.concatenate([scaled_cost, np.ones(len(floor)), [_LARGEST_CONSTANT, 0]]),
            lower=np.zeros(sites + len(floor) + 2),
            upper=np.concatenate([np.ones(sites), np.full(len(floor) + 2, np.inf)]),
        )
        self._program.add_rows(np.zeros(1), np.zeros(1, int), np.arange(sites), np.ones(sites))
        columns = sites + np.append(np.arange(len(floor)), len(floor) + 1)
        signs = np.append(np.ones(len(floor)), -1)
        self._program.add_rows(np.zeros(1), np.zeros(1, int), columns, signs)
        self._rows = Cuts(np.zeros(0, int), np.zeros(0), np.zeros((0, sites)), np.zeros(0, int))
        self._idle = np.zeros(0, dtype=int)
        self._subset = subset
        self._rules = count = len(allowed.least)
        everywhere = np.full(count, sites)
        self._append(Cuts(np.full(count, len(floor)), allowed.least, allowed.matrix, everywhere))

    def enter(self, subset: DecisionSet) -> None:
        """Move to a subset, dropping the cuts that are idle or may not hold there."""
        self._subset = subset
        self._program.set_leading_bounds(subset.lower.astype(float), subset.upper.astype(float))
        self._program.set_row_bounds(0, subset.fewest, subset.most)
        dropped = (self._rows.most < subset.most) | (self._idle > _IDLE_SOLVES)
        dropped[: self._rules] = False
        if dropped.any():
            self._program.delete_rows(2 + np.flatnonzero(dropped))
            self._rows = Cuts(*(part[~dropped] for part in self._rows))
            self._idle = self._idle[~dropped]
        if count := len(subset.areas):
            # With `most` at -1, these rows are dropped on entering the next subset.
            slack, only_here = np.full(count, len(self._floor)), np.full(count, -1)
            self._append(Cuts(slack, np.ones(count), np.array(subset.areas), only_here))

    def add(self, cuts: Cuts, violated_by: Relaxation | None = None) -> int:
        """Add the cuts, or only those that cut off a relaxed solution; return how many."""
        cuts = self._scaled(cuts)
        excess = cuts.constant
        if violated_by is not None:
            terms = np.append(violated_by.terms, violated_by.terms.sum())
            excess = excess - cuts.slope @ violated_by.x - terms[cuts.term]
        total = cuts.term == TOTAL
        worst = np.where(total, excess.max(), excess[~total].max(initial=0))
        useful = excess > np.maximum(_VIOLATION, _SHARE_OF_WORST * worst)
        return self._append(Cuts(*(part[useful] for part in cuts)))

    def _append(self, cuts: Cuts) -> int:
        count = len(cuts.term)
        if count:
            total = cuts.term == TOTAL
            entries = np.ones((count, self._sites + 1))
            entries[:, :-1] = cuts.slope
            rows, columns = np.nonzero(entries)
            values = entries[rows, columns]
            columns[columns == self._sites] += np.where(total, len(self._floor) + 1, cuts.term)
            starts = np.searchsorted(rows, np.arange(count))
            self._program.add_rows(cuts.constant, starts, columns, values)
            self._rows = Cuts(*map(np.concatenate, zip(self._rows, cuts, strict=True)))
            self._idle = np.concatenate([self._idle, np.zeros(count, dtype=int)])
        return count

    def solve(self, seconds: float) -> Relaxation | None:
        solution = self._program.solve(seconds)
        if solution is None:
            return None
        values, duals = solution
        per_site, weights = duals[0] * self._unit, np.maximum(duals[2:], 0)
        self._idle = np.where(weights > 0, 0, self._idle + 1)
        # Any weights give a valid bound if, for each term, those on its cuts and on the total's sum
        # to at most 1. We scale the duals to meet that and compute the bound ourselves, so that it
        # does not depend on the solver's tolerances.
        total = self._rows.term == TOTAL
        weights[total] /= max(weights[total].sum(), 1)
        room, term = max(1 - weights[total].sum(), 0), self._rows.term[~total]
        sums = np.bincount(term, weights[~total], len(self._floor) + 1)
        sums[-1] = 0
        weights[~total] *= np.divide(room, sums, out=np.ones(len(sums)), where=sums > room)[term]
        weights *= self._unit
        count = self._subset.fewest if per_site > 0 else self._subset.most
        return Relaxation(
            x=values[: self._sites].clip(0, 1),
            terms=values[self._sites : -2],
            offset=float(self._floor.sum() + weights @ self._rows.constant + per_site * count),
            reduced=self._fixed_cost - weights @ self._rows.slope - per_site,
        )

    def _scaled(self, cuts: Cuts) -> Cuts:
        """The cuts in scaled units above the floor, with coefficients that HiGHS can take."""
        floor = np.append(self._floor, self._floor.sum())
        constant = np.maximum(cuts.constant - floor[cuts.term], 0) / self._unit
        # At a binary x, no one site need save more than the whole distance to the floor.
        slope = np.minimum(cuts.slope / self._unit, constant[:, None])
        # A huge emergency cost makes huge cuts; shrinking one towards the floor keeps it valid.
        shrink = _LARGEST_CONSTANT / np.maximum(constant, _LARGEST_CONSTANT)
        return Cuts(cuts.term, constant * shrink, slope * shrink[:, None], cuts.most)
