"""An upper bound from one affine policy for each sample: y(ξ) = y + Y(ξ - ζʲ).

Clarabel only proposes the slopes Y. With those fixed, the usual solver finds x and y and gives the
cost, so the bound is as reliable as any other, however inaccurate the proposal is.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.bounds import Bounds, decision_in
from drtsp._twostage.deterministic_equivalent import DeterministicEquivalent, add_risk
from drtsp._twostage.penalties import Slopes, largest_gain
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.signs import Signs
from drtsp.solver._clarabel import interior_point
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._program import Key
from drtsp.solver._program_solver import ProgramSolver
from drtsp.solver._terms import ONE, Terms, stack

# This limits the memory and the time of the conic program.
_MOST_COEFFICIENTS = 1_000_000
# The rest of the time is kept for costing the proposal.
_PROPOSAL_SHARE = 0.7


def suits_affine_policies(problem: TwoStageProblem) -> bool:
    """Whether 1 < p < ∞, a constraint's parameter can move, and the program is small enough."""
    form, followed = problem.form, int((problem.moving & problem.form.in_rows).sum())
    each = form.rows.matrix[:, form.split :].nnz + len(form.recourse)
    fits = 0 < len(problem.samples) * followed * each <= _MOST_COEFFICIENTS
    return 1 < problem.ball.norm < math.inf and form.has_linear_recourse and fits


def offer_affine_policies(
    problem: TwoStageProblem, bounds: Bounds, options: SolverOptions, deadline: Deadline
) -> float:
    """Tighten `bounds` with the policies' cost, and return that cost, or NaN if there is none.

    Integer variables keep their values in `bounds.x`.
    """
    form, first = problem.form, problem.form.first
    if first.integer.any():
        if bounds.x is None:
            return math.nan
        lower, upper = (np.where(first.integer, bounds.x, e) for e in (first.lower, first.upper))
        held = replace(first, lower=lower, upper=upper, integer=np.zeros(len(first), dtype=bool))
        problem = replace(problem, form=replace(form, first=held))
    early = Deadline(deadline.remaining * _PROPOSAL_SHARE)
    free = _Policies(problem)
    if not free.build(early) or (values := interior_point(free.program, early)) is None:
        return math.nan
    fixed = _Policies(problem, [values[columns] for columns in free.slope_columns])
    if fixed.build(deadline):
        solution = ProgramSolver(fixed.program, options).solve(deadline)
        if solution.values is not None:
            bounds.offer(decision_in(form, solution), solution.objective)
            return solution.objective
    return math.nan


