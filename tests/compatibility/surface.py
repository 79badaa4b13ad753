"""The public surface as a set of lines. Running this module records any additions."""

import dataclasses
import enum
import importlib
import inspect
import json
from pathlib import Path

import typer

from drtsp._cli import app
from drtsp._config.json_schema import config_schema
from drtsp.report._records import RESULT_COLUMNS

RECORD = Path(__file__).with_name("surface.json")
PACKAGES = "drtsp", "drtsp.facility", "drtsp.report", "drtsp.solver"
NOT_CALLED_BY_USERS = "drtsp.InputError", "drtsp.InputWarning", "drtsp.report.Results"


def public_objects():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield f"{package.__name__}.{name}", getattr(package, name)


def python_lines():
    for name, value in public_objects():
        yield name
        if isinstance(value, enum.EnumType):
            yield from (f"{name}: {member.value}" for member in value)
        elif name not in NOT_CALLED_BY_USERS:
            for position, argument in enumerate(inspect.signature(value).parameters.values()):
                place = "keyword" if argument.kind is argument.KEYWORD_ONLY else position
                default = "" if argument.default is argument.empty else f" = {argument.default!r}"
                yield f"{name}({place}: {argument.name}{default})"
        if dataclasses.is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(value))


def command_lines():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"drtsp {name} {flag}" for option in command.params for flag in option.opts)
        yield f"drtsp {name}"


def config_keys(schema, definitions, path="config"):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for key, part in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from config_keys(part, definitions, f"{path}.{key}")
    inner = (schema.get(keyword) for keyword in ("items", "additionalProperties"))
    for part in (*schema.get("anyOf", ()), *inner):
        if isinstance(part, dict):
            yield from config_keys(part, definitions, path)


def surface():
    schema = config_schema()
    columns = (f"results.csv: {column}" for column in RESULT_COLUMNS)
    return {*python_lines(), *command_lines(), *config_keys(schema, schema["$defs"]), *columns}


def recorded():
    return set(json.loads(RECORD.read_text(encoding="utf-8")))


if __name__ == "__main__":
    RECORD.write_text(json.dumps(sorted(recorded() | surface()), indent=0) + "\n")
