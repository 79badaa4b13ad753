"""A table of text cells that remembers where each one stood."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drtsp.errors import InputError


@dataclass(frozen=True)
class Table:
    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]

    def error(self, row: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.path}, row {self.lines[row]}, column '{column}': {cause}")

    def texts(self, column: str) -> list[str]:
        if column not in self.header:
            raise InputError(f"{self.path}: there is no column '{column}'")
        position = self.header.index(column)
        return [row[position] for row in self.rows]

    def numbers(self, column: str, least: float = -math.inf) -> np.ndarray:
        values = np.empty(len(self.rows))
        for row, text in enumerate(self.texts(column)):
            try:
                values[row] = float(text)
            except ValueError:
                values[row] = math.nan
            if not math.isfinite(values[row]):
                raise self.error(row, column, f"{text!r} is not a number")
            if values[row] < least:
                raise self.error(row, column, f"{text} is below {least:g}")
        return values


def read_table(path: Path) -> Table:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file)
            lines = {}
            for row in filter(any, reader):
                lines[reader.line_num] = [cell.strip() for cell in row]
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path}: cannot read it as a UTF-8 CSV file: {error}") from error
    if len(lines) < 2:
        raise InputError(f"{path}: a table needs a header and at least one row")
    header, *rows = lines.values()
    for line, row in lines.items():
        if len(row) != len(header):
            raise InputError(f"{path}, row {line}: {len(row)} cells under {len(header)} headers")
    if len(set(header)) < len(header):
        raise InputError(f"{path}: the column '{max(header, key=header.count)}' appears twice")
    return Table(path, header, rows, list(lines)[1:])
