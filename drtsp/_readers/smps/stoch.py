"""The stochastic file of an SMPS problem: which entries are random, and how to draw them."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from drtsp._errors import warn
from drtsp._readers.limits import MAX_CELLS
from drtsp._readers.smps.core import Core
from drtsp._readers.smps.lines import Line, SmpsSection, read_sections
from drtsp._readers.tables.source import Source

_SECTIONS = ("STOCH", "NAME", "INDEP", "BLOCKS", "SCENARIOS")
_RULES = ("REPLACE", "ADD", "MULTIPLY")
# Published files round their probabilities, as in three times 0.333 or 0.33.
_ROUNDING, _SCALABLE = 0.005, 0.0201


class Entry(NamedTuple):
    """A place in the core file. `column` is empty for a right-hand side."""

    column: str
    row: str

    @property
    def name(self) -> str:
        return f"{self.column}:{self.row}" if self.column else self.row


@dataclass(frozen=True)
class Factor:
    """Some entries that are independent of all others.

    DISCRETE has a row of `values` for each probability. UNIFORM has its two ends in `values`,
    and NORMAL its mean and standard deviation.
    """

    law: str
    positions: np.ndarray
    values: np.ndarray
    probabilities: np.ndarray

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        from scipy.special import ndtri

        if self.law == "DISCRETE":
            cumulative = np.cumsum(self.probabilities)
            return self.values[np.searchsorted(cumulative / cumulative[-1], levels, side="right")]
        first, second = self.values
        if self.law == "UNIFORM":
            return first + (second - first) * levels[:, None]
        return first + second * ndtri(np.maximum(levels, 1e-300))[:, None]


@dataclass(frozen=True)
class Distribution:
    entries: list[Entry]
    factors: list[Factor]

    def draw(self, random: np.random.Generator, count: int) -> np.ndarray:
        """(count, m) samples. A longer draw starts with the shorter one."""
        levels = random.random((count, len(self.factors)))
        samples = np.empty((count, len(self.entries)))
        for at, factor in enumerate(self.factors):
            samples[:, factor.positions] = factor.quantiles(levels[:, at])
        return samples

    def count(self) -> int | float:
        """How many scenarios have a positive probability; inf under a continuous law."""
        if any(factor.law != "DISCRETE" for factor in self.factors):
            return math.inf
        return math.prod(int(np.count_nonzero(factor.probabilities)) for factor in self.factors)

    def scenarios(self) -> tuple[np.ndarray, np.ndarray]:
        """The (count, m) scenarios and their probabilities. The caller checks `count` first."""
        points, weights = np.zeros((1, len(self.entries))), np.ones(1)
        for factor in self.factors:
            kept = np.flatnonzero(factor.probabilities)
            points = np.repeat(points, len(kept), axis=0)
            points[:, factor.positions] = np.tile(factor.values[kept], (len(weights), 1))
            weights = np.outer(weights, factor.probabilities[kept]).ravel()
        return points, weights / weights.sum()


@dataclass
class _Group:
    """A factor as it is read: one mapping of values for each outcome."""

    line: Line
    law: str = "DISCRETE"
    outcomes: list[dict[Entry, float]] = field(default_factory=list)
    probabilities: list[float] = field(default_factory=list)

    def open(self, line: Line, position: int, inherited: dict[Entry, float]) -> dict[Entry, float]:
        if not 0 <= (probability := line.value(position)) <= 1:
            raise line.error(f"the probability {probability:g} is not between 0 and 1")
        if len(self.outcomes) * len(inherited) > MAX_CELLS:
            raise line.source.over_limit("values", MAX_CELLS)
        self.probabilities.append(probability)
        self.outcomes.append(dict(inherited))
        return self.outcomes[-1]


def read_distribution(source: Source, core: Core) -> Distribution:
    reader = _StochReader(core)
    for section in read_sections(source, _SECTIONS):
        if section.name in ("STOCH", "NAME"):
            if section.lines:
                raise section.lines[0].error("expected the section INDEP, BLOCKS or SCENARIOS")
            continue
        rule = next((word for word in section.options if word in _RULES), "REPLACE")
        law = " ".join(word for word in section.options if word != rule) or "DISCRETE"
        laws = ("DISCRETE", "UNIFORM", "NORMAL") if section.name == "INDEP" else ("DISCRETE",)
        if law not in laws:
            raise section.header.error(f"{section.name} can be {' or '.join(laws)}, not {law[:40]}")
        if section.name == "INDEP":
            reader.read_independent(section, law, rule)
        else:
            reader.read_joint(section, rule)
    if not reader.owners:
        raise source.error("the file has no random entry")
    positions = {entry: position for position, entry in enumerate(reader.owners)}
    factors = [reader.factor(group, positions) for group in reader.groups.values()]
    return Distribution(list(positions), factors)


class _StochReader:
    def __init__(self, core: Core) -> None:
        self._core = core
        self.groups: dict[object, _Group] = {}
        self.owners: dict[Entry, _Group] = {}
        self._scenarios: dict[str, dict[Entry, float]] = {}

    def read_independent(self, section: SmpsSection, law: str, rule: str) -> None:
        for line in section.lines:
            line.expect([4, 5], "column row value [period] probability")
            entry = self._entry(line, line.words[1])
            key = entry if law == "DISCRETE" else line.number
            group = self.groups.setdefault(key, _Group(line, law))
            self._claim(entry, group, line)
            first = self._applied(entry, line.value(2), rule)
            if law == "DISCRETE":
                group.open(line, -1, {})[entry] = first
            elif law == "UNIFORM":
                group.outcomes += [
                    {entry: first},
                    {entry: self._applied(entry, line.value(-1), rule)},
                ]
            elif (variance := line.value(-1)) >= 0:
                factor = self._base(entry) if rule == "MULTIPLY" else 1
                group.outcomes += [{entry: first}, {entry: factor * math.sqrt(variance)}]
            else:
                raise line.error("a variance cannot be negative")

    def read_joint(self, section: SmpsSection, rule: str) -> None:
        """A block's later outcomes start from its first, and a scenario from its parent."""
        opener = "BL" if section.name == "BLOCKS" else "SC"
        group: _Group | None = None
        outcome: dict[Entry, float] = {}
        written: set[Entry] = set()
        for line in section.lines:
            words = line.words
            is_column = words[0] in self._core.columns and "".join(words[1:2]) in self._core.rows
            if words[0].upper() == opener and not is_column:
                group, outcome = self._block(line) if opener == "BL" else self._scenario(line)
                written = set()
                continue
            if group is None:
                raise line.error(f"expected a line that starts with {opener}")
            line.expect([3, 5], "column row value")
            for row, value in line.pairs(1):
                self._claim(entry := self._entry(line, row), group, line)
                value = self._applied(entry, value, rule)
                if entry in written and outcome[entry] != value:
                    raise line.error(f"{entry.name!r} has two values in one outcome")
                written.add(entry)
                outcome[entry] = value

    def factor(self, group: _Group, positions: dict[Entry, int]) -> Factor:
        total = sum(group.probabilities)
        if group.law == "DISCRETE" and abs(total - 1) > _ROUNDING:
            cause = f"the probabilities that start here sum to {total:g}, not to 1"
            if abs(total - 1) > _SCALABLE:
                raise group.line.error(cause)
            warn(f"{group.line.error(cause)}; they were scaled")
        entries = list(dict.fromkeys(entry for outcome in group.outcomes for entry in outcome))
        if len(entries) * len(group.outcomes) > MAX_CELLS:
            raise group.line.source.over_limit("values", MAX_CELLS)
        bases = {entry: self._base(entry) for entry in entries}
        values = [list((bases | outcome).values()) for outcome in group.outcomes]
        places = np.array([positions[entry] for entry in entries], dtype=int)
        return Factor(group.law, places, np.array(values), np.array(group.probabilities))

    def _block(self, line: Line) -> tuple[_Group, dict[Entry, float]]:
        line.expect([3, 4], "BL block period probability")
        group = self.groups.setdefault(line.words[1], _Group(line))
        return group, group.open(line, -1, group.outcomes[0] if group.outcomes else {})

    def _scenario(self, line: Line) -> tuple[_Group, dict[Entry, float]]:
        line.expect([4, 5], "SC scenario parent probability period")
        name, parent = line.words[1:3]
        if parent not in self._scenarios and parent.upper().strip("'\"") != "ROOT":
            raise line.error(f"the parent {parent[:40]!r} is not ROOT or an earlier scenario")
        if name in self._scenarios:
            raise line.error(f"the scenario {name[:40]!r} appears twice")
        group = self.groups.setdefault(None, _Group(line))
        self._scenarios[name] = group.open(line, 3, self._scenarios.get(parent, {}))
        return group, self._scenarios[name]

    def _entry(self, line: Line, row: str) -> Entry:
        core, column = self._core, line.words[0]
        if column not in core.columns:
            if column == core.vector_names.get("RHS") or column.upper() == "RHS":
                column = ""
            elif column in ("UP", "LO", "FX", core.vector_names.get("RANGES")):
                raise line.error("random bounds and ranges are not supported; write them as rows")
            else:
                raise line.error(f"{column[:40]!r} is neither a column nor the right-hand side")
        core.check_row(row, line)
        return Entry(column, row)

    def _claim(self, entry: Entry, group: _Group, line: Line) -> None:
        if (owner := self.owners.setdefault(entry, group)) is not group:
            raise line.error(f"{entry.name!r} is already random, from line {owner.line.number}")

    def _base(self, entry: Entry) -> float:
        vector = self._core.columns[entry.column].entries if entry.column else self._core.sides
        return vector.get(entry.row, 0.0)

    def _applied(self, entry: Entry, value: float, rule: str) -> float:
        if rule == "REPLACE":
            return value
        return self._base(entry) + value if rule == "ADD" else self._base(entry) * value
