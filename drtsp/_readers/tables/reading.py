"""What was understood of a file, kept for `drtsp check` after the table is gone."""

from dataclasses import dataclass, field
from pathlib import Path

from drtsp._errors import printable, warn
from drtsp._readers.tables.source import FrameInput
from drtsp._readers.tables.table import FILTERED, Table

# The share of a table's rows that may be left out for one reason without a warning.
_NEGLIGIBLE_SHARE = 0.01


@dataclass(frozen=True)
class Reading:
    """`columns` pairs each used header with its meaning. `left_out` says why rows were not used."""

    key: str
    path: Path | FrameInput
    form: str
    columns: list[tuple[str, str]] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def reading_of(table: Table, *notes: str) -> Reading:
    used = int((~table.unused_rows).sum())
    total = used + sum(map(len, table.left_out.values()))
    # A table with dates across has several values in each of the file's rows.
    unit = "rows" if len(set(table.body.lines)) == len(table) else "values"
    left_out = []
    for reason, lines in table.left_out.items():
        count = f"{len(lines):,} of {total:,} {unit} left out, first in row {min(lines)}: {reason}"
        left_out.append(printable(f"{table.source.path.name}: {count}"))
        # Totals and notes have their own warnings, and the user asked for what a filter removes.
        if len(lines) > _NEGLIGIBLE_SHARE * total and not reason.startswith(
            ("taken for", FILTERED)
        ):
            warn(f"{table.source.path}: {count}")
    return Reading(
        table.source.key,
        table.source.path,
        f"{table.form}, {total:,} {unit}" + f", of which {used:,} are used" * (used < total),
        [(table.name(position), meaning) for position, meaning in sorted(table.used.items())],
        [name for position, name in enumerate(table.header) if name and position not in table.used],
        list(notes),
        left_out,
    )
