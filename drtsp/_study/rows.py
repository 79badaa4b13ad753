"""A stored cell in its place in the grid."""

import math
from dataclasses import dataclass

from drtsp._study.cells import Cell


@dataclass(frozen=True, kw_only=True)
class Row(Cell):
    """A line of `results.csv`. A number that does not exist is NaN."""

    replication: int
    model: str
    disruption_probability: float | None
    theta: float
    ci_low: float = math.nan
    ci_high: float = math.nan

    @property
    def builds_nothing(self) -> bool:
        return self.decision == {}
