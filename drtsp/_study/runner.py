"""Solve the cells that a result folder lacks, and store each as it finishes."""

from collections.abc import Callable, Sequence
from contextlib import closing

from drtsp._config.schema import Config
from drtsp._study.cells import Cell, CellSolver, GapListener
from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.plan import Task, make_plan
from drtsp._study.problem import Problem
from drtsp._study.splits import check_splits
from drtsp._study.storage.digests import digest
from drtsp._study.storage.folder import Archived, ResultFolder
from drtsp._study.storage.manifest import make_manifest
from drtsp._study.workers import Finished

Backend = Callable[[CellSolver, Sequence[Task], GapListener], Finished]


class Study:
    """Making one checks the last of the input. The rest needs the folder's lock."""

    def __init__(self, name: str, config: Config, problem: Problem, folder: ResultFolder) -> None:
        check_splits(config, problem)
        self.plan = make_plan(config, problem)
        self._folder, self._solver = folder, CellSolver(config, problem)
        sites, self._geography = None, None
        if isinstance(problem, FacilityProblem):
            sites = dict(zip(problem.instance.sites, problem.instance.names, strict=True))
            self._geography = problem.geography()
        self._manifest = make_manifest(name, config, self.plan, sites)
        self._manifest.test_is_training = _test_is_training(config, problem)

    def begin(self) -> Archived | None:
        return self._folder.begin(self._manifest, self._geography)

    def unsolved(self) -> tuple[list[Task], int]:
        """The tasks to do, and how many others are done. A failure or time limit is tried again."""
        tasks = list(self.plan.tasks())
        stored = ((task, self._folder.load(self.plan.key(task))) for task in tasks)
        unsolved = [task for task, cell in stored if not (cell and cell.settled)]
        return unsolved, len(tasks) - len(unsolved)

    def solve(self, tasks: Sequence[Task], backend: Backend, on_gap: GapListener) -> Finished:
        with closing(backend(self._solver, tasks, on_gap)) as finished:
            for task, cell in finished:
                key = self.plan.key(task)
                if not _is_worse(cell, self._folder.load(key)):
                    self._folder.store(key, cell)
                yield task, cell


def count_cells(config: Config, problem: Problem) -> int:
    """The rows of results.csv."""
    sweeps = len(problem.probabilities) * len(config.samples.train_sizes()) * len(problem.models)
    return config.replications * sweeps * len(config.theta)


def _test_is_training(config: Config, problem: Problem) -> bool:
    parsed = problem.fingerprint()
    train = parsed.get("samples.train")
    test = parsed.get("samples.history" if config.samples.draws("test") else "samples.test")
    return train is not None and test is not None and digest(train) == digest(test)


def _is_worse(cell: Cell, stored: Cell | None) -> bool:
    """A second try that got less far must not replace the first."""
    if stored is None or cell.settled or stored.decision is None:
        return False
    return cell.decision is None or cell.gap > stored.gap
