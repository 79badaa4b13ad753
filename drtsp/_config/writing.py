"""Write a config with a comment beside or above its keys."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drtsp._config.files import FILE_KEYS
from drtsp._config.yaml_document import parse_document

_COMMENT_COLUMN = 34
_PATH_KEYS = ("file", "or_library", *FILE_KEYS)


def commented_yaml(document: Mapping[str, Any], comments: Mapping[str, str], path: str = "") -> str:
    """`comments` go by dotted key. A mapping that has none inside it is written on one line."""
    text, indent = "", "  " * path.count(".")
    for key, value in document.items():
        nested = isinstance(value, dict) and any(k.startswith(f"{path}{key}.") for k in comments)
        line = f"{indent}{flow_yaml(key)}:" + ("" if nested else f" {flow_yaml(value)}")
        notes = comments.get(path + key, "").splitlines()
        if len(notes) == 1 and len(line) < _COMMENT_COLUMN:
            line = f"{line:<{_COMMENT_COLUMN}} # {notes.pop()}"
        text += "".join(f"{indent}# {note}\n" for note in notes) + line + "\n"
        if nested:
            text += commented_yaml(value, comments, f"{path}{key}.")
    return text


def with_paths_from(folder: Path, value: Any, key: str = "") -> Any:
    """Rename files that are relative to the current folder, for a config kept in `folder`."""
    if isinstance(value, dict):
        return {name: with_paths_from(folder, item, name) for name, item in value.items()}
    if key not in _PATH_KEYS or not isinstance(value, str) or not os.path.isfile(value):
        return value
    if not os.path.isabs(value):
        value = os.path.relpath(Path(value).parent.resolve() / Path(value).name, folder.resolve())
    return Path(value).as_posix()


def flow_yaml(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{flow_yaml(key)}: {flow_yaml(item)}" for key, item in value.items())
            + "}"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(flow_yaml, value)) + "]"
    if not isinstance(value, str):
        return repr(value) if isinstance(value, float) else json.dumps(value)
    if re.fullmatch(r"[\w./][\w./-]*", value) and parse_document(value, "").value == value:
        return value
    if value.isprintable() and '"' not in value:
        return "'{}'".format(value.replace("'", "''"))
    escaped = (
        char if char.isprintable() and char not in '"\\' else f"\\U{ord(char):08X}"
        for char in value
    )
    return f'"{"".join(escaped)}"'
