"""A stored cell in its place in the grid."""

import math
from dataclasses import dataclass

from drtsp._study.cells import Cell


@dataclass(frozen=True, kw_only=True)
class ResultRow(Cell):
    """A line of `results.csv`. A number that does not exist is NaN."""

    replication: int
    model: str
    disruption_probability: float | None
    theta: float
    ci_low: float = math.nan
    ci_high: float = math.nan
    # The interval of `test_risk`.
    risk_low: float = math.nan
    risk_high: float = math.nan

    @property
    def highest_test_risk(self) -> float:
        """The upper end of the test interval. Weighted samples have none, so their one value."""
        if self.test_weighted:
            return self.test_risk
        return self.ci_high if math.isnan(self.risk_value) else self.risk_high

    @property
    def builds_nothing(self) -> bool:
        return self.decision == {}
