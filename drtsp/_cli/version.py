"""`drtsp --version`."""

from typing import Annotated

import typer


def _show(asked: bool) -> None:
    if not asked:
        return
    from drtsp._study.storage.manifest import package_versions
    from drtsp.solver._versions import solver_versions

    versions = package_versions()
    for name, version in {"drtsp": versions.pop("drtsp"), **solver_versions(), **versions}.items():
        typer.echo(f"{name} {version}")
    raise typer.Exit


def options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show, help="Show the versions for a bug report."),
    ] = False,
) -> None:
    """Two-stage decisions under an ∞-Wasserstein ambiguity set."""
