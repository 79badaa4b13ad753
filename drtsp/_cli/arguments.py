"""Arguments that several commands share."""

from typing import Annotated

import typer

ConfigName = Annotated[
    str, typer.Argument(metavar="CONFIG", help="A YAML file, or a bundled config such as table2.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a dotted key by a YAML value."),
]
NoPlots = Annotated[
    bool, typer.Option("--no-plots", help="Write the tables only: no figures and no report.html.")
]
