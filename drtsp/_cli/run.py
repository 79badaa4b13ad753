"""`drtsp run` and `drtsp report`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drtsp._cli.arguments import ConfigName, NoPlots, Overrides
from drtsp._errors import InputError, printable
from drtsp._threads import ONE_THREAD

if TYPE_CHECKING:
    from drtsp.report._results import Results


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
    # NumPy reads these as it loads, so they come before the imports.
    os.environ.update(ONE_THREAD | os.environ)
    from drtsp._running.steps import run_study
    from drtsp._study.storage.folder import ResultFolder

    path = out or Path("results", Path(config_name).stem)
    with _resumable(path):
        results = run_study(
            config_name,
            overrides,
            ResultFolder(path),
            jobs=jobs,
            scheduler=scheduler,
            reports="tables" if no_plots else "all",
        )
    _conclude(results, path)


def report(
    path: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `run` wrote.")],
    no_plots: NoPlots = False,
) -> None:
    """Rebuild a result folder's reports from its stored cells."""
    from drtsp._study.storage.folder import ResultFolder
    from drtsp.report._results import Results
    from drtsp.report._writing import write_reports

    folder = ResultFolder(path)
    folder.manifest()  # Refuses any other folder before the lock would write into it.
    with _resumable(path), folder.locked():
        results = Results(folder)
        write_reports(results, path, plots=not no_plots)
    _conclude(results, path)


@contextmanager
def _resumable(path: Path) -> Iterator[None]:
    """Turn a stop from outside into one line and an exit status."""
    from drtsp._study.workers import WorkersLost

    advice = f"The finished cells are safe in {path}; the same command resumes."
    try:
        yield
    except KeyboardInterrupt:
        _say(f"drtsp: interrupted. {advice}")
        raise typer.Exit(130) from None
    except (OSError, WorkersLost) as error:
        _say(f"drtsp: stopped: {error}. {advice}")
        raise typer.Exit(1) from None


def _conclude(results: "Results", path: Path) -> None:
    # A reader such as `head` may leave early, which is no fault of the study.
    with suppress(BrokenPipeError):
        typer.echo(str(results), nl=False)
    _say(f"{results.outcome}. Results are in {path}.")
    raise typer.Exit(0 if results.all_proved else 1)


def _say(message: str) -> None:
    typer.echo(printable(message), err=True)
