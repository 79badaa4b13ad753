"""Run this module for the table of coverage in docs/risk.md."""

import math

import numpy as np
import pytest
from scipy import stats

from drtsp import CVaR
from drtsp._study.cells import Cell, scored
from drtsp._study.choosing import validation_score
from drtsp._study.estimates import estimate_mean, estimate_risk, exceedance
from drtsp._study.statistics import chance_of_cover
from drtsp.solver import Status


class RareShocks:
    """Uniform from 0 to 1, but in 2% of samples 1 plus an exponential cost of mean 20."""

    def ppf(self, share):
        return np.where(share < 0.98, share / 0.98, 1 - 20 * np.log((1 - share) / 0.02))


LAWS = {
    "normal": stats.norm(),
    "lognormal, σ = 0.5": stats.lognorm(0.5),
    "lognormal, σ = 1": stats.lognorm(1),
    "rare shocks": RareShocks(),
}


def coverage(law, weight, size, draws):
    """The true value is the integral of the quantile function."""
    quantiles = law.ppf((np.arange(1_000_000) + 0.5) / 1_000_000)
    true = (1 - weight) * quantiles.mean() + weight * quantiles[900_000:].mean()
    samples = law.ppf(np.random.default_rng(size).random((draws, size)))
    ends = [estimate_risk(CVaR(0.9, weight), row, None).interval(size, 0.95) for row in samples]
    return np.mean([low <= true <= high for low, high in ends])


@pytest.mark.parametrize(
    ("law", "weight", "size"),
    [("normal", 1, 100), ("lognormal, σ = 1", 0.5, 200), ("rare shocks", 1, 1000)],
)
def test_the_interval_covers_the_true_risk(law, weight, size):
    assert 0.92 <= coverage(LAWS[law], weight, size, 600) <= 0.98


def test_the_chance_of_cover_agrees_with_the_interval():
    risk = estimate_risk(CVaR(0.8), np.random.default_rng(1).lognormal(size=100), None)
    chances = [
        chance_of_cover(end, risk.value, risk.std / 10, 100, risk.skewness)
        for end in risk.interval(100, 0.9)
    ]
    assert chances == pytest.approx([0.05, 0.95])


def test_a_thin_tail_or_weights_give_no_interval():
    costs = np.arange(50.0)
    assert np.isfinite(estimate_risk(CVaR(0.9), costs, None).interval(50, 0.95)).all()
    assert np.isnan(estimate_risk(CVaR(0.91), costs, None).interval(50, 0.95)).all()
    assert np.isnan(estimate_risk(CVaR(0.5), costs, np.ones(50)).interval(50, 0.95)).all()


def test_a_sample_of_weight_zero_does_not_count():
    costs, weights = np.array([1, math.inf, 5]), np.array([3, 0, 1])
    cell = scored(Cell(Status.OPTIMAL), costs, weights, CVaR(0.5))
    assert (cell.test_mean, cell.test_risk, cell.test_infeasible) == pytest.approx((2, 3, 0))
    assert estimate_mean(costs, weights)[1] == pytest.approx(np.std([1, 1, 1, 5]))
    assert np.allclose(exceedance(costs, weights), [(1, 1), (5, 0.25)])


def test_validation_takes_the_tail_of_all_folds_together():
    folds = [
        scored(Cell(Status.OPTIMAL, 9.0, held_back_costs=costs), np.array(costs), None, CVaR(0.5))
        for costs in ((1.0, 2.0), (7.0, 9.0))
    ]
    assert validation_score(folds, 0.5, CVaR(0.5)).cost == pytest.approx(8)


def test_a_long_curve_is_thinned_and_keeps_both_ends():
    costs = np.random.default_rng(2).normal(size=5000)
    points = exceedance(costs, None)
    assert len(points) <= 200
    assert (points[0][0], points[-1][0]) == (costs.min(), costs.max())
    assert [share for _, share in points] == pytest.approx([np.mean(costs >= c) for c, _ in points])


if __name__ == "__main__":
    for name, law in LAWS.items():
        cells = (
            ", ".join(f"{coverage(law, weight, size, 2000):.0%}" for weight in (1, 0.5))
            for size in (50, 100, 200, 1000)
        )
        print(f"| {name} | {' | '.join(cells)} |")
