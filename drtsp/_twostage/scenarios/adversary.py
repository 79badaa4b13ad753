"""The worst point of a ball for one decision, by local search (`guess`) or exactly (`prove`)."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.recourse import RecourseSolver, Response
from drtsp._twostage.scenarios.bisection import search_patch
from drtsp._twostage.scenarios.candidates import Candidates, Patch
from drtsp._twostage.scenarios.dual_search import FEW, candidate_points
from drtsp._twostage.scenarios.round_ball import search_round_ball, shortfall_form
from drtsp._twostage.signs import entry_signs_at, exposure_signs, harmful_moves
from drtsp.solver._options import Deadline

_CLIMBING_STEPS = 20
_RELATIVE_TOLERANCE = 1e-8


class WorstPoint(NamedTuple):
    """The recourse costs `cost` at `point`, and nowhere in the region more than `upper_bound`.

    Each of the Benders `cuts`, on (1, x), is at most the region's highest cost at every decision.
    """

    point: np.ndarray
    cost: float
    upper_bound: float = math.inf
    cuts: Sequence[np.ndarray] = ()


class Adversary:
    def __init__(self, problem: TwoStageProblem, x: np.ndarray, deadline: Deadline) -> None:
        form, self._problem, self._deadline = problem.form, problem, deadline
        some = problem.regions[0]
        self._recourse = RecourseSolver(form, x, problem.free, some.norm, some.scale)
        self._harmful = harmful_moves(form, entry_signs_at(form, x), exposure_signs(form, x))
        # Without linear recourse there are no duals to search over or to make cuts from.
        self._linear = form.has_linear_recourse

    def is_complete(self, region: Region) -> bool:
        """Whether `prove` can bound the cost in this region."""
        if self._problem.form.is_piecewise_maximum:
            return True
        candidates = self._candidates(region)
        return candidates.complete or candidates.round

    def is_complete_everywhere(self) -> bool:
        return all(map(self.is_complete, self._problem.regions))

    def is_quick(self, region: Region) -> bool:
        """Whether `prove` takes little longer than `guess`."""
        few = max(FEW, 2 * len(region.centre) + 1)
        return self._problem.form.is_piecewise_maximum or self._candidates(region).at_most(few)

    def guess(self, region: Region) -> WorstPoint:
        """Local search from three starts. Each step maximises the cost's linearisation."""
        rising = (self._harmful.positive | ~self._harmful.negative) * 2.0 - 1
        falling = (self._harmful.negative | ~self._harmful.positive) * -2.0 + 1
        starts = [region.steepest(slopes * self._problem.moving) for slopes in (rising, falling)]
        best = self._climb(region, region.centre)
        for start in starts:
            if best.cost < math.inf:
                best = _worse(best, self._climb(region, start))
        return WorstPoint(best.point, best.cost)

    def prove(
        self, region: Region, seconds: float = math.inf, allowed: float = math.inf
    ) -> WorstPoint:
        """The worst point. A mixed-integer search settles for a bound after `seconds`.

        Points that are tried one by one give a cut where they cost more than `allowed`.
        """
        if self._problem.form.is_piecewise_maximum:
            points = [region.steepest(-piece) for piece in self._recourse.technology.toarray()]
            return self._try(region, (Patch(point, point) for point in [region.centre, *points]))
        candidates = self._candidates(region)
        if candidates.round:
            return self._search_round(region, candidates, seconds)
        if not candidates.complete:
            return self.guess(region)
        if not (candidates.only_choices and self._linear) or candidates.choices.size() <= FEW:
            return self._try(region, candidates.patches(), allowed)
        guess = self.guess(region)
        best, upper_bound = Response(guess.cost, guess.point), -math.inf
        free = region.pinned(region.centre, self._problem.free)
        soft_deadline = Deadline(min(seconds, self._deadline.remaining))
        if best.cost < math.inf:
            for point, bound in candidate_points(
                self._recourse, free, candidates.choices, guess.cost, self._deadline, soft_deadline
            ):
                best, upper_bound = (
                    _worse(best, self._value(region, point)),
                    max(upper_bound, bound),
                )
                if best.cost == math.inf:
                    break
        return WorstPoint(best.point, best.cost, max(upper_bound, best.cost))

    def _search_round(self, region: Region, candidates: Candidates, seconds: float) -> WorstPoint:
        guess, soft_deadline = self.guess(region), Deadline(min(seconds, self._deadline.remaining))
        best, upper_bound = Response(guess.cost, guess.point), -math.inf
        held = np.zeros(len(region.centre), dtype=bool)
        for ball in candidates.round_balls():
            best, bound = search_round_ball(
                ball,
                lambda point: self._respond(region, point),
                lambda point: self._shortfall.respond(region.pinned(point, held), self._deadline),
                best,
                soft_deadline,
            )
            upper_bound = max(upper_bound, bound)
        return WorstPoint(best.point, best.cost, max(upper_bound, best.cost))

    @cached_property
    def _shortfall(self) -> RecourseSolver:
        return RecourseSolver(shortfall_form(self._problem.form), self._recourse.x)

    def _candidates(self, region: Region) -> Candidates:
        return Candidates(self._problem, region, self._harmful)

    def _try(
        self, region: Region, patches: Iterable[Patch], allowed: float = math.inf
    ) -> WorstPoint:
        best, upper_bound = Response(-math.inf, region.centre), -math.inf
        cuts: list[np.ndarray] = []
        for patch in patches:
            best = _worse(best, response := self._value(region, patch.end))
            wanted = allowed < response.cost < math.inf and len(cuts) < FEW
            if wanted and self._linear and not self._problem.free.any():
                cuts.append(self._recourse.cut(response.point, response.cost))
            if patch.start is not patch.end and best.cost < math.inf:
                tolerance = _RELATIVE_TOLERANCE * abs(best.cost) + 1e-9
                best, bound = search_patch(
                    patch, lambda p: self._respond(region, p), best, tolerance
                )
                upper_bound = max(upper_bound, bound)
            if best.cost == math.inf:
                break
        return WorstPoint(best.point, best.cost, max(upper_bound, best.cost), cuts)

    def _climb(self, region: Region, start: np.ndarray) -> Response:
        response = self._respond(region, start)
        for _ in range(_CLIMBING_STEPS):
            if response.slopes is None:
                break
            target = region.steepest(response.slopes)
            if response.slopes @ (target - response.point) <= 1e-10 * abs(response.cost):
                break
            further = self._respond(region, target)
            if further.cost <= response.cost:
                break
            response = further
        return response

    def _respond(self, region: Region, point: np.ndarray) -> Response:
        return self._recourse.respond(region.pinned(point, self._problem.free), self._deadline)

    def _value(self, region: Region, point: np.ndarray) -> Response:
        """As `_respond`, but quicker where the cost is all that is needed."""
        if self._problem.free.any():
            return self._respond(region, point)
        return Response(self._recourse.cost_at(point, self._deadline), point)


def _worse(one: Response, other: Response) -> Response:
    return other if other.cost > one.cost else one
