"""The recourse cost of one decision at many points."""

import numpy as np

from drtsp._twostage.decomposition.oracle import Oracle
from drtsp._twostage.decomposition.selection import has_small_units, is_large
from drtsp._twostage.decomposition.subproblems import Subproblems
from drtsp._twostage.form import StandardForm
from drtsp._twostage.recourse import RecourseSolver
from drtsp.solver._options import Deadline

# For fewer points, HiGHS finishes before the compiled simplex method would have loaded.
_LEAST_POINTS = 500


def recourse_costs(form: StandardForm, x: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Z(x, ξ) for each row; inf without a feasible recourse. May raise `UnfinishedError`."""
    forever, count = Deadline(None), len(points)
    many = count >= _LEAST_POINTS and is_large(form, count)
    if many and form.has_linear_recourse and not has_small_units(form):
        return Oracle(Subproblems.at(form, points)).costs(x, forever)
    recourse = RecourseSolver(form, x)
    return np.array([recourse.cost_at(point, forever) for point in points])
