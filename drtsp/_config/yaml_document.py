"""YAML as people type it.

YAML 1.1 reads 007 as 7, NO as false, 1:30 as 90 and 1e-6 as text. Here a plain value is a number
only if it looks like one to a person, a key is always text, and each key keeps its line.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from drtsp._errors import InputError, printable
from drtsp._readers.tables.text import marked_encoding, unix_lines

MAX_BYTES = 2**18
MAX_DEPTH = 20
MAX_VALUES = 100_000

Place = tuple[str | int, ...]
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30}|[1-9][0-9]{0,2}(_[0-9]{3}){1,9})")
_FLOAT = re.compile(r"[-+]?(((0|[1-9][0-9_]*)(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?|\.?inf|infinity)")
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_QUOTED_WINDOWS_PATH = re.compile(r'"[^"\n\\]{0,300}\\[^"\n]{0,300}\.\w{2,5}"')
# [0,05] and [0, 0,1, 0,2] are whole numbers to YAML, and fractions to whoever typed them.
_DECIMAL_COMMA = re.compile(r"[\[ ]\d+,0\d+[,\] ]|, 0,\d+[,\] ]|\[ ?0,\d+, ")
_PASTED = str.maketrans({"\xa0": " ", "\u200b": None})


@dataclass
class Document:
    """`lines` has the line of each key and each list item, by the way to it."""

    value: Any = None
    lines: dict[Place, int] = field(default_factory=dict)


def decode_config(data: bytes) -> str:
    # Bytes that are not UTF-8 do no harm in a comment. In a value they are refused later.
    text = unix_lines(data.decode(marked_encoding(data) or "utf-8", "replace"))
    return re.sub(r"(?m)^```\w*$", "", text.translate(_PASTED))


def parse_document(text: str, source: str) -> Document:
    """Build values from the parser's events, so that limits apply before memory is spent."""
    text = _QUOTED_WINDOWS_PATH.sub(_single_quoted, text)
    # YAML allows tabs between tokens, but PyYAML refuses them, so they become spaces.
    text = re.sub(r"(?<=\S)[\t ]+", lambda gap: gap[0].replace("\t", " "), text)
    builder = _Builder(text, source)
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else 1
        cause = f"not valid YAML: {error.problem}{_hint(text, line)}"
        if "nesting depth" in cause:  # The parser looks ahead, and may reach its own limit first.
            cause = f"{builder.last_key}: {_TOO_DEEP}"
        if error.context and error.context_mark and error.context_mark.line + 1 != line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        raise InputError(printable(f"{source}, line {line}: {cause}")) from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(
            printable(f"{source}: not valid YAML: {str(error).splitlines()[0]}")
        ) from None


def _single_quoted(match: re.Match[str]) -> str:
    """Keep the backslashes of "C:\\data\\new.csv", unless they all are deliberate escapes."""
    body = match[0][1:-1]
    if "\\" not in re.sub(r"\\\\|\\x[0-9A-F]{2}|\\u[0-9a-fA-F]{4}|\\U[0-9A-F]{8}", "", body):
        return match[0]
    return "'{}'".format(body.replace("'", "''"))


def _hint(text: str, line: int) -> str:
    written = text.split("\n")[line - 1 :][:1] or [""]
    return "; indent with spaces, not tabs" if "\t" in written[0] else ""


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if text.lower() in _CONSTANTS:
        return _CONSTANTS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(number := text.lower().replace("∞", "inf")):
        return float(number.replace("_", "").replace(".inf", "inf"))
    return text


class _Builder:
    def __init__(self, text: str, source: str) -> None:
        self._events: Any = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self._text, self._source = text, source
        self._lines: dict[Place, int] = {}
        # Each anchor's value, and the number of values in it.
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0
        self.last_key = ""

    def document(self) -> Document:
        values: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, ())) is not None:
                if values:
                    raise self._error(event, (), "a second document begins after '---'")
                values.append(value)
        return Document(values[0] if values else None, self._lines)

    def _error(self, event: Any, place: Place, cause: str) -> InputError:
        key = ".".join(part for part in place[:4] if isinstance(part, str))
        where = f"{self._source}, line {_line(event)}"
        return InputError(printable(f"{where}: {key}{': ' if key else ''}{cause}"))

    def _value(self, event: Any, place: Place) -> Any:
        before = self._count
        if len(place) > MAX_DEPTH:
            raise self._error(event, place, _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, place, f"no complete &{event.anchor} comes before this")
            value, size = self._anchors[event.anchor]
            self._add(size, event, place)
            return self._copy(value, event, place, len(place))
        self._add(1, event, place)
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|seq|map)", event.tag):
            raise self._error(event, place, f"the tag {event.tag} has no meaning in a config")
        if isinstance(event, yaml.ScalarEvent):
            if "\ufffd" in event.value:
                raise self._error(event, place, "this is not UTF-8; save the config as UTF-8")
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(event, place)
        else:
            value = self._mapping(place)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _add(self, values: int, event: Any, place: Place) -> None:
        self._count += values
        if self._count > MAX_VALUES:
            cause = f"more than the limit of {MAX_VALUES:,} values, with every alias written out"
            raise self._error(event, place, cause)

    def _copy(self, value: Any, event: Any, place: Place, depth: int) -> Any:
        """An alias is a copy, so that --set changes one place only."""
        if depth > MAX_DEPTH:
            raise self._error(event, place, _TOO_DEEP)
        if isinstance(value, dict):
            return {key: self._copy(item, event, place, depth + 1) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, event, place, depth + 1) for item in value]
        return value

    def _sequence(self, start: Any, place: Place) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self._lines[*place, len(items)] = _line(event)
            items.append(self._value(event, (*place, len(items))))
        written = self._text[start.start_mark.index : getattr(event.end_mark, "index", None)]
        if start.flow_style and _DECIMAL_COMMA.search(written):
            cause = "write decimals with a point, and put a space after each comma of a list"
            raise self._error(start, place, cause)
        return items

    def _mapping(self, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, place, "a key should be a name")
            self._value(event, place)
            key = self.last_key = event.value.strip()
            if key in own:
                cause = f"the key {key!r} is repeated from line {self._lines[*place, key]}"
                raise self._error(event, place, cause)
            self._lines[*place, key] = _line(event)
            value = self._value(next(self._events), (*place, key))
            if key != "<<":
                own[key] = value
                continue
            for mapping in value if isinstance(value, list) else [value]:
                if not isinstance(mapping, dict):
                    raise self._error(event, place, "'<<' merges mappings only")
                merged = mapping | merged
        return merged | own
