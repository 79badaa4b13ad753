"""A stage cost that is written as a variable, moved back into the objective.

`later == price * y` puts a parameter in the recourse matrix, though it is only an uncertain cost.
"""

from dataclasses import replace

import numpy as np

from drtsp._twostage.form import StandardForm
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.signs import Interval, row_ranges, variable_bounds


def without_cost_variables(problem: TwoStageProblem) -> TwoStageProblem:
    """An equivalent problem with such variables substituted out. Their columns stay, fixed at 0."""
    form = problem.form
    while form.has_uncertain_matrix and (found := _cost_variable(form, problem.ranges)):
        form = found
    fewer = form.rows.technology[:, form.split :].nnz
    improved = fewer < problem.form.rows.technology[:, form.split :].nnz
    return replace(problem, form=form) if improved else problem


def _cost_variable(form: StandardForm, parameters: Interval) -> StandardForm | None:
    """Substitute the first continuous variable of certain cost that one row alone decides."""
    rows, y, split = form.rows, form.recourse, form.split
    columns = rows.matrix[:, split:].tocsc()
    uncertain = abs(form.exposure).sum(axis=0) + abs(rows.technology).sum(axis=0) > 0
    single = (np.diff(columns.indptr) == 1) & (form.cost[split:] != 0)
    for variable in np.flatnonzero(single & ~uncertain[split:] & ~y.integer).tolist():
        at = columns.indptr[variable]
        row, coefficient = columns.indices[at], columns.data[at]
        pushed = coefficient * form.cost[split + variable] > 0
        if (rows.equal[row] or pushed) and _keeps_bounds(form, variable, row, parameters):
            return _substituted(form, variable, row)
    return None


def _keeps_bounds(form: StandardForm, variable: int, row: int, parameters: Interval) -> bool:
    """Whether the value that the row gives the variable is always within the variable's bounds."""
    lower, upper = variable_bounds(form)
    lower[len(form.first) + variable] = upper[len(form.first) + variable] = 0
    rest = np.array(row_ranges(form.rows, (lower, upper), parameters))[:, row]
    values = -rest / form.rows.matrix[row, form.split + variable]
    y = form.recourse
    return bool(y.lower[variable] <= values.min() and values.max() <= y.upper[variable])


def _substituted(form: StandardForm, variable: int, row: int) -> StandardForm:
    from scipy.sparse import csr_array

    rows, y, column = form.rows, form.recourse, form.split + variable
    factor = -form.cost[column] / rows.matrix[row, column]
    cost = form.cost + factor * rows.matrix[[row]].toarray()[0]
    cost[column] = 0
    entries = np.flatnonzero(rows.entry_rows == row)
    terms = rows.entry_terms[entries]
    places = rows.entry_parameters[entries][terms.rows], terms.columns
    exposure = form.exposure + csr_array((factor * terms.values, places), form.exposure.shape)
    lower, upper = y.lower.copy(), y.upper.copy()
    lower[variable] = upper[variable] = 0
    return replace(
        form,
        recourse=replace(y, lower=lower, upper=upper),
        rows=rows.only(np.arange(len(rows)) != row, form.split),
        cost=cost,
        exposure=exposure,
    )
