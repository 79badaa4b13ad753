"""One plain sentence for what is wrong with a config."""

import re
import typing
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ValidationError

from drtsp._config.grid import Range
from drtsp._config.schema import Config
from drtsp._config.yaml_document import Place
from drtsp._readers.tables.names import nearest


def describe(error: ValidationError, document: Any) -> tuple[Place, str]:
    """The place of the first fault in the document, and its cause."""
    # A misspelt key also makes the right one missing, so it is the fault worth naming.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    place = _place(fault["loc"], document)
    key, value = _dotted(place), fault["input"]
    if fault["type"] == "extra_forbidden":
        return place, f"unknown key '{key}'{_suggestion(place)}"
    if fault["type"] == "missing" and isinstance(name := fault["loc"][-1], str):
        return place, f"the key '{_dotted((*place, name))}' is missing"
    if fault["type"] == "value_error":
        cause = fault["msg"].removeprefix("Value error, ")
    elif value is None:
        cause = "has no value"
    elif fault["type"] in ("model_type", "dict_type"):
        cause = f"should be a mapping of keys to values, not {_shown(value)}"
    else:
        wanted = re.sub(r"^\w+ (?=should)|, unable to .*| after validation", "", fault["msg"])
        counted = fault["type"] in ("too_short", "too_long")
        cause = wanted.replace("valid ", "") + ("" if counted else f", not {_shown(value)}")
        cause = cause.replace("a integer", "an integer").replace("a tuple", "a list of two")
    return place, f"{key}{': ' if key else ''}{cause}{_hint(fault['type'], value)}"


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) < 80 else f"{text[:76]} ..."


def _dotted(place: Place) -> str:
    return ".".join(part for part in place if isinstance(part, str))


def _place(location: Place, document: Any) -> Place:
    """Pydantic's location, without the names of union members and of expanded shorthands."""
    place: list[str | int] = []
    for part in location:
        in_list = isinstance(document, list) and isinstance(part, int) and part < len(document)
        if in_list or (isinstance(document, dict) and part in document):
            place.append(part)
            document = document[part]
    return tuple(place)


def _hint(kind: str, value: Any) -> str:
    if not isinstance(value, str) or not kind.startswith(("float", "int", "model")):
        return ""
    if re.fullmatch(r"[\d.]+ ?%", value):
        return "; write a share, such as 0.05 for 5%"
    if re.fullmatch(r"[\d., ]+,[\d., ]+", value):
        return "; write decimals with a point, no thousands separators, and a list in [brackets]"
    return "; put a space after the colon" if re.match(r"[a-z_]+:\S", value) else ""


def _suggestion(place: Place) -> str:
    *parents, name = (part for part in place if isinstance(part, str))
    if ":" in name:
        return "; put a space after the colon"
    keys = set(_keys(Config, ())) | set(_keys(Range, ("theta",)))

    def is_under_parents(key: tuple[str, ...]) -> bool:
        return len(key) == len(parents) + 1 and all(
            ours in ("*", theirs) for ours, theirs in zip(key, parents, strict=False)
        )

    siblings = sorted(key[-1] for key in keys if is_under_parents(key))
    if name in siblings:
        return "; it belongs to another kind of instance"
    if homes := [key for key in keys if key[-1] == name or _dotted(key) == name]:
        home = min(homes, key=lambda key: (key[: len(parents)] != tuple(parents), len(key), key))
        where = f"indented under '{_dotted(home[:-1])}'" if home[1:] else "at the top level"
        return f"; '{home[-1]}' belongs {where}"
    longer = [other for other in siblings if name.lower() in other]
    return (
        nearest(name, siblings)
        or (f"; did you mean {longer[0]!r}?" if longer else "")
        or f"; the keys here are {', '.join(siblings)}"
    )


def _keys(annotation: Any, place: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """Every key below a type. '*' stands for a name that the user chooses."""
    if typing.get_origin(annotation) is dict:
        yield from _keys(typing.get_args(annotation)[1], (*place, "*"))
    elif typing.get_origin(annotation):
        for argument in typing.get_args(annotation):
            yield from _keys(argument, place)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield (key := (*place, field.alias or name))
            yield from _keys(field.annotation, key)
