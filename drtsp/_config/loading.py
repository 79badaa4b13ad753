"""Read a config file, apply overrides and validate the result."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from drtsp._bundled import bundled_configs
from drtsp._config.faults import describe
from drtsp._config.overrides import Change, ConfigOverrides, apply_overrides
from drtsp._config.python_document import plain_document
from drtsp._config.schema import Config
from drtsp._config.yaml_document import (
    MAX_BYTES,
    Document,
    Place,
    decode_config,
    parse_document,
)
from drtsp._errors import InputError, printable
from drtsp._readers.tables.names import nearest

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]
# With all their keys commented out, these mean their defaults.
OPTIONAL_SECTIONS = ("samples", "solver", "support", "choose_theta", "rules")


def load_config(source: ConfigSource, *overrides: ConfigOverrides) -> Config:
    """Read a YAML file, a bundled config or a dict, and apply each set of overrides in turn."""
    if isinstance(source, Mapping):
        name, folder, document = "config", Path.cwd(), Document(plain_document(source), {})
    elif isinstance(source, str | os.PathLike):
        path, folder = _locate(name := os.fspath(source))
        document = _read(path, name)
    else:
        raise InputError(
            f"a config is a file, a bundled name or a dict, not a {type(source).__name__}"
        )
    if document.value is None:
        raise InputError(f"{name}: the config is empty; 'drtsp init' writes one to start from")
    if not isinstance(document.value, dict):
        raise InputError(f"{name}: a config must be a mapping of keys to values")
    changes = {
        change.place: change
        for given in overrides
        for change in apply_overrides(given, document.value)
    }
    typed = [text for change in changes.values() for text in _texts(change.value)]
    try:
        return _validate(document.value, folder=folder, typed=typed)
    except ValidationError as error:
        place, cause = describe(error, document.value)
    raise InputError(printable(f"{_origin(name, place, document, [*changes.values()])}: {cause}"))


def study_name(source: ConfigSource) -> str:
    return Path(source).stem if isinstance(source, str | os.PathLike) else "study"


def validated(document: dict[str, Any], folder: Path, source: str) -> Config:
    """The config for a document that no file holds."""
    try:
        return _validate(document, folder=folder)
    except ValidationError as error:
        raise InputError(printable(f"{source}: {describe(error, document)[1]}")) from None


def _validate(document: dict[str, Any], **context: Any) -> Config:
    given = {
        key: value
        for key, value in document.items()
        if value is not None or key not in OPTIONAL_SECTIONS
    }
    return Config.model_validate(given, context=context)


def _locate(source: str | Path) -> tuple[Path, Path]:
    """The config's file, and the folder that its paths are relative to."""
    path, bundled = Path(source), bundled_configs()
    if os.path.exists(path) and not path.is_dir():
        return path, path.absolute().parent
    if str(source) in bundled:
        return bundled[str(source)], Path.cwd()
    if os.path.exists(path / "study.json"):
        raise InputError(
            printable(f"{source}: this is a result folder, not a config; ")
            + "'drtsp report' and drtsp.report.load_results open it"
        )
    problem = "this is a folder" if os.path.isdir(path) else "no such file"
    raise InputError(
        printable(f"{source}: {problem}, and the bundled configs are {', '.join(bundled)}")
        + nearest(str(source), [*bundled, *map(str, Path().glob("*.y*ml"))])
    )


def _read(path: Path, name: str) -> Document:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot read the file: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{name}: a config is larger than the limit of {MAX_BYTES >> 10} KiB")
    return parse_document(decode_config(data), name)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _origin(source: str, place: Place, document: Document, changes: list[Change]) -> str:
    for changed, _, label in reversed(changes):
        if place[: len(changed)] == changed or (
            changed[: len(place)] == place and place not in document.lines and place
        ):
            return label
    while place and place not in document.lines:
        place = place[:-1]
    return f"{source}, line {document.lines[place]}" if place else source
