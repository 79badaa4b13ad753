"""Make a HiGHS object with the caller's options, and read its status."""

from collections.abc import Mapping
from typing import Any

import highspy

from drtsp._errors import InputError
from drtsp.solver._families import family_of
from drtsp.solver._options import SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._scaling import SMALLEST_COEFFICIENT

_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: Status.TIME_LIMIT,
}
# HiGHS's `primal_solution_status` when it holds a feasible point.
FEASIBLE_POINT = 2


def status_of(highs: highspy.Highs) -> Status:
    """How the last run ended."""
    return _STATUSES.get(highs.getModelStatus(), Status.FAILED)


def highs_for(options: SolverOptions | None) -> highspy.Highs:
    """HiGHS with the caller's options and log, unless those are meant for another solver."""
    if options is None or family_of(options.name) != "highs":
        return new_highs()
    return new_highs(options.chosen(), options.tee)


def new_highs(options: Mapping[str, Any] | None = None, tee: bool = False) -> highspy.Highs:
    """HiGHS, silent unless `tee`. An option that it does not take raises `InputError`."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", SMALLEST_COEFFICIENT)
    for name, value in (options or {}).items():
        known, kind = highs.getOptionType(name)
        if known != highspy.HighsStatus.kOk:
            raise InputError(f"solver options: HiGHS has no option {name!r}")
        if highs.setOptionValue(name, _spelled(value, kind)) != highspy.HighsStatus.kOk:
            raise InputError(f"solver options: HiGHS does not take {value!r} for {name!r}")
    if options and "threads" in options:
        # HiGHS fixes its number of threads at its first run, and then refuses any other.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
    if tee:
        highs.setOptionValue("output_flag", True)
    return highs


def as_highs_takes(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, checked and in HiGHS's own types. Pyomo passes over a bad one in silence."""
    highs = new_highs(options)
    return {name: highs.getOptionValue(name)[1] for name in options}


def _spelled(value: Any, kind: highspy.HighsOptionType) -> str:
    """As in an options file. YAML reads `presolve: off` as False."""
    if isinstance(value, bool) and kind == highspy.HighsOptionType.kString:
        return "on" if value else "off"
    return str(value)
