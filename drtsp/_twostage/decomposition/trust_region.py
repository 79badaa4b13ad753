"""Minimise over continuous decisions, in a box that follows the best one so far.

The rules for the box are those of Linderoth and Wright's trust-region L-shaped method.
"""

import math
from collections.abc import Iterator

import numpy as np

from drtsp._twostage.decomposition.cut_model import CutModel
from drtsp._twostage.recourse import UnfinishedError
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Status
from drtsp.solver._program import ProgramSolution, is_closed

_FIRST_RADIUS = 0.1
# If the box grows to this, the problem is probably unbounded.
_LARGEST_RADIUS = 1e7
_MOST_STEPS = 2000


class TrustRegion:
    """`centre` costs `cost`, and nothing between `lower` and `upper` costs less than `bound`.

    The start must meet the first stage's rows, but may have no feasible recourse.
    """

    def __init__(self, start: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.centre, self._lower, self._upper = np.clip(start, lower, upper), lower, upper
        self.cost, self.bound = math.inf, -math.inf
        sizes = np.abs(self.centre)
        usual = sizes[sizes > 0].mean() if sizes.any() else 1.0
        self._widths = np.minimum(np.maximum(sizes, usual), upper - lower)
        self._radius, self._setbacks, self._last = 2 * _FIRST_RADIUS, 0, self.centre

    def approach(self, model: CutModel, gap: float, deadline: Deadline) -> None:
        """Step until the box promises a gain of less than `gap`. This proves nothing."""
        self._enter(model, deadline)
        for _ in range(_MOST_STEPS):
            proposal = model.propose(*self._box(), deadline)
            if proposal.values is None or is_closed(self.cost, proposal.objective, gap):
                return
            self._step(model, proposal, deadline)

    def descend(self, model: CutModel, gap: float, deadline: Deadline) -> Iterator[None]:
        """Yields whenever `cost` or `bound` may have changed, and ends when they are in the gap."""
        self._enter(model, deadline)
        for _ in range(_MOST_STEPS):
            yield
            # Widen the box until it holds a better point, or the bound proves this one optimal.
            while True:
                proposal = model.propose(*self._box(), deadline)
                self.bound = max(self.bound, model.bound(self._lower, self._upper, deadline))
                yield
                if self.bound == math.inf or is_closed(self.cost, self.bound, gap):
                    return
                if proposal.values is not None and not is_closed(
                    self.cost, proposal.objective, gap / 100
                ):
                    break
                self._resize(4)
            self._step(model, proposal, deadline)
        raise UnfinishedError(Status.FAILED)

    def _enter(self, model: CutModel, deadline: Deadline) -> None:
        """Start on a new model. It has few cuts, so its first box is small."""
        self._radius, self._last = min(self._radius / 2, _FIRST_RADIUS), self.centre
        self.cost, self.bound = math.inf, -math.inf
        self.cost = model.visit(self.centre, deadline)

    def _box(self) -> tuple[np.ndarray, np.ndarray]:
        reach = self._radius * self._widths
        lower, upper = self.centre - reach, self.centre + reach
        return np.maximum(self._lower, lower), np.minimum(self._upper, upper)

    def _resize(self, factor: float) -> None:
        self._radius *= factor
        if self._radius > _LARGEST_RADIUS:
            raise UnfinishedError(Status.FAILED)

    def _step(self, model: CutModel, proposal: ProgramSolution, deadline: Deadline) -> None:
        assert proposal.values is not None
        x = np.clip(proposal.values[1:], self._lower, self._upper)
        if np.array_equal(x, self._last):  # Its cuts were too inexact to exclude it.
            return self._resize(4)
        self._last = x
        if self._move(x, model.visit(x, deadline), self.cost - proposal.objective):
            model.master.drop_idle_cuts()

    def _move(self, x: np.ndarray, cost: float, promised: float) -> bool:
        """Resize the box by how much of the promised gain came true. True if it moves to x."""
        if cost == math.inf:
            return False
        share = (self.cost - cost) / promised if self.cost < math.inf else 1.0
        if share >= 1e-4:
            at_edge = np.abs(x - self.centre) > 0.99 * self._radius * self._widths
            if share >= 0.5 and at_edge.any():
                self._resize(2)
            self.centre, self.cost, self._setbacks = x, cost, 0
            return True
        self._setbacks += 1
        if share < -3 or (share < -1 and self._setbacks >= 3):
            self._radius, self._setbacks = self._radius / min(-share, 4), 0
        return False
