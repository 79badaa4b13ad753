"""Read a config file, apply overrides and validate the result."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from drtsp.bundled import bundled_configs
from drtsp.config.schema import Config
from drtsp.errors import InputError


def load_config(source: str | Path, overrides: Sequence[str] = ()) -> Config:
    """Read a YAML file or a bundled config, with `KEY=VALUE` overrides as `--set` takes them."""
    path = Path(source)
    folder = path.absolute().parent
    if not path.is_file():
        if str(source) not in bundled_configs():
            names = ", ".join(bundled_configs())
            raise InputError(f"{source}: no such file, and the bundled configs are {names}")
        path, folder = bundled_configs()[str(source)], Path.cwd()
    try:
        document = _parse(path.read_bytes(), str(source))
    except OSError as error:
        raise InputError(f"{source}: cannot read the file: {error.strerror}") from error
    if not isinstance(document, dict):
        raise InputError(f"{source}: a config must be a mapping of keys to values")
    for override in overrides:
        _apply(override, document)
    try:
        return Config.model_validate(document, context={"folder": folder})
    except ValidationError as error:
        raise InputError(f"{source}: {_describe(error)}") from None


def _parse(text: str | bytes, source: str) -> Any:
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(f"{source}: not valid YAML: {' '.join(str(error).split())}") from None


def _apply(override: str, document: dict[str, Any]) -> None:
    key, equals, value = override.partition("=")
    if not equals:
        raise InputError(f"--set {override}: expected KEY=VALUE, such as samples.seed=2")
    *parents, last = key.strip().split(".")
    for parent in parents:
        if not isinstance(document.get(parent), dict):
            document[parent] = {}
        document = document[parent]
    document[last] = _parse(value, f"--set {key}")


def _describe(error: ValidationError) -> str:
    # A misspelt key also makes the right one missing, so it is the fault worth naming.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = ".".join(part for part in fault["loc"] if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        return f"unknown key '{key}'"
    if fault["type"] == "missing":
        return f"the key '{key}' is missing"
    if fault["type"] == "value_error":
        return f"{key}: {fault['msg'].removeprefix('Value error, ')}"
    return f"{key}: {fault['msg'].removeprefix('Input ')}, not {fault['input']!r}"
