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
    """The smallest θ whose optimal value is above its own interval.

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
    """Sees nothing of the test samples, which are kept to score the choice."""
    usable = [
        row
        for row in rows
        if row.decision is not None and row.theta in scores and scores[row.theta].cost < math.inf
    ]
    if settings.goal == "cost":
        least = min((scores[row.theta].cost for row in usable), default=math.nan)
        return min((r.theta for r in usable if covers(least, scores[r.theta].cost)), default=None)
    # Building nothing keeps any promise, which is no reason to recommend it.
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
    """The standard error of the validated margin as a forecast of the final one, for σ = 1.

    The margin is objective minus cost. To first order, the final objective carries 1/N of each
    sample's noise, and the validated margin carries the weights below, which sum to 0. In
    k-fold they vanish, as each sample trains as much as it validates.
    """
    weights, validated = np.zeros(count), 0
    for fold in range(validation.folds or 1):
        kept, held_back = validation.cut(np.arange(count), fold)
        weights[kept] += len(held_back) / len(kept)
        weights[held_back] -= 1
        validated += len(held_back)
    return math.sqrt(1 / count + float(weights @ weights) / validated**2)
