"""Solve the subproblems at a decision: each one's cost, and a cut that supports it there."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from drtsp._threads import thread_count
from drtsp._twostage.decomposition.recourse_programs import RecoursePrograms
from drtsp._twostage.decomposition.subproblems import Subproblems
from drtsp._twostage.recourse import UnfinishedError
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Status

# The scenarios are split into fixed subsets, called lanes, each with its own solver. Threads take
# whole lanes, so their number changes no result.
_MOST_LANES, _SMALLEST_LANE = 8, 25
# This many scenarios' bounds and duals are in memory at once, in each lane.
_BATCH = 64


@dataclass(frozen=True)
class SampleCuts:
    """The (S,) `costs` at a decision, and `planes`: the (S, 1 + n) cut coefficients on (1, x).

    An optimality cut is nowhere above its scenario's cost. A cost of inf has a feasibility cut,
    which is positive here, and at most 0 at every decision that has a feasible recourse.
    """

    costs: np.ndarray
    planes: np.ndarray


class CutSource(Protocol):
    def cuts(self, x: np.ndarray, samples: np.ndarray, deadline: Deadline, /) -> SampleCuts: ...


class Oracle:
    """Its methods raise `UnfinishedError` at the deadline, and if HiGHS fails."""

    def __init__(self, subproblems: Subproblems) -> None:
        self._subproblems = subproblems
        self._lanes = min(_MOST_LANES, math.ceil(len(subproblems) / _SMALLEST_LANE))
        self._recourse = RecoursePrograms(subproblems, self._lanes)
        self._shortfall: RecoursePrograms | None = None

    def costs(self, x: np.ndarray, deadline: Deadline) -> np.ndarray:
        """Each scenario's recourse cost: inf if it is infeasible, and -inf if it is unbounded."""
        every = np.arange(len(self._subproblems))
        return _in_lanes(self._recourse, x, every, deadline, cuts=False).costs

    def cuts(self, x: np.ndarray, scenarios: np.ndarray, deadline: Deadline) -> SampleCuts:
        found = _in_lanes(self._recourse, x, scenarios, deadline, cuts=True)
        if (infeasible := found.costs == math.inf).any():
            if self._shortfall is None:
                self._shortfall = RecoursePrograms(self._subproblems, self._lanes, elastic=True)
            shortfall = _in_lanes(self._shortfall, x, scenarios[infeasible], deadline, cuts=True)
            if not ((shortfall.costs > 0) & (shortfall.costs < math.inf)).all():
                raise UnfinishedError(Status.FAILED)
            found.planes[infeasible] = shortfall.planes
        return found


def _in_lanes(
    programs: RecoursePrograms,
    x: np.ndarray,
    scenarios: np.ndarray,
    deadline: Deadline,
    *,
    cuts: bool,
) -> SampleCuts:
    found = SampleCuts(np.empty(len(scenarios)), np.empty((len(scenarios), (1 + len(x)) * cuts)))
    abandoned = False

    def run(lane: int) -> None:
        places = np.flatnonzero(scenarios % programs.lanes == lane)
        for start in range(0, len(places), _BATCH):
            if not abandoned:
                batch = places[start : start + _BATCH]
                solved = programs.solve(lane, x, scenarios[batch], deadline, cuts=cuts)
                found.costs[batch], found.planes[batch] = solved

    if (threads := min(thread_count(), programs.lanes)) == 1:
        for lane in range(programs.lanes):
            run(lane)
        return found
    with ThreadPoolExecutor(threads) as pool:
        try:
            list(pool.map(run, range(programs.lanes)))
        finally:
            abandoned = True  # After an error or Ctrl-C, the other lanes stop too.
    return found
