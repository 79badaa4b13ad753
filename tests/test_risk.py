import numpy as np
import pytest

from drtsp._risk import tail_mean


@pytest.mark.parametrize(
    ("count", "share"), [(1, 0.05), (7, 0.05), (30, 0.05), (100, 0.05), (9, 1)]
)
def test_the_tail_mean_is_rockafellar_and_uryasevs_minimum(count, share):
    costs = np.random.default_rng(count).integers(0, 40, count)
    minimum = min(level + np.maximum(costs - level, 0).mean() / share for level in costs)
    assert tail_mean(costs, share) == pytest.approx(minimum)
