"""Solve the cells that a result folder lacks, store each as it finishes, and explain them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from drtsp._config.schema import Config
from drtsp._errors import warn
from drtsp._study.cells import Cell, CellSolver, GapListener
from drtsp._study.facility.explaining import baseline_sites, scoring_samples
from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.plan import Task, make_plan
from drtsp._study.problem import Problem, Role
from drtsp._study.splits import check_splits, train_and_test
from drtsp._study.storage.digests import digest
from drtsp._study.storage.folder import Archived, ResultFolder
from drtsp._study.storage.manifest import make_manifest
from drtsp._study.stored_study import StoredStudy
from drtsp._study.summary import typical_choice
from drtsp._study.thin_tails import thin_tails
from drtsp._study.workers import Finished
from drtsp.facility._explanation import explain
from drtsp.facility._samples import Samples

Backend = Callable[[CellSolver, Sequence[Task], GapListener], Finished]
# A set of open sites, with the disruption probability at which it is explained.
NetworkAt = tuple[float | None, tuple[str, ...]]


class Runner:
    """Does the work of a study. Its methods need the folder's lock, but making one does not."""

    def __init__(self, name: str, config: Config, problem: Problem, folder: ResultFolder) -> None:
        check_splits(config, problem)
        self.plan = make_plan(config, problem)
        self._folder, self._solver = folder, CellSolver(config, problem)
        self._config, self._problem, self._geography = config, problem, None
        self._manifest = manifest = make_manifest(name, config, self.plan)
        manifest.test_is_training = _test_is_training(config, problem)
        manifest.left_out = list(problem.left_out)
        manifest.thin_tails = thin_tails(config, problem)
        for sentence in manifest.thin_tails:
            warn(sentence)
        if isinstance(problem, FacilityProblem):
            instance = problem.instance
            manifest.sites = dict(zip(instance.sites, instance.names, strict=True))
            manifest.customers_are_sites = instance.customers is instance.sites
            manifest.explained_on = self._scoring_samples(problem.probabilities[0])[0]
            manifest.baseline = baseline_sites(problem)
            if geography := problem.geography():
                capacitated = bool(np.isfinite(instance.capacity).any())
                self._geography = replace(geography, capacitated=capacitated)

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

    def unexplained(self) -> list[NetworkAt]:
        """The networks without a stored explanation.

        We explain the baseline, the first replication's networks and the recommended ones.
        """
        if not self._manifest.explained_on:
            return []
        plan, folder = self.plan, self._folder
        cells = [
            (task.probability, folder.load(plan.key(task)))
            for task in plan.tasks()
            if task.replication == 0 and task.fold is None
        ]
        if plan.replications > 1:
            cells += [(s.probability, typical_choice(s)) for s in StoredStudy(folder).sweeps]
        wanted = [(p, self._manifest.baseline) for p in plan.probabilities]
        wanted += [(p, cell.open_sites) for p, cell in cells if cell]
        return [
            (p, sites)
            for p, sites in dict.fromkeys(wanted)
            if sites is not None and not folder.load_explanation(plan, p, sites)
        ]

    def explain(self, networks: Sequence[NetworkAt]) -> Iterator[None]:
        """Explain and store each network, yielding after each so that progress can be shown."""
        assert isinstance(self._problem, FacilityProblem)
        for probability in dict.fromkeys(p for p, _ in networks):
            _, samples = self._scoring_samples(probability)
            for sites in (sites for p, sites in networks if p == probability):
                explanation = explain(self._problem.instance, samples, sites)
                self._folder.store_explanation(self.plan, probability, sites, explanation)
                yield

    def _scoring_samples(self, probability: float | None) -> tuple[Role, Samples]:
        """The test samples, which all training sizes share, or else the largest training set."""
        draw = 0, probability, self.plan.sizes[-1]
        return scoring_samples(*train_and_test(self._config, self._problem, *draw))


def count_cells(config: Config, problem: Problem) -> int:
    """The number of rows in results.csv."""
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
