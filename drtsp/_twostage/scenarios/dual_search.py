"""The worst of many vertices, as a mixed-integer program over the dual π of the recourse.

Taking a step multiplies a binary variable by a linear function of π. The product is linearised
within that function's range, which linear programs prove. No bound is ever guessed: a step whose
range is infinite is tried both ways instead.
"""

import math
from collections.abc import Iterator

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.recourse import RecourseSolver
from drtsp._twostage.scenarios.candidates import Choices
from drtsp.solver._highs_program import HighsProgram
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._program import Program
from drtsp.solver._program_solver import ProgramSolver
from drtsp.solver._terms import Terms, stack

# Up to this many points are quicker to try one by one.
FEW = 200


def candidate_points(
    recourse: RecourseSolver,
    free: Region,
    choices: Choices,
    floor: float,
    deadline: Deadline,
    soft_deadline: Deadline,
) -> Iterator[tuple[np.ndarray, float]]:
    """Points to evaluate, each with a bound on the cost of the choices that it stands for.

    A point that stands only for itself has the bound -inf. Choices that cost less than `floor`
    may be left out. `free` has the ranges of the parameters that stay continuous.
    When `soft_deadline` passes, a search gives the bound that it has reached.
    """
    if choices.size() <= FEW:
        yield from ((point, -math.inf) for point in choices.points())
        return
    # Finite ranges show only that every choice is feasible if the base is, so evaluate the base.
    yield choices.base, -math.inf
    dual = _Dual(recourse, free, choices)
    lowest, highest = dual.ranges(floor, deadline)
    if lowest is None:
        return
    bounded = np.isfinite(lowest) & np.isfinite(highest)
    if bounded.all():
        if answer := dual.search(lowest, highest, soft_deadline):
            yield answer
            return
        bounded[:] = False
    outer, inner = (_among(choices, chosen) for chosen in (~bounded, bounded))
    for point in outer.points():
        budget = min(inner.budget, choices.budget - int((point != choices.base).sum()))
        yield from candidate_points(
            recourse,
            free,
            inner._replace(base=point, budget=budget),
            floor,
            deadline,
            soft_deadline,
        )


def _among(choices: Choices, chosen: np.ndarray) -> Choices:
    budget = min(choices.budget, int(chosen.sum()))
    return Choices(choices.base, choices.parameters[chosen], choices.steps[chosen], budget)


class _Dual:
    def __init__(self, recourse: RecourseSolver, free: Region, choices: Choices) -> None:
        form, y = recourse.form, recourse.form.recourse
        self._choices, self._program = choices, Program()
        program, count, size = self._program, len(choices.steps), len(choices.base)
        price = program.add_variables("π", len(form.rows), np.where(form.rows.equal, -np.inf, 0))
        at_lower = program.add_variables(
            "at_lower", len(y), 0, np.where(y.lower > -np.inf, np.inf, 0)
        )
        at_upper = program.add_variables(
            "at_upper", len(y), 0, np.where(y.upper < np.inf, np.inf, 0)
        )
        self._taken = program.add_variables("taken", count, 0, 1, integer=True)
        move = program.add_variables("move", size, -free.down, free.up)
        point = Terms.constants(choices.base) + move
        point += (self._taken * choices.steps).into(choices.parameters, size)
        xi = program.add_variables("ξ", size, -np.inf)
        program.require("point", xi - point, True)
        costs = Terms.constants(form.cost[form.split :])
        costs += Terms.of(recourse.cost_slopes.T).on(xi.columns)
        priced = Terms.of(recourse.matrix.T).on(price.columns) + at_lower - at_upper
        program.require("dual_feasibility", priced - costs, True)
        budget = Terms.constants(np.array([float(choices.budget)]))
        program.require("budget", budget - self._taken.total())
        parts = [
            price * -(recourse.offset + recourse.technology @ choices.base),
            at_lower * np.where(y.lower > -np.inf, y.lower, 0),
            at_upper * np.where(y.upper < np.inf, -y.upper, 0),
            xi * recourse.direct_slopes,
        ]
        self._value = stack(parts).total()
        columns = recourse.technology.T.tocsr()[choices.parameters]
        self._gains = Terms.of(columns).on(price.columns) * -choices.steps

    def ranges(self, floor: float, deadline: Deadline) -> tuple[np.ndarray | None, np.ndarray]:
        """The least and most that each step gains. None if no choice can reach the floor."""
        highs, count = HighsProgram(self._program), self._gains.size
        highest = -self._least(highs, -self._gains, deadline)
        if np.isfinite(highest).all() and math.isfinite(floor):
            # Only a π that could still beat the floor matters, which often bounds the other side.
            most = np.sort(np.maximum(highest, 0))[count - self._choices.budget :].sum()
            shortfall = floor - most - 1e-7 * (1 + abs(floor))
            self._program.require("floor", self._value - Terms.constants(np.array([shortfall])))
            highs.sync()
            if highs.relax(deadline, values=False).status is Status.INFEASIBLE:
                return None, highest
        return self._least(highs, self._gains, deadline), highest

    def search(
        self, lowest: np.ndarray, highest: np.ndarray, deadline: Deadline
    ) -> tuple[np.ndarray, float] | None:
        program, choices, taken = self._program, self._choices, self._taken
        earned = program.add_variables("earned", taken.size, -np.inf)
        program.require("if_not_taken", taken * highest - earned)
        program.require("if_taken", self._gains + taken * lowest - Terms.constants(lowest) - earned)
        program.costs.append(-self._value - earned.total())
        solution = ProgramSolver(program, SolverOptions(gap=1e-8)).solve(deadline)
        if solution.status not in (Status.OPTIMAL, Status.TIME_LIMIT):
            return None
        point = choices.base.copy()
        if solution.values is not None:
            point[choices.parameters] += choices.steps * np.round(solution.values[taken.columns])
        return point, -solution.bound

    def _least(self, highs: HighsProgram, terms: Terms, deadline: Deadline) -> np.ndarray:
        least = np.zeros(terms.size)
        for step in np.unique(terms.rows):
            highs.set_cost(terms[np.array([step])].coefficients(self._program.width))
            least[step] = highs.relax(deadline, values=False).bound
        return least - 1e-9 * np.abs(least)
