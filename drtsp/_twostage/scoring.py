"""The recourse cost of one decision at many points."""

import numpy as np

from drtsp._twostage.form import StandardForm
from drtsp._twostage.recourse import Recourse
from drtsp.solver._options import Deadline


def recourse_costs(form: StandardForm, x: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Z(x, ξ) for each row; inf without a feasible recourse. May raise `UnfinishedError`."""
    recourse, forever = Recourse(form, x), Deadline(None)
    return np.array([recourse.cost_at(point, forever) for point in points])
