"""Column-and-constraint generation: copy the recourse only for scenarios that prove to matter."""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from drtsp._risk import risk_value
from drtsp._twostage.bounds import SMALLEST_GAP, Bounds, decision_in
from drtsp._twostage.decomposition.scenario_master import ScenarioMaster
from drtsp._twostage.decomposition.selection import is_large, why_not_decomposed
from drtsp._twostage.deterministic_equivalent import ScenarioProgram
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.recourse import UnfinishedError
from drtsp._twostage.scenarios.adversary import Adversary, WorstPoint
from drtsp._twostage.scenarios.every_scenario import can_list_scenarios, list_scenarios
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status, Watcher
from drtsp.solver._program import ProgramSolution
from drtsp.solver._program_solver import ProgramSolver

# Local search may find new scenarios for ever, so its rounds are limited. The key is `proving`.
_GUESSING_ROUNDS = {False: 3, True: 30}
# The rest of the time is kept for costing the master's decision.
_MASTER_SHARE = 0.8
_TIMES_BEFORE_COPY = 2


class ScenarioGeneration:
    """Tightens `bounds`. Without `proving`, only local search is used, which raises `lower`."""

    def __init__(
        self,
        problem: TwoStageProblem,
        bounds: Bounds,
        options: SolverOptions,
        deadline: Deadline,
        *,
        proving: bool,
        watch: Watcher | None = None,
    ) -> None:
        self._problem, self._bounds, self._deadline = problem, bounds, deadline
        self._proving, self._watch = proving, watch
        self._gap = max(options.gap, SMALLEST_GAP)
        self._options = replace(options, time_limit=None, gap=self._gap / 2)
        form, count = problem.form, len(problem.samples)
        decomposed = is_large(form, count) and not why_not_decomposed(form, count, options)
        self._master = ScenarioMaster(problem) if decomposed else ScenarioProgram(problem)
        self._times_worst: Counter[tuple[int, bytes]] = Counter()

    def run(self) -> Status:
        """OPTIMAL once there is no more to do; the bounds say whether that closed the gap."""
        try:
            status = self._iterate()
        except UnfinishedError as stop:
            status = stop.status
        self._bounds.settle(status)
        return Status.OPTIMAL if self._bounds.are_closed(self._gap) else status

    def _iterate(self) -> Status:
        problem, bounds = self._problem, self._bounds
        points = list(problem.samples)
        if bounds.x is not None:
            adversary = Adversary(problem, bounds.x, self._deadline)
            points = [adversary.guess(region).point for region in problem.regions]
        for sample, point in enumerate(points):
            self._master.add(sample, [point])
        guesses = 0
        while True:
            solution = self._solve_master(Deadline(self._deadline.remaining * _MASTER_SHARE))
            bounds.lower = max(bounds.lower, solution.bound)
            if unbounded := solution.status is Status.UNBOUNDED:
                solution = self._some_decision()
            self._report()
            if solution.values is None or bounds.are_closed(self._gap):
                return solution.status
            x = decision_in(problem.form, solution)
            adversary = Adversary(problem, x, self._deadline)
            proving = self._proving and all(map(adversary.is_complete, problem.regions))
            guesses += not proving
            if guesses > _GUESSING_ROUNDS[self._proving]:
                return solution.status
            added = self._separate(adversary, x, solution, proving)
            self._report()
            if bounds.upper == -math.inf:
                return Status.UNBOUNDED
            if bounds.are_closed(self._gap) or solution.status is not Status.OPTIMAL:
                return solution.status
            if not added:
                if unbounded and proving:
                    return self._solve_with_every_scenario()
                return Status.TIME_LIMIT if self._deadline.passed else Status.OPTIMAL

    def _solve_master(self, deadline: Deadline) -> ProgramSolution:
        if isinstance(self._master, ScenarioMaster):
            solution = self._master.solve(self._options, deadline)
            if solution.status is not Status.FAILED:
                return solution
        return self._solver.solve(deadline)

    @cached_property
    def _solver(self) -> ProgramSolver:
        return ProgramSolver(self._single_program().program, self._options)

    def _single_program(self) -> ScenarioProgram:
        """The master, which from now on is not decomposed."""
        if isinstance(self._master, ScenarioMaster):
            self._master = self._master.as_single_program()
        return self._master

    def _separate(
        self, adversary: Adversary, x: np.ndarray, solution: ProgramSolution, proving: bool
    ) -> int:
        """Add scenarios that cost more than the master allows for, and count them."""
        problem, regions = self._problem, self._problem.regions
        assert solution.values is not None
        allowed = solution.values[self._master.worst_columns]
        allowed = allowed + self._gap / 4 * abs(solution.objective) + 1e-9
        if not proving or not all(map(adversary.is_quick, regions)):
            added = self._add([adversary.guess(region) for region in regions], allowed)
            # A run that may be cut short needs an upper bound early.
            needs_incumbent = math.isfinite(self._deadline.remaining) and self._bounds.x is None
            if not proving or (added and not needs_incumbent):
                return added
        else:
            added = 0
        for share in (0.5, math.inf):
            worst_points = [
                adversary.prove(
                    region, share * self._deadline.remaining / (len(regions) - done), allowed[done]
                )
                for done, region in enumerate(regions)
            ]
            upper_bounds = np.array([each.upper_bound for each in worst_points])
            worst = risk_value(problem.risk, upper_bounds, problem.weights)
            self._bounds.offer(x, problem.form.first_cost(x) + worst)
            added += self._add(worst_points, allowed)
            unlimited = math.isinf(self._deadline.remaining)
            if added or unlimited or self._deadline.passed or self._bounds.are_closed(self._gap):
                break
        return added

    def _add(self, worst_points: list[WorstPoint], allowed: np.ndarray) -> int:
        """Add a scenario as a Benders cut at first, and as a recourse copy if it is worst again."""
        added = 0
        for sample, worst in enumerate(worst_points):
            if worst.cost > allowed[sample]:
                self._master.add_cuts(sample, worst.cuts)
                self._times_worst[key := (sample, worst.point.tobytes())] += 1
                early = self._times_worst[key] < _TIMES_BEFORE_COPY
                if worst.cuts and worst.cost < math.inf and early:
                    added += 1
                else:
                    added += self._master.add(sample, [worst.point])
        return added

    def _some_decision(self) -> ProgramSolution:
        """A decision from an unbounded master, within a box. More scenarios may bound it."""
        for size in (1e4, 1e7, 1e10):
            solution = self._solver.solve_within(size, self._deadline)
            if solution.status is not Status.INFEASIBLE:
                return solution
        return ProgramSolution(Status.FAILED)

    def _solve_with_every_scenario(self) -> Status:
        if not can_list_scenarios(self._problem):
            return Status.FAILED
        list_scenarios(self._problem, self._single_program())
        solution = self._solver.solve(self._deadline)
        self._bounds.lower = max(self._bounds.lower, solution.bound)
        if solution.values is not None:
            self._bounds.offer(decision_in(self._problem.form, solution), solution.objective)
        return solution.status

    def _report(self) -> None:
        if self._watch:
            unit = abs(self._problem.form.unit)
            self._watch(self._bounds.upper * unit, self._bounds.lower * unit)
