"""`results.csv`: one row for each cell, at full precision."""

import csv
import math
from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import TextIO

from drtsp.study.rows import Row

_COLUMNS = ["open_sites" if field.name == "decision" else field.name for field in fields(Row)]


def write_csv(rows: Iterable[Row], file: TextIO) -> None:
    writer = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        record = asdict(row)
        record["open_sites"] = "|".join(record.pop("decision") or ())
        writer.writerow(
            {
                column: "" if isinstance(value, float) and math.isnan(value) else value
                for column, value in record.items()
            }
        )
