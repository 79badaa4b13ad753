"""The cutting-plane model of a decision's cost, on some or all of the samples."""

import math

import numpy as np

from drtsp._risk import risk_value, tail_weights
from drtsp._twostage.decomposition.master import FirstStage, Master
from drtsp._twostage.decomposition.oracle import CutSource
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.recourse import UnfinishedError
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Status
from drtsp.solver._program import ProgramSolution

# More groups need fewer passes over the samples, but make the master slower.
_MOST_GROUPS = 1000


class CutModel:
    """`master` proposes decisions. `relaxation` has one group, and gives the lower bounds.

    `relaxation` gets one aggregate cut from each solve of the master, so it stays small and is
    quick to solve far from the trust region.
    """

    def __init__(
        self, problem: TwoStageProblem, first: FirstStage, oracle: CutSource, samples: np.ndarray
    ) -> None:
        from scipy.sparse import csr_array

        self._problem, self._oracle, self._samples = problem, oracle, samples
        self._weights = problem.weights[samples] / problem.weights[samples].sum()
        count, size = len(samples), len(problem.form.first)
        self._groups = groups = min(count, _MOST_GROUPS)
        self._group_of = np.arange(count) % groups
        self._sums = csr_array((np.full(count, float(groups)), (self._group_of, np.arange(count))))
        self.master = Master(first, size, groups, problem.risk.weight)
        self.relaxation = Master(first, size, 1, problem.risk.weight)

    def visit(self, x: np.ndarray, deadline: Deadline) -> float:
        """The true cost of x, or inf without a feasible recourse. Adds the cuts at x."""
        cuts, risk = self._oracle.cuts(x, self._samples, deadline), self._problem.risk
        costs, planes = cuts.costs, cuts.planes
        if (costs == -math.inf).any():
            raise UnfinishedError(Status.FAILED)
        if (infeasible := costs == math.inf).any():
            self._exclude(x, planes[infeasible], self._group_of[infeasible])
            return math.inf
        # With the worst weights, the groups' slopes in t add up to that of the objective.
        tail = risk.weight * tail_weights(costs, self._weights, 1 - risk.level)
        weights = (1 - risk.weight) * self._weights + tail
        summed = self._sums @ np.column_stack([planes * weights[:, None], -tail])
        new = np.arange(self._groups)
        if not risk.weight:
            exact = self._sums @ (costs * weights)
            new = np.flatnonzero(exact - 1e-12 * np.abs(exact) > self.master.group_costs(x))
        self.master.add_cost_cuts(new, summed[new])
        self.relaxation.add_cost_cuts(np.zeros(1, dtype=int), summed.mean(axis=0)[None])
        return self._problem.form.first_cost(x) + risk_value(risk, costs, self._weights)

    def propose(self, lower: np.ndarray, upper: np.ndarray, deadline: Deadline) -> ProgramSolution:
        """The model's cheapest decision within these bounds."""
        solution = self.master.solve(lower, upper, deadline)
        if solution.values is not None and (cut := self.master.aggregate_cut()) is not None:
            self.relaxation.add_cost_cuts(np.zeros(1, dtype=int), cut[None])
        return solution

    def bound(self, lower: np.ndarray, upper: np.ndarray, deadline: Deadline) -> float:
        """A lower bound on the cost within these bounds; inf if no decision is feasible."""
        solution = self.relaxation.solve(lower, upper, deadline)
        if solution.status is Status.INFEASIBLE:
            return math.inf
        return solution.bound if self.relaxation.has_costs else -math.inf

    def _exclude(self, x: np.ndarray, planes: np.ndarray, groups: np.ndarray) -> None:
        """Add each group's deepest feasibility cut. Of parallel cuts, keep only the deepest."""
        sizes = np.abs(planes[:, 1:]).max(axis=1)
        planes = planes / np.where(sizes > 1e-9, sizes, 1)[:, None]
        order = np.argsort(-np.einsum("ij,j", planes, np.append(1.0, x)), kind="stable")
        planes = planes[order[np.sort(np.unique(groups[order], return_index=True)[1])]]
        planes = planes[np.unique(planes[:, 1:].round(12) + 0.0, axis=0, return_index=True)[1]]
        for master in (self.master, self.relaxation):
            master.add_feasibility_cuts(np.column_stack([planes, np.zeros(len(planes))]))
