"""What a caller may ask of a solver."""

import math
import time
from dataclasses import dataclass, replace

from drtsp._errors import InputError


@dataclass(frozen=True)
class SolverOptions:
    """A Pyomo solver name, a limit in seconds, and the relative gap that counts as optimal.

    >>> SolverOptions(time_limit=60).gap
    1e-06
    """

    name: str = "highs"
    time_limit: float | None = None
    gap: float = 1e-6

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"time_limit must be 0 or more seconds, not {self.time_limit}")
        if not 0 <= self.gap < 1:
            raise InputError(f"gap must be at least 0 and below 1, not {self.gap}")


class Deadline:
    """The moment at which a time limit, started now, runs out."""

    def __init__(self, seconds: float | None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    def limit(self, options: SolverOptions) -> SolverOptions:
        """The same options with only the time that is left."""
        return replace(options, time_limit=None if math.isinf(self._end) else self.remaining)
