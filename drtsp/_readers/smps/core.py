"""The core file of an SMPS problem: a linear program in MPS format.

HiGHS reads MPS too, but it gives neither the name of the objective row nor the kind of a ranged
row, which the other two files refer to, and it reads a damaged number as far as it can.
"""

import math
from dataclasses import dataclass, field

from drtsp._readers.smps.lines import Line, SmpsSection, read_sections
from drtsp._readers.tables.source import Source

_SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_VALUED_BOUNDS = {"UP", "LO", "FX", "UI", "LI"}
_FIXED_BOUNDS = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}


@dataclass
class Column:
    integer: bool
    entries: dict[str, float] = field(default_factory=dict)
    lower: float | None = None
    upper: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        """As in the usual solvers, an integer column with no bound at all is binary."""
        if self.integer and self.lower is None and self.upper is None:
            return 0.0, 1.0
        return self.lower or 0.0, math.inf if self.upper is None else self.upper


@dataclass
class Core:
    """`rows` gives each row's kind: N, G, L or E. The first N row is the objective."""

    rows: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)
    sides: dict[str, float] = field(default_factory=dict)
    ranges: dict[str, float] = field(default_factory=dict)
    vector_names: dict[str, str] = field(default_factory=dict)
    objective: str = ""
    maximise: bool = False

    def check_row(self, name: str, line: Line) -> None:
        if name not in self.rows:
            raise line.error(f"the core file has no row {name[:40]!r}")

    def check_column(self, name: str, line: Line) -> None:
        if name not in self.columns:
            raise line.error(f"the core file has no column {name[:40]!r}")


def read_core(source: Source) -> Core:
    core = Core()
    for section in read_sections(source, _SECTIONS):
        if section.name == "NAME" and section.lines:
            raise section.lines[0].error("expected the section ROWS")
        if section.name == "OBJSENSE":
            _read_sense(core, section)
        elif section.name == "ROWS":
            _read_rows(core, section)
        elif section.name == "COLUMNS":
            _read_columns(core, section)
        elif section.name == "BOUNDS":
            _read_bounds(core, section)
        else:
            _read_vector(core, section, core.sides if section.name == "RHS" else core.ranges)
        if section.name in ("RHS", "RANGES", "BOUNDS") and section.options:
            core.vector_names.setdefault(section.name, section.header.words[1])
    if not core.objective or not core.columns:
        raise source.error("a core file needs an objective row of kind N, and at least one column")
    for name, column in core.columns.items():
        if column.bounds[0] > column.bounds[1]:
            raise source.error(
                f"column {name!r} has its upper bound below its lower bound, which is 0 unless an "
                "LO or MI line sets it"
            )
    return core


def _read_sense(core: Core, section: SmpsSection) -> None:
    words = section.options + [word.upper() for line in section.lines for word in line.words]
    if words not in (["MAX"], ["MAXIMIZE"], ["MIN"], ["MINIMIZE"]):
        raise section.header.error("OBJSENSE should be MAX or MIN")
    core.maximise = words[0].startswith("MAX")


def _read_rows(core: Core, section: SmpsSection) -> None:
    for line in section.lines:
        line.expect([2], "kind row")
        kind, name = line.words[0].upper(), line.words[1]
        if kind not in ("N", "G", "L", "E"):
            raise line.error(f"the kind of a row is N, G, L or E, not {kind[:40]!r}")
        if name in core.rows:
            raise line.error(f"the row {name!r} appears twice")
        core.rows[name] = kind
        core.objective = core.objective or (name if kind == "N" else "")


def _read_columns(core: Core, section: SmpsSection) -> None:
    integer = False
    for line in section.lines:
        line.expect([3, 5], "column row value")
        if line.words[1].upper() == "'MARKER'":
            marker = line.words[2].upper().strip("'")
            if marker != ("INTEND" if integer else "INTORG"):
                raise line.error("markers should be 'INTORG' and 'INTEND' in turn")
            integer = not integer
            continue
        column = core.columns.setdefault(line.words[0], Column(integer))
        for row, value in line.pairs(1):
            core.check_row(row, line)
            if row in column.entries:
                raise line.error(f"column {line.words[0]!r} has two entries in row {row!r}")
            column.entries[row] = value


def _read_vector(core: Core, section: SmpsSection, vector: dict[str, float]) -> None:
    for line in section.lines:
        line.expect([2, 3, 4, 5], "name row value")
        if named := len(line.words) % 2:
            _check_only_vector(core, section, line, line.words[0])
        for row, value in line.pairs(named, infinite=True):
            core.check_row(row, line)
            if vector.setdefault(row, value) != value:
                raise line.error(f"{section.name} has two values for row {row!r}")


def _read_bounds(core: Core, section: SmpsSection) -> None:
    for line in section.lines:
        kind = line.words[0].upper()
        if kind not in _VALUED_BOUNDS and kind not in _FIXED_BOUNDS:
            raise line.error(f"bounds of the kind {kind[:40]!r} are not supported")
        valued = kind in _VALUED_BOUNDS
        line.expect([3, 4] if valued else [2, 3, 4], "kind name column value")
        named = len(line.words) >= 3 + valued
        if named:
            _check_only_vector(core, section, line, line.words[1])
        core.check_column(line.words[1 + named], line)
        column = core.columns[line.words[1 + named]]
        if valued:
            value = line.value(-1, infinite=True)
            ends = None if kind[0] == "U" else value, None if kind[0] == "L" else value
        lower, upper = ends if valued else _FIXED_BOUNDS[kind]
        column.lower = column.lower if lower is None else lower
        column.upper = column.upper if upper is None else upper
        column.integer |= kind in ("BV", "UI", "LI")


def _check_only_vector(core: Core, section: SmpsSection, line: Line, name: str) -> None:
    if (first := core.vector_names.setdefault(section.name, name)) != name:
        raise line.error(f"{section.name} has two vectors, {first!r} and {name!r}; keep one")
