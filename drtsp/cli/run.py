"""`drtsp run`."""

from pathlib import Path
from typing import Annotated

import typer

from drtsp.cli.arguments import ConfigName, Overrides
from drtsp.errors import InputError


def run(
    config_name: ConfigName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The result folder; results/NAME by default.")
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Solve every cell of a config, and write the results."""
    from rich.console import Console
    from rich.progress import track

    from drtsp.config.loading import load_config
    from drtsp.report.csv_table import write_csv
    from drtsp.report.markdown import markdown
    from drtsp.solver.outcome import Status
    from drtsp.study.problems import load_problem
    from drtsp.study.runner import count_cells, run_cells

    config = load_config(config_name, overrides or ())
    problem = load_problem(config)
    out = out or Path("results", Path(config_name).stem)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot make the result folder: {error.strerror}") from error
    cells, console = run_cells(config, problem), Console(stderr=True)
    rows = list(track(cells, "Solving", count_cells(config, problem), console=console))
    with (out / "results.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(rows, file)
    table = markdown(rows)
    (out / "results.md").write_text(table, encoding="utf-8")
    typer.echo(table, nl=False)
    proved = sum(row.status is Status.OPTIMAL for row in rows)
    typer.echo(f"{proved} of {len(rows)} cells are proved optimal. Results are in {out}.", err=True)
    raise typer.Exit(0 if proved == len(rows) else 1)
