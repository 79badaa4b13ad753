"""The sections and lines that all three SMPS files are made of."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from drtsp._errors import InputError
from drtsp._readers.tables.source import Source
from drtsp._readers.tables.text import read_text

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([ED][+-]?[0-9]+)?|[+-]?INF(INITY)?")
# These headers stand alone on their line, so RHS with more words is the name of a vector.
_BARE = {"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_NOT_LINEAR = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "INDICATORS"}
_NOT_SAMPLED = {"CHANCE", "ICC", "DISTRIB", "NODES", "SIMPLE", "ROBUST", "PLINQUAD"}


@dataclass(frozen=True)
class Line:
    source: Source
    number: int
    words: list[str]

    def error(self, cause: str) -> InputError:
        return self.source.error(cause, f"line {self.number}")

    def expect(self, counts: Collection[int], shape: str) -> None:
        if len(self.words) not in counts:
            raise self.error(
                f"expected '{shape}', not {' '.join(self.words)[:80]!r}; names cannot hold spaces"
            )

    def value(self, position: int, *, infinite: bool = False) -> float:
        word = self.words[position]
        spelling = word.upper().replace("−", "-")
        if not _NUMBER.fullmatch(spelling):
            raise self.error(f"{word[:40]!r} is not a number")
        value = float(spelling.replace("D", "E"))
        if abs(value) >= 1e15 and not (infinite and abs(value) >= 1e20):
            raise self.error(f"{word[:40]} is too large; numbers must be below 1e15")
        return value

    def pairs(self, start: int, *, infinite: bool = False) -> Iterator[tuple[str, float]]:
        for at in range(start, len(self.words), 2):
            yield self.words[at], self.value(at + 1, infinite=infinite)


@dataclass(frozen=True)
class SmpsSection:
    name: str
    header: Line
    lines: list[Line] = field(default_factory=list)

    @property
    def options(self) -> list[str]:
        return [word.upper() for word in self.header.words[1:]]


def read_sections(source: Source, names: Collection[str]) -> list[SmpsSection]:
    """Fields are split at white space. Only a `*` that opens a line starts a comment."""
    sections: list[SmpsSection] = []
    for number, text in enumerate(read_text(source).split("\n"), 1):
        words = text.split()
        if not words or text.startswith("*") or words[0] == "*":
            continue
        line, word, indented = Line(source, number, words), words[0].upper(), text[0].isspace()
        opens = len(words) == 1 or not (word in _BARE or (indented and sections))
        if word in ("RHS", "RANGES", "BOUNDS") and len(words) == 2 and not indented:
            opens = not _NUMBER.fullmatch(words[1].upper())  # The header names its vector.
        if opens and word == "ENDATA":
            return sections
        if opens and word in names:
            sections.append(SmpsSection(word, line))
        elif opens and word in _NOT_LINEAR | _NOT_SAMPLED:
            raise line.error(f"the section {word} is not supported")
        elif sections:
            sections[-1].lines.append(line)
        else:
            raise line.error(f"expected one of the sections {', '.join(names)}, not {word[:40]!r}")
    raise source.error("the file ends without ENDATA; it may be cut short")
