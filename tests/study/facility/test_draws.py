import numpy as np
import pytest

from drtsp._config.loading import load_config
from drtsp._study.problems import load_problem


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


def drawn(*overrides, size=20_000):
    config = load_config("table2", ["samples.disruption_probability=0", *overrides])
    problem = load_problem(config)
    return problem.samples("train", 0, problem.probabilities[0], size)


def test_a_larger_draw_begins_with_the_smaller():
    events = "samples.regional_events={probability: 0.3, radius: 500, severity: 0.5}"
    small, large = drawn(events, size=10), drawn(events, size=30)
    assert np.array_equal(small.up, large.up[:10])
    assert np.array_equal(small.demand, large.demand[:10])


def test_each_site_may_have_its_own_probability():
    down = 1 - drawn("samples.disruption_probability={1: 0.5, 3: 0, default: 0.1}").up.mean(axis=0)
    assert down[:4] == pytest.approx([0.5, 0.1, 0, 0.1], abs=0.012)


def test_the_sites_table_may_give_the_probabilities(tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("id,fixed_cost,x,y,disruption_probability\na,1,0,0,0.3\nb,1,1,1,0.05\n")
    up = drawn(f"instance.sites={sites}", "samples.disruption_probability=instance").up
    assert up.mean(axis=0) == pytest.approx([0.7, 0.95], abs=0.012)


def test_a_regional_event_takes_its_sites_down_together():
    down = 1 - drawn("samples.regional_events={probability: 0.2, sites: [1, 2], severity: 0.5}").up
    assert down[:, :2].mean(axis=0) == pytest.approx([0.1, 0.1], abs=0.008)
    assert (down[:, 0] * down[:, 1]).mean() == pytest.approx(0.2 * 0.5**2, abs=0.006)
    assert not down[:, 2:].any()


@pytest.mark.parametrize(("radius", "struck"), [(150, [1]), (180, [1, 39])])
def test_a_radius_is_in_kilometres_on_the_globe(radius, struck):
    """Carson City, site 39, is 163 km from Sacramento, site 1."""
    up = drawn(
        f"samples.regional_events={{probability: 1, sites: [1], radius: {radius}}}", size=3
    ).up
    assert [list(np.flatnonzero(row == 0) + 1) for row in up] == [struck] * 3


def test_resampling_keeps_each_row_of_a_history_whole(tmp_path):
    (tmp_path / "sites.csv").write_text("id,fixed_cost,x,y\na,1,0,0\nb,1,1,1\n")
    (tmp_path / "past.csv").write_text("up_a,up_b,demand_a,demand_b\n0,0,9,8\n1,1,1,2\n1,1,1,2\n")
    samples = drawn(f"instance.sites={tmp_path}/sites.csv", f"samples.history={tmp_path}/past.csv")
    seen, counts = np.unique(np.hstack([samples.up, samples.demand]), axis=0, return_counts=True)
    assert seen.tolist() == [[0, 0, 9, 8], [1, 1, 1, 2]]
    assert counts[0] / counts.sum() == pytest.approx(1 / 3, abs=0.012)


def test_a_common_factor_moves_all_demands_and_no_other_draw():
    outages = "samples.disruption_probability=0.1"
    plain, moved = drawn(outages), drawn(outages, "samples.demand_factor={lognormal: 0.4}")
    factor = moved.demand / plain.demand
    assert np.array_equal(plain.up, moved.up)
    assert np.allclose(factor, factor[:, :1])
    assert (factor.mean(), np.log(factor).std()) == pytest.approx((1, 0.4), abs=0.01)
    assert abs(np.corrcoef(factor[:, 0], plain.demand[:, 0])[0, 1]) < 0.03


def test_the_scale_std_counts_the_common_factor():
    overrides = ["samples.demand_factor={lognormal: 0.4}", "instance.demand_scale=std"]
    scale = load_problem(load_config("table2", overrides)).instance.demand_scale
    assert scale == pytest.approx(drawn(*overrides).demand.std(), rel=0.01)
