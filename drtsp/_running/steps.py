"""The steps of a run: check the input, solve the cells, explain the networks, write the reports."""

import sys
from contextlib import ExitStack, closing
from functools import partial
from typing import Literal

from drtsp._config.loading import ConfigSource, study_name
from drtsp._config.overrides import ConfigOverrides
from drtsp._errors import printable
from drtsp._running.progress import Progress
from drtsp._study.problems import load_study
from drtsp._study.runner import Backend, Runner
from drtsp._study.storage.folder import ResultFolder
from drtsp._study.workers import solve_here, solve_in_processes
from drtsp.report._results import Results
from drtsp.report._writing import write_reports


def run_study(
    config: ConfigSource,
    overrides: ConfigOverrides | None,
    folder: ResultFolder,
    *,
    jobs: int,
    scheduler: str | None = None,
    reports: Literal["all", "tables", "none"],
) -> Results:
    """Solve what the folder lacks. Bad input stops it before the folder is touched."""
    runner = Runner(study_name(config), *load_study(config, overrides), folder)
    with ExitStack() as stack:
        backend = _backend(jobs, scheduler, stack)
        stack.enter_context(folder.locked())
        _solve(runner, backend)
        _explain(runner)
        results = Results(folder)
        if reports != "none":
            write_reports(results, folder.path, plots=reports == "all")
    return results


def _backend(jobs: int, scheduler: str | None, stack: ExitStack) -> Backend:
    if scheduler is None:
        return solve_here if jobs == 1 else partial(solve_in_processes, jobs=jobs)
    from drtsp._study.cluster import connect, solve_on_cluster

    return partial(solve_on_cluster, client=stack.enter_context(closing(connect(scheduler))))


def _solve(runner: Runner, backend: Backend) -> None:
    if archived := runner.begin():
        changes = ", ".join(archived.changes)
        cause = (
            f"Changed since the last run: {changes}" if changes else "The folder held other results"
        )
        _say(f"{cause}. The earlier results are kept in {archived.path}.")
    tasks, stored = runner.unsolved()
    if stored:
        _say(f"{stored:,} of {stored + len(tasks):,} cells are already stored.")
    if not tasks:
        return
    with (
        Progress(len(tasks)) as progress,
        closing(runner.solve(tasks, backend, progress.gap)) as finished,
    ):
        for task, _ in finished:
            progress.finished(task)


def _explain(runner: Runner) -> None:
    if networks := runner.unexplained():
        with Progress(len(networks), "networks explained") as progress:
            for _ in runner.explain(networks):
                progress.finished()


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)
