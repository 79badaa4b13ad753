"""`results.md`: the table as the paper lays it out."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from drtsp.solver.outcome import Status
from drtsp.study.rows import Row
from drtsp.study.statistics import paper_radius

_COLUMNS = ("Opt. val.", "Time (s)", "Built facilities", "Confidence interval")


def markdown(rows: Sequence[Row]) -> str:
    replications = defaultdict(list)
    for row in rows:
        replications[row.replication].append(row)
    sections = []
    for replication, group in replications.items():
        title = f"Replication {replication}" if len(replications) > 1 else "Results"
        sections += [f"# {title}", _table(group), *_notes(group)]
    return "\n\n".join(sections) + "\n"


def _table(rows: Sequence[Row]) -> str:
    models = list(dict.fromkeys(row.model for row in rows))
    header = ["p", "θ", *(f"({model}) {column}" for model in models for column in _COLUMNS)]
    lines: dict[tuple[float | None, float], list[str]] = {}
    for row in rows:
        p = row.disruption_probability
        line = lines.setdefault((p, row.theta), ["" if p is None else f"{p:g}", f"{row.theta:g}"])
        line += _cells(row)
    grid = [header, ["---"] * len(header), *lines.values()]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in grid)


def _cells(row: Row) -> list[str]:
    seconds = f"{row.seconds:.2f}"
    if row.decision is None:
        return [row.status, seconds, "", ""]
    if row.status is Status.OPTIMAL and not row.decision:
        return ["—¹", seconds, "[]", "—"]
    value = f"{row.objective:.2f}"
    if row.status is not Status.OPTIMAL:
        value += f" ({row.status}, bound {row.bound:.2f})"
    sites = re.sub(r"([^\w\s,]|_)", r"\\\1", ", ".join(row.decision))
    interval = "" if math.isnan(row.ci_low) else f"[{row.ci_low:.2f}, {row.ci_high:.2f}]"
    return [value, seconds, f"[{sites}]", interval]


def _notes(rows: Sequence[Row]) -> list[str]:
    sweeps = defaultdict(list)
    for row in rows:
        p = row.disruption_probability
        sweeps[f"Model ({row.model})" + ("" if p is None else f", p = {p:g}")].append(row)
    notes = []
    if any(row.status is Status.OPTIMAL and row.decision == {} for row in rows):
        notes.append("¹ A dash means that the emergency facility serves every customer.")
    if any(not math.isnan(row.ci_high) for row in rows):
        notes.append("The paper's rule takes the smallest θ whose value is above its own interval:")
        radii = {label: paper_radius(sweep) for label, sweep in sweeps.items()}
        notes.append(
            "\n".join(
                f"- {label}: "
                + ("no θ on the grid qualifies" if theta is None else f"θ = {theta:g}")
                for label, theta in radii.items()
            )
        )
    for label, sweep in sweeps.items():
        first_radius = {row.note: row.theta for row in reversed(sweep) if row.note}
        notes += [f"{label}, from θ = {theta:g}: {note}." for note, theta in first_radius.items()]
    return notes
