"""What a caller may ask of a solver."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from drtsp._errors import InputError
from drtsp.solver._families import check_keeps_the_problem, family_of, is_gap, is_time_limit


@dataclass(frozen=True)
class SolverOptions:
    """Which solver to use, and how.

    Args:
        name: a name that Pyomo's `SolverFactory` knows, or a solver object that it made.
        time_limit: in seconds, or None for no limit.
        gap: the relative gap that counts as optimal, from 0 to below 1.
        options: the solver's own options, under its own names. Its time limit and gap are refused
            here, as they have the fields above.
        tee: print the solver's log.

    Examples:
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
        is_object = hasattr(self.name, "solve") and hasattr(self.name, "options")
        if not isinstance(self.name, str) and not is_object:
            raise InputError(
                "solver must be a name, or an object from pyomo.environ.SolverFactory, not "
                f"{self.name!r}"
            )
        options = {} if self.options is None else self.options
        if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
            raise InputError(f"solver options must map names to values, not {options!r}")
        object.__setattr__(self, "options", dict(options))
        for option in options:
            if is_gap(option) or is_time_limit(option):
                ours = "gap" if is_gap(option) else "time_limit"
                raise InputError(f"solver options: set {ours} itself, not the option {option!r}")
        chosen = self.chosen()
        for option in chosen:
            check_keeps_the_problem(option)
        if chosen and family_of(self.name) == "highs":
            from drtsp.solver._highs import as_highs_takes

            as_highs_takes(chosen)

    def chosen(self) -> dict[str, Any]:
        """The options to pass on: a solver object's own, overridden by `options`.

        Returns:
            Values by name, without the object's gap, or its time limit if `time_limit` is set.
        """
        own = {} if isinstance(self.name, str) else self.name.options
        return {
            option: value
            for option, value in {**dict(own.items()), **self.options}.items()
            if not is_gap(option) and (self.time_limit is None or not is_time_limit(option))
        }


def solver_options(
    solver: Any,
    time_limit: float | None,
    gap: float,
    options: Mapping[str, Any] | None,
    tee: bool,
) -> SolverOptions:
    """The solver keywords of an entry point, gathered and checked.

    `solver` is a name, a Pyomo solver object, a `SolverOptions`, or None for the default. A keyword
    that differs from its default replaces that field of a `SolverOptions`; `options` are merged.
    """
    if not isinstance(solver, SolverOptions):
        name = SolverOptions.name if solver is None else solver
        return SolverOptions(name, time_limit, gap, options or {}, tee)
    given = SolverOptions(solver.name, time_limit, gap, options or {}, tee)
    return replace(
        solver,
        time_limit=solver.time_limit if time_limit is None else time_limit,
        gap=solver.gap if gap == SolverOptions.gap else gap,
        options={**solver.options, **given.options},
        tee=tee or solver.tee,
    )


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
