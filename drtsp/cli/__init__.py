"""The command line. Each command imports what it needs when it runs, to keep start-up quick."""

import io
import sys

import typer

from drtsp.cli.export import export
from drtsp.cli.input_commands import INPUT_COMMANDS
from drtsp.cli.run import report, run
from drtsp.cli.samples import evaluate, sample
from drtsp.errors import InputError, printable

app = typer.Typer(
    help="Two-stage decisions under an ∞-Wasserstein ambiguity set.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run)
app.command()(report)
app.command()(sample)
app.command()(evaluate)
app.command()(export)
for command in INPUT_COMMANDS:
    app.command()(command)


def main(arguments: list[str] | None = None) -> None:
    # A legacy code page, which Windows gives to pipes, cannot encode θ or every name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        app(arguments, prog_name="drtsp")
    except InputError as error:
        print(f"drtsp: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
