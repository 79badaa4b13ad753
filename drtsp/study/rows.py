"""The result of one cell."""

import math
from dataclasses import dataclass

from drtsp.solver.outcome import Status
from drtsp.study.problem import Decision


@dataclass(frozen=True)
class Row:
    """A line of `results.csv`. A number that does not exist is NaN."""

    replication: int
    model: str
    disruption_probability: float | None
    theta: float
    status: Status
    objective: float
    bound: float
    seconds: float
    decision: Decision | None
    test_mean: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    note: str = ""
