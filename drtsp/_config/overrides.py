"""Replace keys of a config before it is validated."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from drtsp._config.files import FILE_KEYS
from drtsp._config.python_document import plain_document
from drtsp._config.yaml_document import MAX_DEPTH, Place, parse_document
from drtsp._errors import InputError, printable
from drtsp._readers.tables.source import FrameInput

# Texts as `--set` takes them, or a dict from dotted keys to values.
ConfigOverrides = Sequence[str] | Mapping[str, Any]
# Keys whose short form is the value of one key of their long form.
_LONG_FORMS = dict.fromkeys(FILE_KEYS, "file") | {"choose_theta": "method"}


class Change(NamedTuple):
    """An override that was applied, with the words that name it in a message."""

    place: Place
    value: Any
    label: str


def apply_override(override: str, document: dict[str, Any]) -> Change:
    """Change the document as `--set` does."""
    key, equals, text = override.partition("=")
    if not equals or not (place := _place_of(key)):
        raise InputError(printable(f"--set {override}: expected KEY=VALUE, such as samples.seed=2"))
    # A lone comma or bar is a delimiter or a decimal mark, and no YAML.
    is_mark = text.strip() in (",", "|")
    value = text.strip() if is_mark else parse_document(text, f"--set {key}").value
    _set(document, place, value)
    return Change(place, value, f"--set {'.'.join(place)}")


def apply_overrides(overrides: ConfigOverrides, document: dict[str, Any]) -> Iterator[Change]:
    if not isinstance(overrides, Mapping):
        for text in [overrides] if isinstance(overrides, str) else overrides:
            yield apply_override(str(text), document)
        return
    for key, given in overrides.items():
        label = f"overrides[{key!r}]"
        if not (place := _place_of(str(key))):
            raise InputError(printable(f"{label}: expected a key such as 'samples.seed'"))
        _set(document, place, value := plain_document(given, place))
        yield Change(place, value, label)


def _place_of(key: str) -> tuple[str, ...]:
    """The parts of a dotted key; none if it is malformed."""
    place = tuple(part.strip() for part in key.split("."))
    return place if all(place) and len(place) <= MAX_DEPTH else ()


def _set(document: dict[str, Any], place: tuple[str, ...], value: Any) -> None:
    for parent in place[:-1]:
        if not isinstance(short := document.get(parent), dict):
            keep = isinstance(short, str | FrameInput) and parent in _LONG_FORMS
            document[parent] = {_LONG_FORMS[parent]: short} if keep else {}
        document = document[parent]
    document[place[-1]] = value
