"""Field types that several sections of the config share."""

import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from drtsp._errors import warn


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _words_in_any_case(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        types = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        return {
            key: _respelt(value, {word.casefold(): word for word in _words(types.get(key))})
            for key, value in given.items()
        }


def _words(annotation: Any) -> Iterator[str]:
    """The fixed words that a type allows, in any of its unions, lists and mappings."""
    for argument in get_args(annotation):
        if get_origin(annotation) is not Literal:
            yield from _words(argument)
        elif isinstance(argument, str):
            yield argument


def _respelt(value: Any, words: dict[str, str]) -> Any:
    if isinstance(value, str):
        return words.get(value.casefold(), value)
    if words and isinstance(value, list):
        return [_respelt(item, words) for item in value]
    # A mapping with a file is a table, whose names are the user's own.
    if words and isinstance(value, dict) and "file" not in value:
        return {key: _respelt(item, words) for key, item in value.items()}
    return value


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _as_text(value: Any) -> Any:
    if isinstance(value, bool | float):
        raise ValueError("should be text; put it in quotes")
    return str(value) if isinstance(value, int) else value


def existing_file(value: Any, info: ValidationInfo) -> Path:
    """The absolute path of a file, named relative to the config's folder.

    A name that was typed on the command line may also be relative to the current folder.
    """
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError("should be the name of a file")
    context = info.context or {}
    folders = [context.get("folder", Path.cwd())]
    if value in context.get("typed", ()):
        folders.append(Path.cwd())
    found = [path for folder in folders if (path := _find(folder, str(value)))]
    if not found:
        path = Path(folders[-1], value)
        if os.path.isdir(path):
            raise ValueError(f"{path} is a folder, not a file")
        if PureWindowsPath(value).drive and os.name != "nt":
            raise ValueError(f"{value} is on a Windows drive; name it relative to the config")
        raise ValueError(f"there is no file {path}")
    if found[0] != found[-1]:
        warn(f"{value} is both beside the config and in the current folder; reading {found[0]}")
    return found[0]


def _find(folder: Path, name: str) -> Path | None:
    from_windows = name.replace("\\", "/")
    accents = (unicodedata.normalize(form, from_windows) for form in ("NFC", "NFD"))
    for spelling in (name, from_windows, *accents):
        if "\0" not in spelling and os.path.isfile(path := folder / os.path.expanduser(spelling)):
            return path.resolve()
    return None


Number = Annotated[float, BeforeValidator(not_boolean)]
Amount = Annotated[Number, Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0, allow_inf_nan=False)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(not_boolean), Field(ge=0)]
Text = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | int)]
File = Annotated[Path, BeforeValidator(existing_file, json_schema_input_type=str)]
