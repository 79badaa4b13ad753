"""The master problem of scenario generation, solved by the L-shaped method."""

from collections.abc import Iterable, Sequence

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.bounds import Bounds
from drtsp._twostage.decomposition.l_shaped import LShaped
from drtsp._twostage.decomposition.oracle import Oracle, SampleCuts
from drtsp._twostage.decomposition.subproblems import Subproblems
from drtsp._twostage.deterministic_equivalent import ScenarioProgram
from drtsp._twostage.problem import TwoStageProblem
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._program import ProgramSolution


class ScenarioMaster:
    """`ScenarioProgram`, decomposed: a sample's cost is the largest of its scenarios and cuts."""

    def __init__(self, problem: TwoStageProblem) -> None:
        self._problem = problem
        self.worst_columns = problem.form.split + np.arange(len(problem.samples))
        self._regions: dict[tuple[int, bytes], Region] = {}
        self._cuts: list[tuple[int, np.ndarray]] = []
        self._x: np.ndarray | None = None

    def add(self, sample: int, points: Iterable[np.ndarray]) -> int:
        """Add the new points, and count them."""
        before = len(self._regions)
        for point in points:
            region = self._problem.regions[sample].pinned(point, self._problem.free)
            self._regions.setdefault((sample, region.centre.tobytes()), region)
        return len(self._regions) - before

    def add_cuts(self, sample: int, cuts: Sequence[np.ndarray]) -> None:
        self._cuts += [(sample, cut) for cut in cuts]

    def solve(self, options: SolverOptions, deadline: Deadline) -> ProgramSolution:
        """The values are (1, x) and the samples' costs. After FAILED, use `as_single_program`."""
        subproblems = Subproblems.over(self._problem, list(self._regions.values()))
        if subproblems is None:
            return ProgramSolution(Status.FAILED)
        owners, bounds = np.array([sample for sample, _ in self._regions]), Bounds()
        oracle = _WorstOfEach(Oracle(subproblems), owners, self._cuts, self._problem.form.split)
        status = LShaped(self._problem, oracle, bounds, options, deadline).run(self._x)
        if bounds.x is None or status is Status.FAILED:
            return ProgramSolution(status, bound=bounds.lower)
        self._x = bounds.x
        values = np.concatenate(([1.0], bounds.x, oracle.costs[bounds.x.tobytes()]))
        return ProgramSolution(status, bounds.upper, bounds.lower, values)

    def as_single_program(self) -> ScenarioProgram:
        scenarios = ScenarioProgram(self._problem)
        for (sample, _), region in self._regions.items():
            scenarios.add(sample, [region.centre])
        for sample, cut in self._cuts:
            scenarios.add_cuts(sample, [cut])
        return scenarios


class _WorstOfEach:
    """Gives each sample its highest cut at x, and keeps the samples' `costs` for each x."""

    def __init__(
        self, oracle: Oracle, owners: np.ndarray, cuts: list[tuple[int, np.ndarray]], width: int
    ) -> None:
        self._oracle, self._owners = oracle, owners
        self._cut_owners = np.array([sample for sample, _ in cuts], dtype=int)
        self._cuts = np.array([cut for _, cut in cuts]).reshape(-1, width)
        self.costs: dict[bytes, np.ndarray] = {}

    def cuts(self, x: np.ndarray, samples: np.ndarray, deadline: Deadline) -> SampleCuts:
        scenarios = np.flatnonzero(np.isin(self._owners, samples))
        found = self._oracle.cuts(x, scenarios, deadline)
        owners = np.append(self._owners[scenarios], self._cut_owners)
        costs = np.append(found.costs, np.einsum("ij,j", self._cuts, np.append(1.0, x)))
        order = np.lexsort((-costs, owners))
        worst = order[np.searchsorted(owners[order], samples)]
        if len(scenarios) == len(self._owners):
            self.costs[(x + 0.0).tobytes()] = costs[worst][np.argsort(samples)]
        return SampleCuts(costs[worst], np.vstack([found.planes, self._cuts])[worst])
