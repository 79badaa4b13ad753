"""Solve a program: its cones by outer approximation, and its integers to whole values."""

from dataclasses import replace

import numpy as np

from drtsp.solver._cones import FEASIBILITY, OuterApproximation
from drtsp.solver._feasibility import TOLERANCE
from drtsp.solver._highs_program import HighsProgram
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._program import Program, ProgramSolution, is_closed
from drtsp.solver._program_pyomo import solve_through_pyomo

_ROUNDS_OF_CUTS = 500
_SMALLEST_CERTAIN_GAP = 1e-7
# Past the time limit, an incumbent still gets this long to be made truly feasible.
_GRACE_SECONDS = 1.0
# Cuts on the relaxation must leave the search time to find a decision.
_RELAXATION_SHARE = 0.25


class ProgramSolver:
    """Solves a program, and can solve it again after it has grown.

    A solver other than HiGHS is reached through Pyomo, and gets the linear and mixed-integer
    programs. The rounds of cuts for cones always run in HiGHS.
    """

    def __init__(
        self, program: Program, options: SolverOptions | None = None, *, pyomo: bool = False
    ) -> None:
        self._program = program
        self._options = options or SolverOptions()
        # Pyomo's interfaces fail on a model without variables.
        self._pyomo = (pyomo or self._options.name != "highs") and program.width > 1
        self._cones = OuterApproximation(program)
        self.highs = HighsProgram(program, self._options)

    def solve(self, deadline: Deadline) -> ProgramSolution:
        """The solution has a point only if that point meets the rows."""
        solution = self._solve(deadline)
        if solution.values is None or self.highs.is_feasible(solution.values):
            return solution
        timed_out = solution.status is Status.TIME_LIMIT
        return ProgramSolution(Status.TIME_LIMIT if timed_out else Status.FAILED)

    def _solve(self, deadline: Deadline) -> ProgramSolution:
        if self._program.cones and not len(self._cones.lengths):
            self.highs.set_tolerance(FEASIBILITY)
        self._cones.sync()
        self.highs.sync()
        # Pyomo omits a variable in no row and no cost, so a solver would miss its crossed bounds.
        if (self.highs.lower > self.highs.upper + TOLERANCE).any():
            return ProgramSolution(Status.INFEASIBLE)
        if len(self.highs.integers):
            return self._solve_mixed(deadline)
        if self._pyomo and not self._program.cones:
            return self._search(deadline, self._options.gap)
        return self._solve_continuous(deadline)

    def solve_within(self, size: float, deadline: Deadline) -> ProgramSolution:
        """Solve with `size` in place of every infinite bound."""
        lower, upper = self.highs.lower, self.highs.upper
        ends = np.where(np.isinf(lower), -size, lower), np.where(np.isinf(upper), size, upper)
        with self.highs.bounded(np.arange(len(lower)), *ends):
            return self.solve(deadline)

    def _search(self, deadline: Deadline, gap: float, strict: bool = False) -> ProgramSolution:
        if not self._pyomo:
            return self.highs.search(deadline, gap, strict=strict)
        bounds = self.highs.lower, self.highs.upper
        options = replace(self._options, gap=gap)
        return solve_through_pyomo(self._program, bounds, self.highs.units, options, deadline)

    def _solve_continuous(self, deadline: Deadline) -> ProgramSolution:
        if not self._program.cones:
            return self.highs.relax(deadline)
        solution = self._cut(deadline)
        if solution.status is not Status.UNBOUNDED:
            return solution
        # The outer approximation may be unbounded along a ray that the cones exclude.
        with self.highs.recession_cone():
            slope = self._cut(deadline)
        if slope.objective < -1e-8 * np.abs(self.highs.cost[1:]).max():
            with self.highs.zero_cost():
                status = self._cut(deadline).status
            return ProgramSolution(Status.UNBOUNDED if status is Status.OPTIMAL else status)
        solution = self._cut(deadline)
        return ProgramSolution(Status.FAILED) if solution.status is Status.UNBOUNDED else solution

    def _cut(self, deadline: Deadline) -> ProgramSolution:
        """Solve and cut in turn, until the solution is inside the cones."""
        last = ProgramSolution(Status.FAILED)
        for _ in range(_ROUNDS_OF_CUTS):
            solution = self.highs.relax(deadline)
            if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return solution
            if solution.values is None:
                return self._repaired(last, solution.status)
            if not self._cones.separate(solution.values):
                return self._repaired(solution, Status.OPTIMAL)
            last = solution
            self.highs.sync()
        return self._repaired(last, Status.FAILED)

    def _repaired(self, outer: ProgramSolution, status: Status) -> ProgramSolution:
        """Move a point of the outer approximation into the cones, for a true upper bound."""
        if outer.values is None:
            return ProgramSolution(status)
        cones, values = self._cones, outer.values
        columns = np.append(cones.members, cones.lengths)
        lower = np.append(np.zeros(len(cones.members)), cones.norms(values))
        upper = np.append(np.maximum(values[cones.members], 0), np.full(len(cones.lengths), np.inf))
        with self.highs.bounded(columns, lower, upper):
            inner = self.highs.relax(Deadline(_GRACE_SECONDS))
        if status is Status.OPTIMAL and not is_closed(inner.objective, outer.bound, 1e-7):
            return outer  # It is within the solver's tolerance of the cones already.
        return ProgramSolution(status, inner.objective, outer.bound, inner.values, outer.duals)

    def _solve_mixed(self, deadline: Deadline) -> ProgramSolution:
        gap, best = self._options.gap, ProgramSolution(Status.FAILED)
        relaxed = ProgramSolution(Status.UNBOUNDED)
        if self._program.cones:
            gap = max(gap, _SMALLEST_CERTAIN_GAP)
            relaxed = self._solve_continuous(Deadline(deadline.remaining * _RELAXATION_SHARE))
        bound = relaxed.bound
        tried: set[bytes] = set()
        strict = False
        while True:
            found = self._search(deadline, gap * (0.5 if self._program.cones else 0.99), strict)
            # With too few cuts, the search may be unbounded where the cones are not.
            unbounded = found.status is relaxed.status is Status.UNBOUNDED
            if (unbounded or found.status is Status.INFEASIBLE) and best.values is None:
                return found
            bound = max(bound, found.bound)
            if found.values is not None:
                whole = np.round(found.values[self.highs.integers]) + 0.0
                completed = self._completed(whole, deadline)
                if completed.status is Status.TIME_LIMIT and not self._program.cones:
                    integral = np.abs(found.values[self.highs.integers] - whole).max() < 1e-13
                    completed = found if integral else completed
                best = min(best, completed, key=lambda solution: solution.objective)
            best = replace(best, bound=min(bound, best.objective))
            if is_closed(best.objective, bound, gap):
                return replace(best, status=Status.OPTIMAL)
            if found.status is Status.TIME_LIMIT:
                return replace(best, status=Status.TIME_LIMIT)
            if found.values is None or (strict and whole.tobytes() in tried):
                nearly = is_closed(best.objective, bound, _SMALLEST_CERTAIN_GAP)
                return replace(best, status=Status.OPTIMAL if nearly else Status.FAILED)
            # If the same integers come back, the MIP has exploited its integrality tolerance.
            strict = strict or whole.tobytes() in tried or not self._program.cones
            tried.add(whole.tobytes())
            if self._program.cones and self._cones.separate(found.values):
                self.highs.sync()

    def _completed(self, whole: np.ndarray, deadline: Deadline) -> ProgramSolution:
        """Solve again with the integers rounded and fixed, as 1e-6 times a big-M is not 0."""
        with self.highs.bounded(self.highs.integers, whole, whole):
            return self._solve_continuous(Deadline(max(deadline.remaining, _GRACE_SECONDS)))
