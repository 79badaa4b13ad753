"""The L-shaped method: first on growing subsamples, then on all samples, then with integers."""

import math
from dataclasses import replace

import numpy as np

from drtsp._twostage.bounds import SMALLEST_GAP, Bounds, decision_in
from drtsp._twostage.decomposition.cut_model import CutModel
from drtsp._twostage.decomposition.master import FirstStage
from drtsp._twostage.decomposition.oracle import CutSource
from drtsp._twostage.decomposition.trust_region import TrustRegion
from drtsp._twostage.deterministic_equivalent import DeterministicEquivalent, one_copy_each
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.recourse import UnfinishedError
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status, Watcher
from drtsp.solver._program import ProgramSolution
from drtsp.solver._program_solver import ProgramSolver
from drtsp.solver._warm_program import RefusedRowError

# The first decision comes from a single program of about this many rows and columns.
_START_SIZE = 4000
# Each subsample is this many times the last, and is solved only roughly.
_GROWTH, _SMALLEST_SUBSAMPLE, _ROUGH_GAP = 4, 30, 1e-3
# The shares of the time limit for the subsamples, and for an integer first stage's relaxation.
_SUBSAMPLE_SHARE, _RELAXATION_SHARE = 0.25, 0.5


class LShaped:
    """Tightens `bounds`, which stay valid if the run is stopped at any point."""

    def __init__(
        self,
        problem: TwoStageProblem,
        oracle: CutSource,
        bounds: Bounds,
        options: SolverOptions,
        deadline: Deadline,
        watch: Watcher | None = None,
    ) -> None:
        self._problem, self._oracle, self._bounds = problem, oracle, bounds
        self._gap, self._deadline = max(options.gap, SMALLEST_GAP), deadline
        self._watch = watch
        self._order = np.random.default_rng(0).permutation(len(problem.samples))

    def run(self, start: np.ndarray | None = None) -> Status:
        """Solve. FAILED proves nothing: the cost may be unbounded, or the cuts too inexact.

        A `start` must meet the first stage's constraints.
        """
        try:
            status = self._solve(start)
        except UnfinishedError as stop:
            status = stop.status
        except RefusedRowError:
            status = Status.FAILED
        bounds = self._bounds
        if bounds.are_crossed() or (status is Status.INFEASIBLE and bounds.x is not None):
            bounds.lower = -math.inf
            return Status.FAILED
        bounds.settle(status)
        return Status.OPTIMAL if bounds.are_closed(self._gap) else status

    def _solve(self, start: np.ndarray | None) -> Status:
        problem, variables, deadline = self._problem, self._problem.form.first, self._deadline
        program = DeterministicEquivalent(problem).program
        if program.cones:
            return Status.FAILED
        if (x := start) is None:
            if (guess := self._guess()).values is None:
                return guess.status
            x = decision_in(problem.form, guess)
        first = FirstStage.of(program)
        model = CutModel(problem, first, self._oracle, self._order)
        region = TrustRegion(x, variables.lower, variables.upper)
        if variables.integer.any():
            self._offer(x, model.visit(x, deadline))
        if start is None:
            self._descend_on_subsamples(region, first)
        if variables.integer.any():
            return self._solve_integer(model, region)
        for _ in region.descend(model, self._gap, deadline):
            self._offer(region.centre, region.cost)
            self._raise_bound(region.bound)
        return Status.INFEASIBLE if region.bound == math.inf else Status.OPTIMAL

    def _guess(self) -> ProgramSolution:
        """A decision that is good for a few samples. If they are infeasible, so is the problem."""
        problem, form = self._problem, self._problem.form
        few = self._order[: max(1, _START_SIZE // (len(form.recourse) + len(form.rows)))]
        # Every sample has robust rows of its own, and the decision must meet them all.
        if len(form.robust_rows):
            program = DeterministicEquivalent(problem).program
        else:
            weights = problem.weights[few] / problem.weights[few].sum()
            samples, ball = problem.samples[few], replace(problem.ball, theta=0)
            program = one_copy_each(replace(problem, ball=ball, samples=samples, weights=weights))
        solver = ProgramSolver(program, SolverOptions(gap=0.01))
        solution = solver.solve(self._deadline)
        if solution.status is Status.UNBOUNDED:
            with solver.highs.zero_cost():
                solution = solver.solve(self._deadline)
        return solution

    def _descend_on_subsamples(self, region: TrustRegion, first: FirstStage) -> None:
        """Move the region near the optimum while passes are cheap. Nothing here is a bound."""
        deadline = Deadline(self._deadline.remaining * _SUBSAMPLE_SHARE)
        sizes = [len(self._order)]
        while sizes[-1] // _GROWTH >= _SMALLEST_SUBSAMPLE:
            sizes.append(sizes[-1] // _GROWTH)
        for size in sizes[:0:-1]:
            model = CutModel(self._problem, first, self._oracle, self._order[:size])
            try:
                region.approach(model, _ROUGH_GAP, deadline)
            except UnfinishedError:
                return

    def _solve_integer(self, model: CutModel, region: TrustRegion) -> Status:
        """Cut at the relaxation's optimum, then at each optimum of the mixed-integer master."""
        form, bounds, deadline = self._problem.form, self._bounds, self._deadline
        integer, early = form.first.integer, Deadline(deadline.remaining * _RELAXATION_SHARE)
        try:
            for _ in region.descend(model, self._gap, early):
                self._raise_bound(region.bound)
        except UnfinishedError as stop:
            if stop.status is not Status.TIME_LIMIT:
                raise
        model.master.keep_every_cut()
        tried: set[bytes] = set()
        while not bounds.are_closed(self._gap):
            # The rest of the time is kept for costing the master's decision.
            soft_deadline = Deadline(deadline.remaining * 0.8)
            found = model.master.search(integer, bounds.x, self._gap / 4, soft_deadline)
            self._raise_bound(found.bound)
            if found.values is None or bounds.are_closed(self._gap):
                return Status.FAILED if found.status is Status.UNBOUNDED else found.status
            x = decision_in(form, found)
            if x[integer].tobytes() in tried:
                return Status.FAILED if found.status is Status.OPTIMAL else found.status
            tried.add(x[integer].tobytes())
            ends = (np.where(integer, x, end) for end in (form.first.lower, form.first.upper))
            region = TrustRegion(x, *ends)
            for _ in region.descend(model, self._gap / 4, deadline):
                self._offer(region.centre, region.cost)
        return Status.OPTIMAL

    def _offer(self, x: np.ndarray, cost: float) -> None:
        if cost < self._bounds.upper:
            self._bounds.offer(x + 0.0, cost)
            self._report()

    def _raise_bound(self, bound: float) -> None:
        if self._bounds.lower < bound < math.inf:
            self._bounds.lower = bound
            self._report()

    def _report(self) -> None:
        if self._watch:
            bounds, unit = self._bounds, abs(self._problem.form.unit)
            self._watch(bounds.upper * unit, min(bounds.lower, bounds.upper) * unit)
