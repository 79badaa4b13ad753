import numpy as np
import pytest

from drtsp.config.loading import load_config
from drtsp.study.problems import load_problem


def draw(role, *overrides, replication=0):
    return load_problem(load_config("table2", overrides)).samples(role, replication, 0.05)


def test_a_draw_does_not_change_with_the_grid():
    other = draw("train", "theta=1", "models=30", "samples.disruption_probability=[0.3, 0.05]")
    assert np.array_equal(draw("train").up, other.up)
    assert np.array_equal(draw("train").demand, other.demand)


def test_roles_seeds_and_replications_are_independent():
    first = draw("train")
    for other in (draw("test"), draw("train", "samples.seed=2"), draw("train", replication=1)):
        assert abs(np.corrcoef(first.demand.ravel(), other.demand.ravel())[0, 1]) < 0.05
        assert abs(np.corrcoef(first.up.ravel(), other.up.ravel())[0, 1]) < 0.05


def test_draws_follow_the_stated_distribution():
    samples = draw("train", "samples.train=4000")
    assert samples.up.mean() == pytest.approx(0.95, abs=0.002)
    assert samples.demand.mean() == pytest.approx(0.525, abs=0.002)
    assert 0.05 <= samples.demand.min() < samples.demand.max() <= 1
