"""Finitely many places in a region, one of which holds the highest recourse cost.

The cost is convex in every parameter that does not multiply y, so those need only vertices. The
`free` parameters are handled by duality. Where they share a 1-norm budget with others, or where one
parameter is in both a recourse cost and a constraint, the cost is neither convex nor concave, and a
whole segment or box must be searched. Without linear recourse there is no convexity, and a
continuous parameter has a known worst value only if the cost is monotone in it.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.signs import Signs

# A box of d dimensions has 2^d corners, and each takes a linear program.
_MOST_DIMENSIONS = 6
# Beyond this, a polytope that fits a round ball has too many vertices.
_MOST_ROUND_DIMENSIONS = 8
# Without linear recourse, every choice must be tried in turn.
_MOST_TRIED = 4096


class Patch(NamedTuple):
    """The box between two corners; most are single points, with `start is end`."""

    start: np.ndarray
    end: np.ndarray


class Choices(NamedTuple):
    """The points that are `base` with at most `budget` of the `parameters` moved by `steps`."""

    base: np.ndarray
    parameters: np.ndarray
    steps: np.ndarray
    budget: int

    def size(self) -> int:
        return sum(math.comb(len(self.steps), size) for size in range(self.budget + 1))

    def points(self) -> Iterator[np.ndarray]:
        for size in range(self.budget + 1):
            for chosen in map(list, itertools.combinations(range(len(self.steps)), size)):
                point = self.base.copy()
                point[self.parameters[chosen]] += self.steps[chosen]
                yield point


class Candidates:
    """The points and boxes (`patches`) of a region that can be its worst.

    `complete` says that they are sure to hold the worst case, and `finite` that all are points.
    If `round`, then 1 < p < ∞ and the worst case is in one of the `round_balls` instead.
    """

    def __init__(self, problem: TwoStageProblem, region: Region, harmful: Signs) -> None:
        self._region, self._has_free = region, bool((problem.free & region.moving).any())
        stepped = region.moving & ~problem.free
        self._up = region.up * (stepped & harmful.positive)
        self._down = region.down * (stepped & harmful.negative)
        movable = self._up + self._down > 0
        linear = problem.form.has_linear_recourse
        priced = ~region.binary & problem.form.in_recourse_cost
        self.round = False
        self._continuous, self._width = np.zeros(0, dtype=int), np.zeros(len(movable))
        if math.isinf(region.norm):
            open_ = movable & harmful.positive & harmful.negative
            base = region.centre - self._down + self._up * ~open_
            self._width = (self._up + self._down) * (open_ & priced)
            chosen = np.flatnonzero(open_ & ~priced)
            self.choices = Choices(base, chosen, (self._up + self._down)[chosen], len(chosen))
            self.complete = int(np.count_nonzero(self._width)) <= _MOST_DIMENSIONS
            if not linear:
                self.complete = not (open_ & ~region.binary).any() and self._are_few()
            self.finite = self.only_choices = not self._width.any()
            return
        flips = np.flatnonzero(movable & region.binary)
        budget = min(region.flips, len(flips))
        self.choices = Choices(region.centre, flips, (self._up - self._down)[flips], budget)
        self._continuous = np.flatnonzero(movable & ~region.binary)
        polyhedral = region.norm == 1 or len(self._continuous) + self._has_free <= 1
        self.complete = not len(self._continuous) or (polyhedral and not (priced & movable).any())
        if not linear:
            ends = np.count_nonzero([self._up[self._continuous], self._down[self._continuous]])
            self.complete = bool(ends <= 1) and self._are_few()
        self.finite = self.complete and not (len(self._continuous) and self._has_free)
        self.only_choices = not len(self._continuous) and not self._has_free
        convex = linear and not self._has_free and not (priced & movable).any()
        few = len(self._continuous) <= _MOST_ROUND_DIMENSIONS
        self.round = convex and not polyhedral and few and self._are_few()

    def round_balls(self) -> Iterator[Region]:
        """For each set of flips, the ball left to continuous parameters that can raise the cost."""
        region, continuous = self._region, ~self._region.binary
        for point in self.choices.points():
            radius = region.radius_after(np.abs(point - region.centre))
            up, down = self._up * continuous, self._down * continuous
            yield replace(region, centre=point, up=up, down=down, radius=radius)

    def _are_few(self) -> bool:
        return self.choices.size() <= _MOST_TRIED

    def at_most(self, limit: int) -> bool:
        """Whether the patches are complete, and no more than `limit`."""
        if not self.complete or self.choices.size() > limit:
            return False
        if not len(self._continuous):
            return True
        return next(itertools.islice(self.patches(), limit, None), None) is None

    def patches(self) -> Iterator[Patch]:
        region, inside = self._region, ((self._up > 0) & (self._down > 0)).any()
        for point in self.choices.points():
            if self._width.any():
                yield Patch(point, point + self._width)
                continue
            radius = 0.0
            if len(self._continuous):
                radius = region.radius_after(np.abs(point - region.centre))
            if radius == 0 or not inside:
                yield Patch(point, point)
            if radius > 0:
                yield from self._edges(point, radius, [])

    def _edges(self, start: np.ndarray, radius: float, settled: list[int]) -> Iterator[Patch]:
        """A vertex of a 1-norm ball cut by a box has at most one moved parameter off the box."""
        for parameter in self._continuous.tolist():
            if parameter in settled:
                continue
            scale = self._region.scale[parameter]
            for sign, room in ((1, self._up[parameter]), (-1, self._down[parameter])):
                if room == 0:
                    continue
                end = start.copy()
                end[parameter] += sign * min(room, radius * scale)
                left = radius - room / scale
                goes_on = left > 1e-12 * self._region.radius
                in_order = not settled or parameter > settled[-1]
                if self._has_free:
                    yield Patch(start, end)
                elif in_order or not goes_on:
                    yield Patch(end, end)
                if goes_on and in_order:
                    yield from self._edges(end, left, [*settled, parameter])
