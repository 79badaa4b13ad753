"""The recourse problems of many scenarios, as one matrix and the data that set them apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.form import StandardForm
from drtsp._twostage.problem import TwoStageProblem


@dataclass(frozen=True)
class Subproblems:
    """Scenario s is the form's recourse with `row_points[s]` in T(x) ξ and `cost_points[s]` in Q.

    `matrix` is on (1, x, y, z). It starts with the form's rows; its other rows and the columns
    z ≥ 0, which cost `penalties[s]`, price the worst move of the objective's parameters.
    """

    form: StandardForm
    matrix: Any
    row_points: np.ndarray
    cost_points: np.ndarray
    penalties: np.ndarray

    def __len__(self) -> int:
        return len(self.row_points)

    @staticmethod
    def at(form: StandardForm, points: np.ndarray) -> "Subproblems":
        return Subproblems(form, form.rows.matrix, points, points, np.zeros((len(points), 0)))

    @staticmethod
    def over(problem: TwoStageProblem, regions: Sequence[Region]) -> "Subproblems | None":
        """What `DeterministicEquivalent.add` builds for each region; None if matrices differ."""
        form, some = problem.form, regions[0]
        centres = np.array([region.centre for region in regions])
        moving = np.any([region.moving for region in regions], axis=0)
        if not (moving & (form.in_rows | form.in_objective)).any():
            return Subproblems.at(form, centres)
        up, down = np.array([region.reach() for region in regions]).transpose(1, 0, 2)
        rows, signs = form.rows, problem.row_signs

        def parameters_of(entries: np.ndarray) -> np.ndarray:
            return moving & (np.bincount(rows.entry_parameters, entries, len(moving)) > 0)

        equal = rows.equal[rows.entry_rows]
        rising, falling = (parameters_of(sign | equal) for sign in signs.opposite())
        if (rising & falling).any() or ((rising | falling).any() and math.isfinite(some.norm)):
            return None
        corners = replace(
            Subproblems.at(form, centres), row_points=centres + up * rising - down * falling
        )
        priced, signs = moving & form.in_objective, problem.cost_signs
        radii: list[float] | None = None
        if math.isinf(some.norm) or priced.sum() <= 1:
            alone = priced & ~(signs.positive & signs.negative)
            corners = replace(
                corners, cost_points=centres + np.where(signs.positive, up, -down) * alone
            )
            priced = priced & ~alone
        elif some.binary[priced].all():
            radii = [region.flips for region in regions]
        elif some.norm == 1 and not some.binary[priced].any():
            radii = [region.radius for region in regions]
        else:
            return None
        scale = np.where(some.binary, 1.0, some.scale)
        return corners._penalised(priced, up, down, radii, scale) if priced.any() else corners

    def _penalised(
        self,
        priced: np.ndarray,
        up: np.ndarray,
        down: np.ndarray,
        radii: Sequence[float] | None,
        scale: np.ndarray,
    ) -> "Subproblems":
        """The dual of the best move in a box, within a 1-norm ball if there are `radii`."""
        from scipy.sparse import block_array, eye_array, hstack, vstack

        slopes = self.form.exposure[np.flatnonzero(priced)]
        prices, penalties = eye_array(2 * priced.sum()), [up[:, priced], down[:, priced]]
        if radii is not None:
            prices = hstack([prices, np.tile(1 / scale[priced], 2)[:, None]])
            penalties.append(np.array(radii)[:, None])
        matrix = block_array([[self.matrix, None], [vstack([-slopes, slopes]), prices]])
        return replace(self, matrix=matrix.tocsr(), penalties=np.hstack(penalties))
