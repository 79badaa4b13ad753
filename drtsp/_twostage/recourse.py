"""The recourse problem (2) of one decision, solved at point after point."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from drtsp._norms import dual_exponent
from drtsp._twostage.ball import Region
from drtsp._twostage.form import StandardForm
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._program import Program, ProgramSolution
from drtsp.solver._program_solver import ProgramSolver
from drtsp.solver._terms import Terms

# A decision from a solver meets its constraints only this well.
FEASIBILITY = 1e-6
_INTEGER_GAP = 1e-8


class UnfinishedError(Exception):
    """A linear program ran out of time, or the solver failed on it."""

    def __init__(self, status: Status) -> None:
        self.status = status


@dataclass(frozen=True)
class Response:
    """The optimal recourse at `point`: its cost, and that cost's subgradient `slopes` in ξ.

    `prices` and `values` are the linear program's cost vector and solution.
    The cost is inf without a feasible recourse and -inf without a cheapest; then the rest is None.
    """

    cost: float
    point: np.ndarray
    slopes: np.ndarray | None = None
    prices: np.ndarray | None = None
    values: np.ndarray | None = None


class RecourseSolver:
    """Solves the recourse of x at one ξ after another, each from the last basis.

    Parameters marked `free` take their worst values in each region, by duality (Theorem 2).
    """

    def __init__(
        self,
        form: StandardForm,
        x: np.ndarray,
        free: np.ndarray | None = None,
        norm: float = math.inf,
        scale: np.ndarray | None = None,
    ) -> None:
        self.form, self.x = form, x
        self.offset, self.technology = form.rows.at(x, len(form.parameters))
        self.direct_slopes = form.exposure[:, : form.split] @ np.append(1.0, x)
        self.cost_slopes = form.exposure[:, form.split :]
        self.matrix = form.rows.matrix[:, form.split :]
        self._costs_by_parameter = self.cost_slopes.T.tocsr()
        self._free = np.flatnonzero([] if free is None else free)
        self._lower = np.full(len(form.rows), math.nan)
        self._program = program = Program()
        y = program.add_variables("y", len(form.recourse), form.recourse.lower, form.recourse.upper)
        program.require("rows", Terms.of(self.matrix).on(y.columns), form.rows.equal)
        if count := len(self._free):
            # The dual of the worst move splits each slope among the two box sides and the ball.
            rest = Terms.of(self.cost_slopes[self._free]).on(y.columns)
            rest += Terms.constants(self.direct_slopes[self._free])
            rest += -program.add_variables("up", count) + program.add_variables("down", count)
            if math.isinf(norm):
                program.require("split", rest, True)
            else:
                assert scale is not None
                in_ball = program.add_variables("in_ball", count, -math.inf)
                program.require("split", rest - in_ball, True)
                program.norm(in_ball * scale[self._free], dual_exponent(norm))
        self._solver = ProgramSolver(program)

    def cost_at(self, point: np.ndarray, deadline: Deadline) -> float:
        """The recourse cost Z(x, ξ). No parameter may be `free`."""
        self._move_to(point, np.zeros(0))
        return self._cost(self._solve(point, deadline, values=False), point)

    def values_at(self, point: np.ndarray, deadline: Deadline) -> np.ndarray:
        """A cheapest y, or NaN if there is none. No parameter may be `free`."""
        self._move_to(point, np.zeros(0))
        values, size = self._solve(point, deadline, values=True).values, len(self.form.recourse)
        return np.full(size, math.nan) if values is None else values[1 : 1 + size] + 0.0

    def cut(self, point: np.ndarray, cost: float) -> np.ndarray:
        """The Benders cut on (1, x) at this point. Call it just after `cost_at` gave `cost`."""
        rows, duals = self.form.rows, self._solver.highs.duals()
        weights = duals[rows.entry_rows] * point[rows.entry_parameters]
        slopes = self._slopes_in_x @ np.concatenate((point, -duals, -weights))
        slopes[0] = cost - slopes[1:] @ self.x
        return slopes

    @cached_property
    def _slopes_in_x(self) -> Any:
        from scipy.sparse import vstack

        form = self.form
        parts = form.exposure, form.rows.matrix, form.rows.technology
        return vstack([part[:, : form.split] for part in parts]).T.tocsr()

    def respond(self, region: Region, deadline: Deadline) -> Response:
        """The highest cost in a region where only the free parameters move."""
        free, point = self._free, region.centre.copy()
        widths = [region.up[free], region.down[free]]
        if len(free) and math.isfinite(region.norm):
            widths += [np.zeros(len(free)), np.array([region.radius])]
        prices = self._move_to(point, np.concatenate(widths))
        solution = self._solve(point, deadline, values=True)
        cost = self._cost(solution, point)
        if solution.values is None or solution.duals is None:
            return Response(cost, point)
        rows = len(self.form.rows)
        if len(free):
            step = np.clip(-solution.duals[rows : rows + len(free)], -widths[1], widths[0])
            length = np.linalg.norm(step / region.scale[free], region.norm)
            point[free] += step * (region.radius / length if length > region.radius else 1)
        y = solution.values[1 : 1 + len(self.form.recourse)]
        slopes = self.direct_slopes + self.cost_slopes @ y - solution.duals[:rows] @ self.technology
        if self.form.has_uncertain_matrix:
            entries = self.form.rows
            effects = solution.duals[entries.entry_rows] * (self._entries_in_y @ y)
            slopes = slopes - np.bincount(entries.entry_parameters, effects, len(point))
        return Response(cost, point, slopes, prices, solution.values[: len(prices)])

    def _move_to(self, point: np.ndarray, widths: np.ndarray) -> np.ndarray:
        lower = -(self.offset + self.technology @ point)
        changed = np.flatnonzero(lower != self._lower)
        upper = np.where(self.form.rows.equal[changed], lower[changed], math.inf)
        self._solver.highs.set_row_bounds(changed, lower[changed], upper)
        self._lower = lower
        costs = self.form.cost[self.form.split :] + self._costs_by_parameter @ point
        prices = np.concatenate(([0.0], costs, widths))
        self._solver.highs.set_cost(prices)
        return prices

    @cached_property
    def _entries_in_y(self) -> Any:
        return self.form.rows.technology[:, self.form.split :]

    def _program_at(self, point: np.ndarray) -> Program:
        """The whole problem anew, for a recourse that is integer or has an uncertain matrix."""
        form, rows, program = self.form, self.form.rows, Program()
        ends = form.recourse.lower, form.recourse.upper
        y = program.add_variables("y", len(form.recourse), *ends, integer=form.recourse.integer)
        entries = Terms.of(self._entries_in_y) * point[rows.entry_parameters]
        terms = (Terms.of(self.matrix) + entries.into(rows.entry_rows, len(rows))).on(y.columns)
        terms += Terms.constants(self.offset + self.technology @ point)
        program.require("rows", terms, rows.equal)
        program.costs.append(y * (form.cost[form.split :] + self._costs_by_parameter @ point))
        return program

    def _solve(self, point: np.ndarray, deadline: Deadline, *, values: bool) -> ProgramSolution:
        solver, linear = self._solver, self.form.has_linear_recourse
        if not linear:
            solver = ProgramSolver(self._program_at(point), SolverOptions(gap=_INTEGER_GAP))

        def attempt() -> ProgramSolution:
            if self._program.cones or not linear:
                return solver.solve(deadline)
            return solver.highs.relax(deadline, values=values)

        solution = attempt()
        # The MIP may accept integers that the stricter LP over the other variables then rejects.
        incomplete = solution.status is Status.FAILED and not linear
        if solution.status is Status.INFEASIBLE or incomplete:
            with solver.highs.tolerating(FEASIBILITY):
                solution = attempt()
        if solution.status in (Status.TIME_LIMIT, Status.FAILED):
            raise UnfinishedError(solution.status)
        return solution

    def _cost(self, solution: ProgramSolution, point: np.ndarray) -> float:
        if solution.status is Status.UNBOUNDED:
            return -math.inf
        return solution.objective + float(self.direct_slopes @ point)
