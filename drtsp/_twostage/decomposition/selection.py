"""When the decomposition is used in place of a single program."""

import numpy as np

from drtsp._twostage.form import StandardForm
from drtsp.solver._options import SolverOptions
from drtsp.solver._scaling import needs_scaling

# Rows and columns of the single program. HiGHS solves a smaller one before Numba has loaded.
_LEAST_SIZE = 40_000
_LEAST_SCENARIOS = 20
# A pass gives one dense cut for each scenario, and a first stage needs several for each variable.
_MOST_VARIABLES_PER_SCENARIO = 5
_MOST_CUT_ENTRIES = 3e7
# Cuts put the costs into the master's rows, where HiGHS cannot resolve more than this.
_WIDEST_COST_RATIO = 1e8


def is_large(form: StandardForm, scenarios: int) -> bool:
    """Whether the single program would be slow."""
    size = scenarios * (len(form.recourse) + len(form.rows))
    return scenarios >= _LEAST_SCENARIOS and size >= _LEAST_SIZE


def has_small_units(form: StandardForm) -> bool:
    """Whether a row or a variable needs the scaling that only the single program has."""
    own = form.rows.matrix[:, form.split :]
    return any(map(needs_scaling, (own, form.rows.matrix[:, 1:], form.first_rows.matrix[:, 1:])))


def why_not_decomposed(form: StandardForm, scenarios: int, options: SolverOptions) -> str | None:
    """Why the decomposition cannot be used, if there is a reason."""
    if not form.has_linear_recourse:
        return "the recourse is integer or has an uncertain matrix"
    if options.name != "highs" or options.options:
        return "a solver or its options were given"
    if has_small_units(form):
        return "a row or a variable has very small units"
    variables = len(form.first)
    if not variables:
        return "there is no first stage"
    if variables > min(_MOST_VARIABLES_PER_SCENARIO * scenarios, _MOST_CUT_ENTRIES / scenarios):
        return "the first stage is large"
    costs = np.abs(np.append(form.cost[1:], form.exposure.data))
    if costs.any() and costs.max() > _WIDEST_COST_RATIO * costs[costs > 0].min():
        return "the costs differ too much in size for cuts"
    return None
