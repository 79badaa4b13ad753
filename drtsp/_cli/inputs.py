"""The commands that prepare and inspect inputs."""

import copy
import json
import os
import shlex
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from drtsp._cli.arguments import ConfigName, Overrides
from drtsp._errors import InputError, printable

_HEADING = """\
# Paths are relative to this file. 'drtsp check' shows how it and its files are understood.
# A value marked CHECK is a guess that the files could not confirm, and the answer depends on it.
"""


def _file_option(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def init(
    sites: Annotated[
        str | None, typer.Argument(metavar="[SITES]", help="A table of candidate sites.")
    ] = None,
    history: Annotated[
        str | None,
        typer.Argument(metavar="[HISTORY]", help="An outage log, or a history of the sites."),
    ] = None,
    customers: Annotated[str | None, _file_option("Customers that are not the sites.")] = None,
    costs: Annotated[str | None, _file_option("Unit costs, in place of coordinates.")] = None,
    demand_history: Annotated[str | None, _file_option("Dated demands or orders.")] = None,
    out: Annotated[Path, _file_option("The config to write.")] = Path("study.yaml"),
    overrides: Overrides = None,
) -> None:
    """Write a commented config for your files, or for examples."""
    from drtsp._config.overrides import apply_override
    from drtsp._readers.tables.source import ColumnError
    from drtsp._study.facility import starter_example
    from drtsp._study.facility.starter import is_or_library

    if sites and sites.lower().endswith((".yaml", ".yml")):
        raise InputError(f"SITES is a table; to name the config, write --out {printable(sites)}")
    if sites is None and (customers or costs or demand_history):
        raise InputError("--customers, --costs and --demand-history need SITES")
    options = {"--customers": customers, "--costs": costs, "--demand-history": demand_history}
    words = ["drtsp", "init", *filter(None, [sites, history])]
    words += [word for flag, name in options.items() if name for word in (flag, name)]
    words += [] if out == Path("study.yaml") else ["--out", str(out)]
    words += [word for override in overrides or () for word in ("--set", override)]
    examples: dict[Path, str] = {}
    if sites is None and not any("or_library" in override for override in overrides or ()):
        examples[out.parent / "example-sites.csv"] = starter_example.SITES
        examples[out.parent / "example-outages.csv"] = starter_example.OUTAGES
        sites, history = map(str, examples)
    if os.path.lexists(out):
        raise InputError(f"{out} exists already; remove it, or choose another name with --out")
    first = "or_library" if sites and is_or_library(sites) else "sites"
    tables = {first: sites, "customers": customers, "costs": costs}
    document: dict[str, Any] = {"instance": {key: name for key, name in tables.items() if name}}
    if history:
        both = {"file": history, "demand_history": demand_history}
        document["samples"] = {"train": both if demand_history else history}
    elif demand_history:
        document["samples"] = {"train": {"file": demand_history, "holds": "demand"}}
    if examples:
        document["baseline"] = list(starter_example.BASELINE)
    for override in overrides or ():
        apply_override(override, document)
    for path, text in examples.items():
        if not path.is_file() or path.read_bytes() != text.encode():
            _write_new(path, text)
    try:
        guesses = _write_config(copy.deepcopy(document), out)
    except ColumnError as error:
        raise InputError(f"{error}{_all_that_is_missing(document, words)}") from None
    check(str(out))
    written = ", ".join(map(str, [out, *examples]))
    advice = f" Check its guesses at {', '.join(guesses)}." if guesses else ""
    typer.echo(printable(f"Wrote {written}.{advice}"), err=True)
    typer.echo(printable(f"Next: drtsp run {shlex.quote(str(out))}"), err=True)


def _all_that_is_missing(document: dict[str, Any], command: list[str]) -> str:
    from drtsp._config.writing import flow_yaml
    from drtsp._study.facility.starter import likeliest_columns

    with warnings.catch_warnings(action="ignore"):
        guesses = likeliest_columns(document)
    if not guesses:
        return ""
    for key, header in guesses.items():
        command = [*command, "--set", f"{key}={flow_yaml(header or 'HEADER')}"]
    advice = "Fill in each HEADER" if None in guesses.values() else "Check these guesses"
    return printable(
        f". To set in all: {', '.join(guesses)}. {advice}, and run: {shlex.join(command)}"
    )


def _write_config(document: dict[str, Any], out: Path) -> list[str]:
    from drtsp._config.writing import commented_yaml, with_paths_from
    from drtsp._study.facility.starter import complete_config

    try:
        # Warnings about keys that are not filled in yet would mislead. The check repeats the rest.
        with warnings.catch_warnings(action="ignore"):
            starter = complete_config(document)
    except InputError as error:
        asks_for_key = " set " in str(error) or " setting " in str(error)
        raise type(error)(f"{error}{' (init takes --set KEY=VALUE)' * asks_for_key}") from None
    portable = with_paths_from(out.parent, starter.document)
    _write_new(out, _HEADING + commented_yaml(portable, starter.comments) + starter.hints())
    return starter.guesses()


def _write_new(path: Path, text: str) -> None:
    try:
        data = text.encode()
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(data)
    except UnicodeEncodeError:
        raise InputError(f"{path}: a file's name is not valid Unicode; rename it") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write a new file: {error.strerror}") from None


def check(config_name: ConfigName, overrides: Overrides = None) -> None:
    """Show how a config and its files are read, without solving."""
    from drtsp._study.problems import load_study
    from drtsp.report._inputs import describe_inputs

    typer.echo(describe_inputs(*load_study(config_name, overrides)))


def schema() -> None:
    """Print the JSON Schema of a config, for an editor."""
    from drtsp._config.json_schema import config_schema

    typer.echo(json.dumps(config_schema(), indent=2))
