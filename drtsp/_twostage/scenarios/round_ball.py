"""The highest cost in a ball of a norm between 1 and ∞, where the cost is convex.

This is outer approximation. A polytope contains the ball, so its costliest vertex bounds the cost.
The subgradient at that vertex gives one linear piece of the cost, whose maximum over the ball has a
closed form. The ball's tangent plane at that maximum cuts the vertex off. The cost has finitely
many pieces, so the search ends.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.form import StandardForm, Variables
from drtsp._twostage.recourse import Response
from drtsp._twostage.scenarios.polytope import Polytope
from drtsp.solver._options import Deadline

_MOST_VERTICES = 50_000
_RELATIVE_TOLERANCE = 1e-8
# Each cut stays this far outside the ball, so that rounding cannot take a part of it away.
_MARGIN = 1e-11

Respond = Callable[[np.ndarray], Response]


def search_round_ball(
    region: Region, respond: Respond, shortfall: Respond, best: Response, soft_deadline: Deadline
) -> tuple[Response, float]:
    """The worse of `best` and the worst response found, and a bound on the region's costs.

    Where there is no recourse, the slopes of the `shortfall` stand in for those of the cost.
    """
    axes = np.flatnonzero(region.moving)
    if not len(axes):
        best = max(best, respond(region.centre), key=lambda response: response.cost)
        return best, best.cost
    units, (up, down) = region.scale[axes] * region.radius, region.reach()
    polytope = Polytope(-down[axes] / units, up[axes] / units)
    while len(polytope.vertices) < _MOST_VERTICES and not soft_deadline.passed:
        top = int(polytope.upper_bounds.argmax())
        if _is_reached(polytope.upper_bounds[top], best):
            break
        vertex = region.centre.copy()
        vertex[axes] += polytope.vertices[top] * units
        response = respond(vertex)
        polytope.upper_bounds[top] = response.cost
        if _is_reached(response.cost, best):
            continue
        slopes = (response if response.cost < math.inf else shortfall(vertex)).slopes
        if slopes is None:
            break
        peak = region.steepest(slopes)
        best = max(best, respond(peak), key=lambda response: response.cost)
        if _is_reached(response.cost, best):
            continue
        normal = slopes[axes] * units
        normal /= np.abs(normal).max() or 1
        if not polytope.cut(normal, normal @ ((peak - region.centre)[axes] / units) + _MARGIN)[top]:
            break
    return best, float(polytope.upper_bounds.max())


def shortfall_form(form: StandardForm) -> StandardForm:
    """The form whose recourse cost is the least total violation of the recourse rows."""
    from scipy import sparse

    y, identity = form.recourse, sparse.eye_array(len(form.rows))
    added = np.ones(2 * len(form.rows))
    cost = np.append(0 * form.cost, added)
    recourse = Variables(
        y.names + ["shortfall"] * len(added),
        np.append(y.lower, 0 * added),
        np.append(y.upper, np.inf * added),
        np.append(y.integer, added < 0),
    )
    rows = replace(form.rows, matrix=sparse.hstack([form.rows.matrix, identity, -identity]).tocsr())
    exposure = sparse.csr_array((len(form.parameters), len(cost)))
    return replace(form, recourse=recourse, rows=rows, cost=cost, exposure=exposure)


def _is_reached(cost: float, best: Response) -> bool:
    slack = _RELATIVE_TOLERANCE * abs(best.cost) + 1e-9 if math.isfinite(best.cost) else 0
    return cost <= best.cost + slack
