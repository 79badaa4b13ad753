"""Pick one radius from the grid: by the paper's rule, or by validation."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from drtsp._config.choice import ChoiceConfig
from drtsp._risk import CVaR
from drtsp._study.cells import Cell
from drtsp._study.estimates import estimate_risk
from drtsp._study.rows import ResultRow
from drtsp._study.splits import Validation
from drtsp._study.statistics import chance_of_cover, covers


@dataclass(frozen=True)
class Score:
    """What validation says of one radius: its mean cost or risk, and its estimated reliability."""

    cost: float
    reliability: float


def paper_radius(rows: Iterable[ResultRow]) -> float | None:
    """The paper's rule: the smallest θ whose objective is above the interval of its test cost.

    As in the paper, a cell that builds nothing has no interval and does not count.
    """
    return min(
        (
            row.theta
            for row in rows
            if row.proved
            and not row.builds_nothing
            and not math.isnan(row.highest_test_risk)
            and not covers(row.highest_test_risk, row.objective)
        ),
        default=None,
    )


def validated_radius(
    rows: Sequence[ResultRow], scores: dict[float, Score], settings: ChoiceConfig
) -> float | None:
    """The radius that validation picks. It ignores the test samples, which score the choice."""
    usable = [
        row
        for row in rows
        if row.decision is not None and row.theta in scores and scores[row.theta].cost < math.inf
    ]
    if settings.goal == "cost":
        least = min((scores[row.theta].cost for row in usable), default=math.nan)
        return min((r.theta for r in usable if covers(least, scores[r.theta].cost)), default=None)
    # A cell that builds nothing is always reliable, but that is no reason to recommend it.
    usable = [row for row in usable if not row.builds_nothing] or usable
    reliable = (
        row.theta for row in usable if scores[row.theta].reliability >= settings.reliability
    )
    return min(reliable, default=None)


def validation_score(folds: Sequence[Cell], noise: float, risk: CVaR | None = None) -> Score | None:
    """Pool the folds; None if one has no scored decision. `noise` is from `relative_noise`."""
    if any(math.isnan(fold.test_mean) for fold in folds):
        return None
    if any(math.isinf(fold.test_mean) for fold in folds):
        return Score(math.inf, 0.0)
    sizes, means, stds, objectives = np.array(
        [(fold.test_size, fold.test_mean, fold.test_std, fold.objective) for fold in folds]
    ).T
    count = int(sizes.sum())
    cost, objective = float(sizes @ means / count), float(sizes @ objectives / count)
    squares = (sizes - 1) @ np.nan_to_num(stds) ** 2 + sizes @ (means - cost) ** 2
    std = math.sqrt(squares / max(count - 1, 1))
    skewness = 0.0
    if risk:
        pooled = np.concatenate([fold.held_back_costs for fold in folds])
        cost, std, skewness = estimate_risk(risk, pooled, None)
    return Score(cost, chance_of_cover(objective, cost, std * noise, count, skewness))


def relative_noise(validation: Validation, count: int) -> float:
    """The standard error of validation's forecast of objective minus true cost, for σ = 1.

    To first order, each sample's noise enters the final objective with weight 1/N, and enters the
    forecast with the `weights` below, which sum to 0. In k-fold validation all of those are 0,
    because each sample counts as much in training as in validation.
    """
    weights, validated = np.zeros(count), 0
    for fold in range(validation.folds or 1):
        kept, held_back = validation.cut(np.arange(count), fold)
        weights[kept] += len(held_back) / len(kept)
        weights[held_back] -= 1
        validated += len(held_back)
    return math.sqrt(1 / count + float(weights @ weights) / validated**2)
