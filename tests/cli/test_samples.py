import csv
import json
from pathlib import Path

import pytest

from tests.study.running import rows

ONE_CELL = "--set=models=30", "--set=theta=0.1", "--no-plots"
LOT_SIZING = Path(__file__).parents[2] / "examples" / "lot_sizing.yaml"
SCORES = "objective", "decision", "test_mean", "ci_low", "ci_high"


def table(text):
    return list(csv.DictReader(text.splitlines()))


def test_written_samples_give_the_run_that_drew_them(drtsp):
    events = "--set=samples.regional_events={probability: 0.1, radius: 600}"
    assert drtsp("sample", "table2", "--probability=0.05", events, "--out=draws").code == 0
    files = "--set=samples.train=draws/train.csv", "--set=samples.test=draws/test.csv"
    assert drtsp("run", "table2", *ONE_CELL, *files, "--out=read").code == 0
    assert drtsp("run", "table2", *ONE_CELL, events, "--out=drawn").code == 0
    (read,), (_, drawn) = rows(Path("read")), rows(Path("drawn"))
    assert [read[column] for column in SCORES] == [drawn[column] for column in SCORES]
    assert read["disruption_probability"] == ""


def test_sample_replaces_no_file_unasked(drtsp):
    command = "sample", "table2", "--probability=0.05", "--out=."
    assert drtsp(*command).code == drtsp(*command).code == 0
    before = Path("train.csv").read_bytes()
    assert drtsp(*command, "--replication=1").code == 2
    assert Path("train.csv").read_bytes() == before
    assert drtsp(*command, "--replication=1", "--force").code == 0
    assert Path("train.csv").read_bytes() != before


def test_evaluate_matches_a_hand_calculation(drtsp):
    Path("sites.csv").write_text("id,fixed_cost,x,y\na,5,0,0\nb,7,3,4\n")
    Path("seen.csv").write_text("up_a,up_b,demand_a,demand_b\n1,1,1,2\n0,1,1,1\n")
    Path("c.yaml").write_text(
        "{instance: {sites: sites.csv, emergency_cost: 10}, samples: {train: seen.csv}, theta: 0}"
    )
    for sites, mean, worst in (("a", 20, 25), ("b, a", 14.5, 17), ("a|b", 14.5, 17), ("", 25, 30)):
        (line,) = table(drtsp("evaluate", "c.yaml", "--sites", sites).out)
        assert (float(line["mean"]), float(line["worst"])) == (mean, worst)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["evaluate", "table2"], "--sites"),
        (["evaluate", "table2", "--sites=5,50"], "no site '50'"),
        (["sample", "table2", "--out=x"], "--probability"),
        (["sample", "table2", "--out=x", "--probability=0", "--set=samples.train=[5,9]"], "sizes"),
        (["report", "absent"], "not a result folder"),
    ],
)
def test_bad_requests_exit_2(drtsp, arguments, words):
    finished = drtsp(*arguments)
    assert finished.code == 2
    assert words in finished.err


def test_a_general_problem_is_validated_sampled_and_evaluated_alike(drtsp):
    small = "--set=replications=1", "--set=samples.test=20", "--set=theta=[0, 2]"
    finished = drtsp(
        "run", LOT_SIZING, *small, "--set=choose_theta=holdout", "--out=out", "--no-plots"
    )
    assert finished.code == 0
    (choice,) = rows(Path("out"), "choices.csv")
    assert choice["open_sites"] == ""
    assert drtsp("sample", LOT_SIZING, *small, "--out=draws").code == 0
    values = [f"--value={label}={value}" for label, value in json.loads(choice["decision"]).items()]
    from_file = f"--set=samples.test={Path('draws/test.csv').absolute()}"
    _, test = table(drtsp("evaluate", LOT_SIZING, *values, from_file).out)
    assert float(test["mean"]) == pytest.approx(float(choice["test_mean"]))
    assert "general problem" in drtsp("run", LOT_SIZING, "--set=models=30").err
