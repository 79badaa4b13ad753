"""`drtsp worst-case`."""

from pathlib import Path
from typing import Annotated

import typer

from drtsp._cli.arguments import ConfigName, Overrides
from drtsp._cli.one_cell import ModelChoice, ProbabilityChoice, ReplicationChoice, ThetaChoice
from drtsp._cli.output import write_files
from drtsp._errors import printable


def worst_case(
    config_name: ConfigName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    model: ModelChoice = None,
    theta: ThetaChoice = None,
    probability: ProbabilityChoice = None,
    replication: ReplicationChoice = 0,
    overrides: Overrides = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that differs.")] = False,
) -> None:
    """Solve one cell, and write its worst-case samples."""
    from drtsp._cli.one_cell import choose_cell
    from drtsp._risk import MEAN
    from drtsp._study.estimates import estimate_risk
    from drtsp.report._csv_table import samples_text
    from drtsp.solver._outcome import Status

    problem, label, radius, train, risk = choose_cell(
        config_name, overrides, model, theta, probability, replication
    )
    answer = problem.solve(label, radius, train)
    if answer.decision is None:
        typer.echo(printable(f"The cell has no decision: {answer.status}. {answer.note}"), err=True)
        raise typer.Exit(1)
    worst = problem.worst_samples(label, radius, train, answer.decision)
    write_files({out: samples_text(*problem.sample_table(worst), worst.weights)}, force=force)
    proved = answer.status is Status.OPTIMAL and answer.exact
    cost = estimate_risk(risk or MEAN, problem.costs(answer.decision, worst), worst.weights).value
    measure = "risk" if risk else "mean cost"
    summary = (
        f"Wrote {out}. Its {measure} is {cost:.10g}, and the cell's objective is "
        f"{answer.objective:.10g}{'' if proved else ', which is not proved optimal'}."
    )
    typer.echo(printable(summary), err=True)
    raise typer.Exit(0 if proved else 1)
