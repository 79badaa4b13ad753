"""Uncertain equalities that cost the same as inequalities, such as "shipments equal demand".

Take a·y = r, with r ≥ 0 and y ≥ 0. If a·y > r, some variable with a positive coefficient is above
0. Suppose that each such variable has an exchange: a direction that lowers it and no other
variable, lowers a·y, keeps every other row and costs nothing more. Then any surplus can be removed
for free, so a·y ≥ r has the same optimum, and its parameters have one sign.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.signs import row_ranges, variable_bounds
from drtsp.solver._highs_program import HighsProgram
from drtsp.solver._options import Deadline
from drtsp.solver._program import Program
from drtsp.solver._terms import Terms

# An exchange must lower a·y by this share of its variable's own effect. Less could be rounding.
_LEAST_EFFECT = 1e-3
_ROUNDING = 1e-11


def with_relaxed_equalities(problem: TwoStageProblem) -> TwoStageProblem | None:
    """Each equality with a moving parameter as an inequality; None unless all of them can be."""
    form, rows = problem.form, problem.form.rows
    moved = rows.entry_rows[problem.moving[rows.entry_parameters]]
    equations = np.unique(moved[rows.equal[moved]])
    if not len(equations):
        return None
    lower, upper = variable_bounds(form)
    lower[len(form.first) :] = upper[len(form.first) :] = 0
    lowest, highest = row_ranges(rows, (lower, upper), problem.ranges)
    exchanges, factors, equal = _Exchanges(problem), np.ones(len(rows)), rows.equal.copy()
    for row in equations:
        signs = [1.0] * bool(highest[row] <= 0) + [-1.0] * bool(lowest[row] >= 0)
        factors[row] = next((sign for sign in signs if exchanges.can_remove_surplus(row, sign)), 0)
        if not factors[row]:
            return None
    equal[equations] = False
    return replace(problem, form=replace(form, rows=replace(rows.scaled(factors), equal=equal)))


class _Exchanges:
    def __init__(self, problem: TwoStageProblem) -> None:
        form, y, terms = problem.form, problem.form.recourse, problem.form.rows.entry_terms
        self._y, self._equal = y, form.rows.equal
        self._matrix = form.rows.matrix[:, form.split :].tocsr()
        in_y = terms.columns >= form.split
        self._uncertain_rows = form.rows.entry_rows[terms.rows[in_y]]
        self._held = y.integer.copy()
        self._held[terms.columns[in_y] - form.split] = True
        self._room = np.where(np.isinf(y.upper) & ~self._held, np.inf, 0)
        # A variable that rises pays its highest price in any ball, and one that falls its lowest.
        slopes, (low, high) = form.exposure[:, form.split :].T, problem.ranges
        middle = form.cost[form.split :] + slopes @ ((low + high) / 2)
        spread = abs(slopes) @ ((high - low) / 2)
        self._cheapest, self._costliest = middle - spread, middle + spread
        entries = self._matrix.tocoo()
        needed = (entries.data > 0) | self._equal[entries.row]
        self._needed_in = np.bincount(entries.col, needed, len(y))

    def can_remove_surplus(self, row: int, sign: float) -> bool:
        """Whether a surplus of `sign` times this row can always be removed for free."""
        supply = sign * self._matrix[[row]].toarray()[0]
        suppliers = np.flatnonzero(supply > 0)
        if row in self._uncertain_rows or (self._y.lower[supply != 0] < 0).any():
            return False
        if self._y.lower[suppliers].any() or self._held[suppliers].any():
            return False
        # Most variables cost money and only use up capacity, so they can simply be lowered.
        plain = (self._needed_in == 1) & (self._cheapest >= 0)
        return all(self._exists(row, supply, variable) for variable in suppliers[~plain[suppliers]])

    @cached_property
    def _highs(self) -> HighsProgram:
        program = Program()
        step = program.add_variables("step", len(self._y), 0, self._room)
        program.require("rows", Terms.of(self._matrix).on(step.columns), self._equal)
        return HighsProgram(program)

    def _exists(self, row: int, supply: np.ndarray, variable: int) -> bool:
        """Find the cheapest exchange by a linear program, and check it without its tolerances."""
        highs, prices = self._highs, self._costliest.copy()
        prices[variable] = self._cheapest[variable]
        highs.set_cost(np.append(0.0, prices))
        sign, at = np.sign(self._matrix[row, variable]), np.array([row])
        effect = np.array([-sign * supply[variable]])
        highs.set_row_bounds(at, effect, effect)
        # The same effect may take more than one unit of the variable, in place of other suppliers.
        ends = np.array([-1 / _LEAST_EFFECT]), np.zeros(1)
        with highs.bounded(np.array([1 + variable]), *ends):
            values = highs.relax(Deadline(None)).values
        highs.set_row_bounds(at, np.zeros(1), np.zeros(1))
        if values is None:
            return False
        step = np.clip(values[1:], 0, self._room)
        step[variable] = min(values[1 + variable], 0)
        step[np.abs(step) < _ROUNDING * np.abs(step).max()] = 0
        change = self._matrix @ step
        change[row] -= effect[0]
        shortfall = np.where(self._equal, np.abs(change), -change)
        keeps_rows = (shortfall <= _ROUNDING * (abs(self._matrix) @ np.abs(step))).all()
        return bool(keeps_rows and prices @ step <= _ROUNDING * np.abs(prices * step).sum())
