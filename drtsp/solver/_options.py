"""What a caller may ask of a solver."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from drtsp._errors import InputError


@dataclass(frozen=True)
class SolverOptions:
    """Which solver to use, and how.

    Args:
        name: a name that Pyomo's `SolverFactory` knows, or a solver object that it made.
        time_limit: in seconds.
        gap: the relative gap that counts as optimal.
        options: the solver's own options, under its own names.
        tee: print the solver's log.

    >>> SolverOptions(time_limit=60).gap
    1e-06
    """

    name: Any = "highs"
    time_limit: float | None = None
    gap: float = 1e-6
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    tee: bool = False

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"time_limit must be 0 or more seconds, not {self.time_limit}")
        if not 0 <= self.gap < 1:
            raise InputError(f"gap must be at least 0 and below 1, not {self.gap}")
        if not isinstance(self.name, str) and not hasattr(self.name, "solve"):
            raise InputError(f"solver must be a name or a Pyomo solver object, not {self.name!r}")
        options = {} if self.options is None else self.options
        if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
            raise InputError(f"solver options must map names to values, not {options!r}")
        object.__setattr__(self, "options", dict(options))
        if options and self.name == "highs":
            from drtsp.solver._highs import new_highs

            new_highs(options)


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
