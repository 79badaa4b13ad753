import math

import numpy as np
import pytest

from drtsp._config.loading import load_config
from drtsp._intervals import mean_interval, t_interval
from drtsp._study.cells import Cell, scored
from drtsp._study.choosing import paper_radius
from drtsp._study.problems import load_problem
from drtsp._study.rows import ResultRow
from drtsp.solver import Status


def test_interval_matches_a_hand_calculation():
    half_width = 4.302653 / math.sqrt(3)  # t at 97.5% with 2 degrees of freedom; s = 1
    expected = (2, 2 - half_width, 2 + half_width)
    assert mean_interval(np.array([1.0, 2, 3]), 0.95) == pytest.approx(expected)


def test_one_value_has_a_mean_and_no_interval():
    assert mean_interval(np.array([4.0]), 0.95) == pytest.approx(
        (4, math.nan, math.nan), nan_ok=True
    )


@pytest.mark.parametrize(
    ("values", "upper_ends", "radius"),
    [
        ([7288.04, 7998.84, 8344.45], [7379.25, 7862.95, 7862.95], 0.02),
        ([7288.04, 7453.31, 7618.58], [7379.25] * 3, 0.02),
        ([7498.95, 7672.22, 7845.49, 8018.76, 8192.03], [7946.76] * 5, 0.06),
        ([7498.95], [7946.76], None),
    ],
)
def test_the_rule_on_the_papers_own_table(values, upper_ends, radius):
    rows = [
        ResultRow(
            Status.OPTIMAL,
            value,
            value,
            {"4": 1.0},
            replication=0,
            model="30",
            disruption_probability=None,
            theta=k / 50,
            ci_high=high,
        )
        for k, (value, high) in enumerate(zip(values, upper_ends, strict=True))
    ]
    assert paper_radius(rows) == radius


def test_the_interval_covers_a_known_mean_about_95_times_in_100():
    problem = load_problem(load_config("table2"))
    instance, sites, p = problem.instance, {"5": 1.0, "23": 1.0, "32": 1.0, "41": 1.0}, 0.05
    is_open = np.isin(instance.sites, list(sites))
    # A customer pays its k-th nearest open site if that one works and the nearer ones do not.
    nearest_first = np.sort(instance.unit_cost[:, is_open], axis=1)
    unit_cost = nearest_first @ ((1 - p) * p ** np.arange(4)) + instance.emergency_cost * p**4
    truth = instance.fixed_cost[is_open].sum() + 0.525 * unit_cost.sum()
    covered = []
    for replication in range(1000):
        costs = problem.costs(sites, problem.samples("test", replication, p))
        cell = scored(Cell(Status.OPTIMAL), costs)
        low, high = t_interval(cell.test_mean, cell.test_std, cell.test_size, 0.95)
        covered.append(low <= truth <= high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.025)
