"""What was understood of a file, kept for `drtsp check` after the table is gone."""

from dataclasses import dataclass, field
from pathlib import Path

from drtsp._readers.tables.table import Table


@dataclass(frozen=True)
class Reading:
    """`columns` pairs each header that was used with its meaning."""

    key: str
    path: Path
    form: str
    columns: list[tuple[str, str]] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def reading_of(table: Table, *notes: str) -> Reading:
    return Reading(
        table.source.key,
        table.source.path,
        f"{table.form}, {len(table):,} rows",
        [(table.header[position], meaning) for position, meaning in sorted(table.used.items())],
        [name for position, name in enumerate(table.header) if name and position not in table.used],
        list(notes),
    )
