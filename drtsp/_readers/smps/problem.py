"""A two-stage problem in SMPS format, as a standard form and a distribution.

Each random entry of the core file becomes one uncertain parameter, with that entry's value.
"""

import math
from collections import defaultdict
from pathlib import Path

from drtsp._errors import InputError
from drtsp._readers.smps.core import Core, read_core
from drtsp._readers.smps.lines import Line, read_sections
from drtsp._readers.smps.stoch import Distribution, Entry, read_distribution
from drtsp._readers.tables.source import Source
from drtsp._twostage.form import StandardForm
from drtsp._twostage.modelling.form_builder import CONSTANT, NONE, FormBuilder, Polynomial, combined


def read_smps(core_path: Path, time: Path, stoch: Path) -> tuple[StandardForm, Distribution]:
    source = Source(core_path, "instance.smps")
    core = read_core(source)
    first_stage = _first_stage(Source(time, "instance.time"), core)
    distribution = read_distribution(Source(stoch, "instance.stoch"), core)
    try:
        return _standard_form(core, first_stage, distribution.entries), distribution
    except InputError as error:
        raise source.error(str(error)) from None


def _first_stage(source: Source, core: Core) -> set[str]:
    """The first period's columns. A row's stage follows from the columns in it."""
    lines: dict[str, list[Line]] = defaultdict(list)
    for section in read_sections(source, ("TIME", "NAME", "PERIODS", "ROWS", "COLUMNS")):
        lines[section.name] += section.lines
    for line in lines["TIME"] + lines["NAME"]:
        raise line.error("expected the section PERIODS")
    if len(periods := lines["PERIODS"]) != 2:
        raise source.error(f"a two-stage problem has 2 periods, and this file has {len(periods)}")
    if lines["COLUMNS"]:
        return _listed_first_stage(
            source, core, [line.words[-1] for line in periods], lines["COLUMNS"]
        )
    for line in periods:
        line.expect([3], "column row period")
        core.check_column(line.words[0], line)
        core.check_row(line.words[1], line)
    columns, rows = list(core.columns), list(core.rows)
    start, split = (columns.index(line.words[0]) for line in periods)
    if start != 0 or split == 0:
        raise periods[start == 0].error(
            f"the first period should start at column {columns[0]!r}, and the second after it"
        )
    early = {row for row in rows[: rows.index(periods[1].words[1])] if core.rows[row] != "N"}
    for name in columns[split:]:
        for row, value in core.columns[name].entries.items():
            if value and row in early:
                raise periods[1].error(f"column {name!r} of period 2 is in row {row!r} of period 1")
    return set(columns[:split])


def _listed_first_stage(
    source: Source, core: Core, periods: list[str], lines: list[Line]
) -> set[str]:
    stages = {}
    for line in lines:
        line.expect([2], "column period")
        core.check_column(line.words[0], line)
        if line.words[1] not in periods:
            raise line.error(f"{line.words[1][:40]!r} is not one of the two periods")
        stages[line.words[0]] = line.words[1]
    for name in core.columns:
        if name not in stages:
            raise source.error(f"column {name!r} is given no period")
    return {name for name, period in stages.items() if period == periods[0]}


def _standard_form(core: Core, first_stage: set[str], entries: list[Entry]) -> StandardForm:
    builder = FormBuilder([entry.name for entry in entries])
    numbers = {"": NONE}
    rows: dict[str, Polynomial] = {row: {CONSTANT: -core.sides.get(row, 0.0)} for row in core.rows}
    for name, column in core.columns.items():
        numbers[name] = builder.add_variable(
            name, *column.bounds, integer=column.integer, first_stage=name in first_stage
        )
        for row, value in column.entries.items():
            rows[row][NONE, numbers[name]] = value
    for parameter, (name, row) in enumerate(entries):
        rows[row].pop((NONE, numbers[name]), None)
        rows[row][parameter, numbers[name]] = 1.0 if name else -1.0
    for row, kind in core.rows.items():
        if kind != "N":
            _add_row(builder, row, kind, rows[row], core.ranges.get(row))
    return builder.finish(rows[core.objective], maximise=core.maximise)


def _add_row(
    builder: FormBuilder, name: str, kind: str, excess: Polynomial, span: float | None
) -> None:
    """Add a constraint, where `excess` is its left-hand side minus its right-hand side."""
    if span == 0 or (kind == "E" and span is None):
        builder.add_row(name, excess, equal=True)
        return
    width = math.inf if span is None else abs(span)
    above = kind == "G" or (kind == "E" and span is not None and span > 0)
    inward = combined({}, excess, 1 if above else -1)
    if inward.get(CONSTANT, 0) < 1e20:
        builder.add_row(name, inward)
    if width < 1e20:
        builder.add_row(name, combined({CONSTANT: width}, inward, -1))
