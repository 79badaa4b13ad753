"""The highest recourse cost on a segment or box along which costs and constraints both change.

A mixture of the corners' optimal responses is feasible between them, as the rows are linear in ξ.
It costs the mixture of their costs plus, along each axis, λ(1 - λ) times the change in prices
dotted with the opposite change in response. That bound shrinks with the square of the width.
"""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from drtsp._twostage.recourse import Response
from drtsp._twostage.scenarios.candidates import Patch

_MOST_CORNERS = 5000


def search_patch(
    patch: Patch, respond: Callable[[np.ndarray], Response], best: Response, tolerance: float
) -> tuple[Response, float]:
    """The worse of `best` and the worst response found, and a bound on the patch's costs."""
    axes = np.flatnonzero(patch.start != patch.end)
    responses: dict[tuple[float, ...], Response] = {}
    order = itertools.count()

    def at(corner: tuple[float, ...]) -> Response:
        nonlocal best
        if corner not in responses:
            point = patch.start.copy()
            point[axes] = corner
            responses[corner] = respond(point)
            best = max(best, responses[corner], key=lambda response: response.cost)
        return responses[corner]

    def assessed(ends: np.ndarray) -> tuple[float, int, np.ndarray, int]:
        corners = [at(corner) for corner in itertools.product(*ends.tolist())]
        if not all(math.isfinite(corner.cost) for corner in corners):
            return -math.inf, next(order), ends, 0
        shape = (2,) * len(axes) + (-1,)
        prices = np.reshape(np.array([corner.prices for corner in corners]), shape)
        values = np.reshape(np.array([corner.values for corner in corners]), shape)
        bulges = [
            max(0.0, -(np.diff(prices, axis=axis) * np.diff(values, axis=axis)).sum(-1).min()) / 4
            for axis in range(len(axes))
        ]
        highest = max(corner.cost for corner in corners) + sum(bulges)
        return -highest, next(order), ends, int(np.argmax(bulges))

    boxes = [assessed(np.column_stack((patch.start[axes], patch.end[axes])))]
    while best.cost + tolerance < -boxes[0][0] < math.inf and len(responses) < _MOST_CORNERS:
        _, _, ends, axis = heapq.heappop(boxes)
        for side in (0, 1):
            half = ends.copy()
            half[axis, side] = ends[axis].mean()
            heapq.heappush(boxes, assessed(half))
    return best, -boxes[0][0]
