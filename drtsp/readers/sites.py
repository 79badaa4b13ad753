"""A table of candidate sites."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drtsp.readers.table import read_table


@dataclass(frozen=True)
class Sites:
    """`points` is (S, 2), as (x, y) or (lon, lat). Columns that the file lacks are None."""

    ids: list[str]
    names: list[str] | None
    fixed_cost: np.ndarray
    points: np.ndarray
    demand: np.ndarray | None
    emergency_cost: np.ndarray | None


def read_sites(path: Path) -> Sites:
    table = read_table(path)
    ids = table.texts("id")
    for row, site in enumerate(ids):
        if not site or site in ids[:row]:
            raise table.error(row, "id", f"{site!r} is empty or used before")
    axes = ("lon", "lat") if "lat" in table.header else ("x", "y")

    def optional(column: str) -> np.ndarray | None:
        return table.numbers(column, least=0) if column in table.header else None

    return Sites(
        ids=ids,
        names=table.texts("name") if "name" in table.header else None,
        fixed_cost=table.numbers("fixed_cost", least=0),
        points=np.column_stack([table.numbers(axis) for axis in axes]),
        demand=optional("demand"),
        emergency_cost=optional("emergency_cost"),
    )
