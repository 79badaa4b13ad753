"""The command line. Each command imports what it needs when it runs, to keep start-up quick."""

import io
import sys
import warnings

import typer

from drtsp._cli.export import export
from drtsp._cli.inputs import check, init, schema
from drtsp._cli.run import report, run
from drtsp._cli.samples import evaluate, sample
from drtsp._cli.version import options
from drtsp._cli.worst_case import worst_case
from drtsp._errors import InputError, InputWarning, printable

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
    # A legacy code page, which Windows gives to pipes, cannot encode θ or every name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = _show_warning
            app(arguments, prog_name="drtsp")
    except InputError as error:
        print(f"drtsp: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"drtsp: warning: {printable(str(message))}", file=sys.stderr)
