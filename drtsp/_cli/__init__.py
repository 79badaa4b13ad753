"""The command line. Each command imports what it needs when it runs, to keep start-up quick."""

import atexit
import gc
import io
import sys

import typer

from drtsp._cli.export import export
from drtsp._cli.inputs import check, init, schema
from drtsp._cli.run import report, run
from drtsp._cli.samples import evaluate, sample
from drtsp._cli.version import options
from drtsp._cli.worst_case import worst_case
from drtsp._errors import InputError, printable

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(options)
for command in (init, check, run, report, sample, evaluate, worst_case, export, schema):
    app.command()(command)


def main(arguments: list[str] | None = None) -> None:
    # Python would spend a tenth of a second on collecting garbage as it exits.
    atexit.register(gc.freeze)
    # A legacy code page, which Windows gives to pipes, cannot encode θ or every name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        app(arguments, prog_name="drtsp")
    except InputError as error:
        print(f"drtsp: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
