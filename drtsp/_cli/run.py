"""`drtsp run` and `drtsp report`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drtsp._cli.arguments import ConfigName, NoPlots, Overrides
from drtsp._cli.painter import Painter, painter
from drtsp._errors import InputError, printable

if TYPE_CHECKING:
    from drtsp._study.runner import Backend, Runner
    from drtsp._study.storage.folder import ResultFolder

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def run(
    config_name: ConfigName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The result folder; results/NAME by default.")
    ] = None,
    overrides: Overrides = None,
    jobs: Annotated[
        int, typer.Option(min=1, metavar="N", help="How many cells to solve at once.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")
    ] = None,
    no_plots: NoPlots = False,
) -> None:
    """Solve every cell of a config, and write the results. Run it again to resume."""
    if scheduler is not None and jobs > 1:
        raise InputError("give --jobs or --scheduler, not both")
    # Set before NumPy loads, and inherited by workers: the number of threads can change rounding.
    for variable in _THREAD_LIMITS:
        os.environ.setdefault(variable, "1")

    with ExitStack() as stack:
        paint = None if no_plots else stack.enter_context(painter())
        from drtsp._study.problems import load_study
        from drtsp._study.runner import Runner
        from drtsp._study.storage.folder import ResultFolder

        name = Path(config_name).stem
        folder = ResultFolder(out or Path("results", name))
        study = Runner(name, *load_study(config_name, overrides), folder)
        backend = _backend(jobs, scheduler, stack)
        stack.enter_context(_resumable(folder))
        _solve(study, backend)
        _explain(study)
        status = _report(folder, plots=not no_plots, paint=paint)
    raise typer.Exit(status)


def report(
    path: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `run` wrote.")],
    no_plots: NoPlots = False,
) -> None:
    """Rebuild a result folder's reports from its stored cells."""
    from drtsp._study.storage.folder import ResultFolder

    folder = ResultFolder(path)
    folder.manifest()
    with _resumable(folder):
        status = _report(folder, plots=not no_plots)
    raise typer.Exit(status)


def _backend(jobs: int, scheduler: str | None, stack: ExitStack) -> "Backend":
    from drtsp._study.workers import solve_here, solve_in_processes

    if scheduler is None:
        return solve_here if jobs == 1 else partial(solve_in_processes, jobs=jobs)
    from drtsp._study.cluster import connect, solve_on_cluster

    return partial(solve_on_cluster, client=stack.enter_context(closing(connect(scheduler))))


@contextmanager
def _resumable(folder: "ResultFolder") -> Iterator[None]:
    """Hold the folder's lock, and turn a stop from outside into one line and a status."""
    from drtsp._study.workers import WorkersLost

    advice = f"The finished cells are safe in {folder.path}; the same command resumes."
    with folder.locked():
        try:
            yield
        except KeyboardInterrupt:
            _say(f"drtsp: interrupted. {advice}")
            raise typer.Exit(130) from None
        except (OSError, WorkersLost) as error:
            _say(f"drtsp: stopped: {error}. {advice}")
            raise typer.Exit(1) from None


def _solve(study: "Runner", backend: "Backend") -> None:
    from drtsp._cli.progress import Progress

    if archived := study.begin():
        changes = ", ".join(archived.changes)
        cause = (
            f"Changed since the last run: {changes}" if changes else "The folder held other results"
        )
        _say(f"{cause}. The earlier results are kept in {archived.path}.")
    tasks, stored = study.unsolved()
    if stored:
        _say(f"{stored:,} of {stored + len(tasks):,} cells are already stored.")
    if not tasks:
        return
    with (
        Progress(len(tasks)) as progress,
        closing(study.solve(tasks, backend, progress.gap)) as finished,
    ):
        for task, _ in finished:
            progress.finished(task)


def _explain(study: "Runner") -> None:
    from drtsp._cli.progress import Progress

    if networks := study.unexplained():
        with Progress(len(networks), "networks explained") as progress:
            for _ in study.explain(networks):
                progress.finished()


def _report(folder: "ResultFolder", *, plots: bool, paint: Painter | None = None) -> int:
    painted = paint(folder.path) if paint else None
    from drtsp._study.results import Results
    from drtsp.report._terminal import terminal_text
    from drtsp.report._writing import write_reports

    results = Results(folder)
    table = terminal_text(results)  # Before the wait for the figures.
    write_reports(results, folder.path, plots=plots, painted=painted)
    # A reader such as `head` may leave early, which is no fault of the study.
    with suppress(BrokenPipeError):
        typer.echo(table, nl=False)
    proved, total = results.stored - results.unproved.total(), results.stored + results.missing
    outcome = f"{proved:,} of {total:,} cells are proved optimal"
    if infeasible := results.unproved["infeasible"]:
        outcome += f", and {infeasible:,} infeasible"
    _say(f"{outcome}. Results are in {folder.path}.")
    return 0 if results.all_proved else 1


def _say(message: str) -> None:
    typer.echo(printable(message), err=True)