class _Policies(DeterministicEquivalent):
    """The program over policies. The slopes Y are variables, unless `proposal` fixes them."""

    def __init__(self, problem: TwoStageProblem, proposal: list[np.ndarray] | None = None) -> None:
        from scipy.sparse import eye_array, vstack

        super().__init__(problem)
        self._proposal = proposal
        self.slope_columns: list[np.ndarray] = []
        form, y = problem.form, problem.form.recourse
        self._price_slopes = form.exposure[:, form.split :]
        # A variable whose price moves stays constant, or its cost would be quadratic in ξ.
        priced = abs(self._price_slopes).T @ problem.moving.astype(float) > 0
        self._adaptive = np.flatnonzero(~priced & (y.lower < y.upper))
        # The bounds of an adaptive variable must hold throughout the ball, so they become rows.
        floors, ceilings = (
            self._adaptive[np.isfinite(ends[self._adaptive])] for ends in (y.lower, y.upper)
        )
        unit = eye_array(len(form.cost), format="csr")[form.split :]
        matrix = vstack([form.rows.matrix, unit[floors], -unit[ceilings]]).tocsr()
        ends = np.concatenate([np.zeros(len(form.rows)), -y.lower[floors], y.upper[ceilings]])
        self._rows = Terms.of(matrix) + Terms.constants(ends)
        self._matrix = matrix[:, form.split + self._adaptive]
        self._equal = np.append(form.rows.equal, np.zeros(len(floors) + len(ceilings), dtype=bool))

    def build(self, deadline: Deadline) -> bool:
        """Add every sample's policy. False if the time ran out."""
        costs = []
        for sample, region in enumerate(self.problem.regions):
            if deadline.passed:
                return False
            costs.append(self.add(region, (sample,)))
        add_risk(self.program, stack(costs), self.problem)
        return True

    def add(self, region: Region, key: Key) -> Terms:
        """One policy that is feasible throughout the region. Returns its highest cost there."""
        form, program, count = self.problem.form, self.program, len(region.centre)
        rows, recourse = form.rows, form.recourse
        y = program.add_variables(
            "recourse", len(recourse), recourse.lower, recourse.upper, key=key
        )
        columns = np.append(self._known, y.columns)
        followed = np.flatnonzero(region.moving & form.in_rows)
        size = len(self._adaptive) * len(followed)
        if self._proposal is None:
            policy = program.add_variables("policy_slope", size, -math.inf, key=key)
            self.slope_columns.append(policy.columns)
        else:
            policy = Terms.constants(self._proposal[key[0]])

        entries = rows.entry_terms * region.centre[rows.entry_parameters]
        central = self._rows.on(columns) + entries.into(rows.entry_rows, self._rows.size)
        places = rows.entry_rows.astype(np.int64) * count + rows.entry_parameters
        slopes = rows.entry_terms.into(places, central.size * count)
        slopes += _slopes_through(self._matrix, policy, followed, region)
        self._require_throughout(central, slopes, region, key)

        exposure = form.exposure_terms.on(columns)
        cost = (y * form.cost[form.split :]).total() + (exposure * region.centre).total()
        prices = (form.cost[form.split :] + self._price_slopes.T @ region.centre)[self._adaptive]
        exposure += _slopes_through(prices[None], policy, followed, region)
        return cost + self._largest_gain(exposure, region, key)

    def _require_throughout(self, central: Terms, slopes: Terms, region: Region, key: Key) -> None:
        count, program = len(region.centre), self.program
        equations, others = np.flatnonzero(self._equal), np.flatnonzero(~self._equal)

        def slopes_of(rows: np.ndarray) -> Terms:
            return slopes[(rows[:, None] * count + np.arange(count)).ravel()]

        lowest = central[others] - self._largest_gain(-slopes_of(others), region, key)
        program.require("recourse_constraint", lowest, key=key)
        if self._proposal is None:
            # An equation needs zero slopes. Two opposite cones would say so, but have no interior.
            flat = slopes_of(equations)[np.flatnonzero(np.tile(region.moving, len(equations)))]
            program.require("equation", stack([central[equations], flat]), True, key=key)
            return
        for sign in (1.0, -1.0):
            gain = self._largest_gain(slopes_of(equations) * -sign, region, key)
            program.require("equation", central[equations] * sign - gain, key=key)

    def _largest_gain(self, slopes: Terms, region: Region, key: Key) -> Terms:
        """`slopes` has one expression for each function and parameter, function by function."""
        count, present = len(region.centre), np.unique(slopes.rows)
        either = np.ones(len(present), dtype=bool)
        functions, parameters = np.divmod(present, count)
        signs = Signs(either, either)
        sparse = Slopes(slopes[present], functions, parameters, signs, slopes.size // count)
        return largest_gain(self.program, sparse, region, key)


def _slopes_through(matrix: Any, policy: Terms, followed: np.ndarray, region: Region) -> Terms:
    """The slopes in ξ of `matrix` times the policy, for each row and parameter.

    `policy` is the (variables, followed) change in y over each parameter's reach, which keeps it
    in the units of y.
    """
    from scipy.sparse import coo_array, kron

    reach = np.maximum(*region.reach())[followed]
    places = followed, np.arange(len(followed))
    spread = coo_array((1 / reach, places), shape=(len(region.centre), len(followed)))
    product = kron(coo_array(matrix), spread, format="coo")
    columns, values = np.full(policy.size, ONE), np.zeros(policy.size)
    columns[policy.rows], values[policy.rows] = policy.columns, policy.values
    rows, at = product.row.astype(np.int64), product.col.astype(np.int64)
    return Terms(product.shape[0], rows, columns[at], product.data * values[at])
