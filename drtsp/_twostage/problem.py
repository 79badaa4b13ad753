"""One instance of (1): a model, its samples and the ball around them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from drtsp._risk import MEAN, CVaR, checked_risk, probabilities
from drtsp._twostage.ball import Ball, ParameterSupport, Region
from drtsp._twostage.form import StandardForm
from drtsp._twostage.signs import Interval, Signs, entry_signs, exposure_signs, harmful_moves


@dataclass(frozen=True)
class TwoStageProblem:
    """A standard form, with (N, m) `samples` and their (N,) probabilities `weights`.

    The user declared `integral` and `piecewise`; we do not check them.
    """

    form: StandardForm
    ball: Ball
    samples: np.ndarray
    weights: np.ndarray
    integral: bool = False
    piecewise: bool = False
    risk: CVaR = MEAN

    @staticmethod
    def of(
        form: StandardForm,
        support: ParameterSupport,
        samples: np.ndarray,
        theta: float,
        norm: float,
        weights: ArrayLike | None = None,
        risk: CVaR | None = None,
    ) -> "TwoStageProblem":
        probability = probabilities(weights, len(samples))
        support.check(samples, form.parameters, limits=probability[:, None] > 0)
        ball = Ball(theta, norm, support.fitted(samples, None if weights is None else probability))
        return TwoStageProblem(form, ball, samples, probability, risk=checked_risk(risk))

    def weighted_only(self) -> "TwoStageProblem":
        """The same problem without the samples of weight 0, which need not even be feasible."""
        kept = self.weights > 0
        if kept.all():
            return self
        return replace(self, samples=self.samples[kept], weights=self.weights[kept])

    def merged(self) -> "TwoStageProblem":
        """The same problem with each distinct sample of positive weight once."""
        kept = self.weighted_only()
        samples, groups = np.unique(kept.samples, axis=0, return_inverse=True)
        return replace(self, samples=samples, weights=np.bincount(groups.ravel(), kept.weights))

    @cached_property
    def regions(self) -> list[Region]:
        """The ball around each sample, cut by the support."""
        return [self.ball.around(sample, self.form.in_use) for sample in self.samples]

    @cached_property
    def boxes(self) -> Interval:
        """The (N, m) lowest and highest values of each parameter around each sample."""
        support, every = self.ball.support, self.ball.around(self.samples, self.form.in_use)
        lowest = np.maximum(self.samples - every.down, support.lower)
        return lowest, np.minimum(self.samples + every.up, support.upper)

    @cached_property
    def ranges(self) -> Interval:
        """The lowest and highest values of each parameter in any ball."""
        return self.boxes[0].min(axis=0), self.boxes[1].max(axis=0)

    @cached_property
    def movable(self) -> np.ndarray:
        """The parameters that can move around some sample."""
        return np.asarray(self.ball.around(self.samples, self.form.in_use).moving.any(axis=0))

    @property
    def binary(self) -> np.ndarray:
        return self.ball.support.binary

    @cached_property
    def moving(self) -> np.ndarray:
        """The parameters that can move and that the recourse problem depends on."""
        return self.movable & (self.form.in_rows | self.form.in_objective)

    @cached_property
    def free(self) -> np.ndarray:
        """The continuous parameters that are only in the objective.

        Their worst case is a dual-norm penalty (Theorem 2), so no search needs to fix them.
        """
        return self.moving & ~self.binary & ~self.form.in_rows & self.form.has_linear_recourse

    @cached_property
    def row_signs(self) -> Signs:
        return entry_signs(self.form, self.form.rows)

    @cached_property
    def robust_row_signs(self) -> Signs:
        return entry_signs(self.form, self.form.robust_rows)

    @cached_property
    def cost_signs(self) -> Signs:
        return exposure_signs(self.form)

    @cached_property
    def harmful(self) -> Signs:
        """Which parameters can raise some decision's cost by rising, and which by falling."""
        return harmful_moves(self.form, self.row_signs, self.cost_signs)

    def first_of(self, parameters: np.ndarray) -> str:
        """The name of the first parameter in a mask, quoted, and how many more there are."""
        name, more = self.form.parameters[int(parameters.argmax())], int(parameters.sum()) - 1
        return f"'{name}'" + (f" (and {more} more)" if more else "")
