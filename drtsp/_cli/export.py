"""`drtsp export`."""

from pathlib import Path
from typing import Annotated

import typer

from drtsp._cli.arguments import ConfigName, Overrides
from drtsp._cli.one_cell import ModelChoice, ProbabilityChoice, ReplicationChoice, ThetaChoice


def export(
    config_name: ConfigName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A name that ends in .lp or .mps.")],
    model: ModelChoice = None,
    theta: ThetaChoice = None,
    probability: ProbabilityChoice = None,
    replication: ReplicationChoice = 0,
    overrides: Overrides = None,
) -> None:
    """Write one cell, as the paper prints it, to an LP or MPS file."""
    from drtsp._cli.one_cell import choose_cell
    from drtsp.solver._model_files import check_model_path, write_model

    check_model_path(out)
    cell = choose_cell(config_name, overrides, model, theta, probability, replication)
    write_model(cell.problem.build(cell.model, cell.theta, cell.train), out)
    typer.echo(f"Wrote {out}.", err=True)
