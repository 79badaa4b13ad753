import math
from pathlib import Path

import numpy as np
import pytest

from drtsp import facility
from drtsp._config.choice import ChoiceConfig
from drtsp._study.cells import Cell, scored
from drtsp._study.choosing import Score, relative_noise, validated_radius, validation_score
from drtsp._study.rows import ResultRow
from drtsp._study.splits import Validation, fold_samples
from drtsp._study.stored_study import Curve, Sweep
from drtsp._study.summary import typical_choice
from drtsp.solver import Status
from tests.study.running import rows

SCHEMES = [
    Validation(5, None, False),
    Validation(4, None, True),
    Validation(None, 0.25, False),
    Validation(None, 0.25, True),
]


def folds_of(values, validation):
    return [fold_samples(values, validation, k, 1, 0) for k in range(validation.folds or 1)]


def row_at(theta, decision):
    place = {"replication": 0, "model": "30", "disruption_probability": None, "theta": theta}
    return ResultRow(Status.OPTIMAL, decision=decision, **place)


@pytest.mark.parametrize("validation", SCHEMES)
@pytest.mark.parametrize("count", [5, 23])
def test_no_fold_is_scored_on_what_it_trained_on(validation, count):
    folds = folds_of(np.arange(count), validation)
    for kept, held_back in folds:
        assert len(kept) and len(held_back) and not set(kept) & set(held_back)
        assert not validation.ordered or kept.max() < held_back.min()
    if validation == SCHEMES[0]:
        assert sorted(np.concatenate([held_back for _, held_back in folds])) == list(range(count))


@pytest.mark.parametrize("validation", SCHEMES[:3])
def test_a_required_reliability_is_met_about_that_often(validation):
    """The cost is the sample itself, with mean 0, so the objective is its mean plus θ."""
    random, count, held = np.random.default_rng(1), 60, []
    noise = relative_noise(validation, count)
    for _ in range(500):
        costs = random.normal(size=count)
        folds = [
            scored(Cell(Status.OPTIMAL, kept.mean()), held_back)
            for kept, held_back in folds_of(costs, validation)
        ]
        # Negative radii too, so that the least θ on the grid does not pad the margin.
        low, high = -2.0, 2.0
        for _ in range(9):
            theta = (low + high) / 2
            moved = [Cell(**vars(fold) | {"objective": fold.objective + theta}) for fold in folds]
            reliable = validation_score(moved, noise).reliability >= 0.9
            low, high = (low, theta) if reliable else (theta, high)
        held.append(costs.mean() + high >= 0)
    assert np.mean(held) == pytest.approx(0.9, abs=0.04)


def test_each_goal_picks_its_radius():
    grid = [row_at(0, {"a": 1}), row_at(1, {"a": 1}), row_at(2, {"b": 1}), row_at(3, {})]
    scores = {0: Score(math.inf, 0), 1: Score(5, 0.7), 2: Score(5, 0.92), 3: Score(99, 1)}

    def pick(**settings):
        return validated_radius(grid, scores, ChoiceConfig(method="kfold", **settings))

    assert (pick(), pick(reliability=0.9), pick(reliability=0.95)) == (1, 2, None)


@pytest.fixture
def history(drtsp):
    random = np.random.default_rng(3)
    table = np.hstack([random.random((40, 3)) > 0.2, random.uniform(0.1, 1, (40, 3))])
    Path("sites.csv").write_text("id,fixed_cost,x,y\na,3,0,0\nb,4,5,0\nc,5,0,7\n")
    save(table)
    return table


def save(table):
    header = "up_a,up_b,up_c,demand_a,demand_b,demand_c"
    np.savetxt("history.csv", table, "%.17g", ",", header=header, comments="")


def study(**choice):
    return {
        "instance": {"sites": "sites.csv", "emergency_cost": 20},
        "samples": {"train": "history.csv", "test_share": 0.25, "split": "ordered"},
        "models": 30,
        "theta": [0, 0.3, 0.9],
        "choose_theta": choice,
    }


def test_ordered_holdout_matches_a_direct_calculation(run_config, history):
    results = run_config(study(method="holdout", validation_share=0.2))
    points = np.array([[0, 0], [5, 0], [0, 7]])
    instance = facility.Instance("abc", [3, 4, 5], np.hypot(*(points[:, None] - points).T), 20)
    samples = facility.Samples(history[:, :3], history[:, 3:])

    def cost(theta, kept, held_back):
        sites = facility.solve(30, instance, samples[kept], theta).open_sites
        return facility.realised_costs(instance, samples[held_back], sites).mean()

    validated = {theta: cost(theta, slice(24), slice(24, 30)) for theta in (0, 0.3, 0.9)}
    found = [float(row["validation_cost"]) for row in rows(Path("out"), "validation.csv")]
    assert found == pytest.approx(list(validated.values()))
    (choice,) = rows(Path("out"), "choices.csv")
    theta = min(validated, key=validated.get)
    assert float(choice["theta"]) == theta
    assert float(choice["test_mean"]) == pytest.approx(cost(theta, slice(30), slice(30, 40)))
    assert {(row["train_size"], row["test_size"]) for row in results} == {("30", "10")}


@pytest.mark.parametrize("choice", [{"method": "kfold"}, {"method": "holdout", "reliability": 0.6}])
def test_the_test_rows_have_no_say_in_the_choice(run_config, history, choice):
    run_config(study(**choice), out="a")
    history[30:, :3], history[30:, 3:] = 0, 50
    save(history)
    run_config(study(**choice), out="b")
    assert rows(Path("a"), "validation.csv") == rows(Path("b"), "validation.csv")
    (first,), (second,) = rows(Path("a"), "choices.csv"), rows(Path("b"), "choices.csv")
    assert first["theta"] == second["theta"] != ""
    assert first["test_mean"] != second["test_mean"]


def test_it_is_said_when_no_radius_qualifies(run_config, history):
    run_config(study(method="kfold", reliability=0.999) | {"theta": 0})
    assert "no θ on the grid qualifies" in Path("out/results.md").read_text(encoding="utf-8")
    assert rows(Path("out"), "choices.csv")[0]["theta"] == ""


@pytest.mark.parametrize("test", [{"test": "copy.csv"}, {"test": 5, "history": "copy.csv"}])
def test_testing_on_the_training_file_is_called_out(run_config, history, test):
    Path("copy.csv").write_bytes(Path("history.csv").read_bytes())
    run_config(study(method="holdout") | {"samples": {"train": "history.csv", **test}})
    page = Path("out/results.md").read_text(encoding="utf-8")
    assert "no cost here is out of sample" in page
    assert "take no part" not in page


def test_a_radius_that_few_replications_choose_is_not_recommended():
    def recommended(*thetas):
        chosen = [None if theta is None else row_at(theta, {"a": 1}) for theta in thetas]
        curves = [Curve(n, {}, None, {}, True, row) for n, row in enumerate(chosen)]
        row = typical_choice(Sweep(None, 5, "30", curves))
        return row and row.theta

    assert recommended(1, 2, 1, None) == 1
    assert recommended(1, 2, None) == 2
    assert recommended(1, 2, None, None) is None
