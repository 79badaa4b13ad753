import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.problem import Answer
from drtsp.solver import Status
from tests.study.running import rows

STUDY = {
    "instance": {"sites": "sites.csv", "emergency_cost": 30},
    "samples": {"train": [4, 9], "test": 50, "disruption_probability": 0.15},
    "models": 30,
    "theta": [0, 0.4],
    "replications": 12,
}


@pytest.fixture(autouse=True)
def sites(drtsp):
    Path("sites.csv").write_text("id,fixed_cost,x,y\na,3,0,0\nb,4,5,0\nc,5,0,7\nd,3,2,2\n")


def test_the_summary_agrees_with_scipy_on_the_rows(run_config):
    results = run_config(STUDY)
    assert len(results) == 48

    def cells(line, theta=None):
        place = line["train_size"], theta or line["theta"]
        return [row for row in results if (row["train_size"], row["theta"]) == place]

    def column(cells, name):
        return np.array([float(row[name]) for row in cells])

    summary = rows(Path("out"), "summary.csv")
    assert len(summary) == 4
    for line in summary:
        costs = column(cells(line), "test_mean")
        covered = int((column(cells(line), "objective") >= costs).sum())
        expected = {"test_mean": costs.mean(), "test_std": costs.std(ddof=1)}
        expected["reliability"] = covered / 12
        ends = stats.binomtest(covered, 12).proportion_ci()
        expected["reliability_low"], expected["reliability_high"] = ends
        if line["theta"] != "0.0":
            ends = stats.ttest_rel(
                costs, column(cells(line, "0.0"), "test_mean")
            ).confidence_interval()
            expected["difference_low"], expected["difference_high"] = ends
        assert {name: float(line[name]) for name in expected} == pytest.approx(expected)
    frequencies = rows(Path("out"), "open_frequency.csv")
    assert any(0 < float(line["frequency"]) < 1 for line in frequencies)
    for line in frequencies:
        opened = [line["id"] in row["open_sites"].split("|") for row in cells(line)]
        assert float(line["frequency"]) == pytest.approx(np.mean(opened))


def test_the_sample_average_is_the_baseline_even_off_the_grid(run_config):
    small = STUDY | {"replications": 4}
    run_config(small, out="with")
    assert len(run_config(small | {"theta": 0.4}, out="without")) == 8
    expected = [row["difference"] for row in rows(Path("with"), "summary.csv")][1::2]
    assert [row["difference"] for row in rows(Path("without"), "summary.csv")] == expected


def test_an_infeasible_test_sample_is_never_averaged_away(run_config, monkeypatch):
    monkeypatch.setattr(FacilityProblem, "costs", lambda *_: np.array([1, 2, math.inf]))
    for row in run_config(STUDY | {"replications": 2}):
        assert (row["test_mean"], row["ci_high"], row["test_infeasible"]) == ("inf", "", "1")
    for line in rows(Path("out"), "summary.csv"):
        assert (line["test_mean"], line["reliability"], line["chosen"]) == ("inf", "0.0", "0")
    page = Path("out/results.md").read_text(encoding="utf-8")
    assert "1 of 3 infeasible" in page
    assert "no feasible recourse" in page


@pytest.mark.parametrize("replications", [1, 2])
def test_a_bound_never_reads_as_an_optimum(run_config, drtsp, monkeypatch, replications):
    answer = Answer(Status.OPTIMAL, 987.0, 5.0, {"a": 1.0}, exact=False)
    monkeypatch.setattr(FacilityProblem, "solve", lambda *_: answer)
    results = run_config(STUDY | {"replications": replications}, code=1)
    assert {row["exact"] for row in results} == {"false"}
    assert {row["theta"] for row in rows(Path("out"), "choices.csv")} == {""}
    finished = drtsp("report", "out", "--no-plots")
    assert finished.code == 1
    markdown, latex = (Path(f"out/results.{kind}").read_text("utf-8") for kind in ("md", "tex"))
    for text, mark in ((finished.out, "≤"), (markdown, "≤"), (latex, r"$\le$")):
        assert text.count("987.00") == text.count(f"{mark} 987.00") > 0
