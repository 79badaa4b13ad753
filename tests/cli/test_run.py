import csv
import re

import pytest


def numbers(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig") as file:
        return [{**row, "seconds": None} for row in csv.DictReader(file)]


def test_table2_is_proved_repeatable_and_laid_out_as_in_the_paper(drtsp, tmp_path):
    finished = drtsp("run", "table2", "--out", "a", "--no-plots")
    assert finished.code == 0
    assert max(map(len, finished.out.splitlines())) <= 100
    assert drtsp("run", "table2", "--out", "b", "--no-plots").code == 0
    rows = numbers(tmp_path / "a")
    assert rows == numbers(tmp_path / "b")
    assert len(rows) == 40
    for row in rows:
        assert row["status"] == "optimal"
        assert float(row["bound"]) == pytest.approx(float(row["objective"]), rel=1e-6)
    page = (tmp_path / "a/results.md").read_text(encoding="utf-8")
    assert page.count("—¹") == 9
    assert "emergency facility serves every customer" in page
    assert "0 of 49 sites are left" in page
    assert "Model (30), p = 0.05: θ = " in page


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("samples.sede=1", "sede"),
        ("theta=[-0.1]", "theta"),
        ("samples.disruption_probability=5", "samples.disruption_probability"),
        ("samples.train=absent.csv", "absent.csv"),
        ("solver.name=nonesuch", "not installed"),
        ("method=exact", "general problems"),
        ("samples.train=1000000000", "samples.train"),
        ("samples.train=[10, 1000000000]", "samples.train"),
        ("samples.test=900000", "samples.test: 900,000 samples of 98 values"),
        ("samples.test=0.2", "test_share"),
        ("samples.test_share=0.2", "should name one"),
        ("replications=100000", "replications (100,000)"),
        ("choose_theta={method: kfold, folds: 101}", "choose_theta.folds"),
        ("choose_theta.reliability=0.9", "holdout or kfold"),
        ("samples.disruption_probability={1: 0.1}", "'default'"),
        ("samples.disruption_probability={x: 0.1, default: 0}", "no site 'x'"),
        ("samples.disruption_probability=instance", "no such column"),
        ("samples.regional_events={probability: 0.1}", "'radius'"),
        ("samples.regional_events={probability: 0.1, sites: [x]}", "no site 'x'"),
    ],
)
def test_bad_input_exits_2_with_one_message(drtsp, override, words):
    finished = drtsp("run", "table2", "--set", override)
    assert (finished.code, finished.out) == (2, "")
    assert words in finished.err
    assert finished.err.count("\n") == 1


def test_a_missing_config_exits_2(drtsp):
    finished = drtsp("run", "absent.yaml")
    assert finished.code == 2
    assert "absent.yaml" in finished.err


def test_a_time_limit_exits_1_and_still_writes_the_cells(run_config):
    config = {"instance": {"sites": "cui49", "cost_per_distance": 4000}, "models": 30, "theta": 0}
    (row,) = run_config({**config, "solver": {"time_limit": 1e-9}}, code=1)
    (best,) = run_config(config, out="best")
    assert row["status"] == "time_limit"
    assert float(row["bound"]) <= float(best["objective"]) <= float(row["objective"])


def test_a_log_gets_the_remaining_time_and_a_long_cells_gap(drtsp, monkeypatch):
    monkeypatch.setattr("drtsp._running.progress._SECONDS_BETWEEN_LINES", 0)
    monkeypatch.setattr("drtsp._study.cells._SECONDS_BETWEEN_GAPS", 0)
    messages = drtsp("run", "table2", "--no-plots", "--set=models=30", "--set=theta=0.1").err
    assert re.search(r"1 of 2 cells in \S+, about \S+ left", messages)
    assert re.search(r"Model \(30\), θ = 0.1, replication 0: gap [\d.]+%", messages)


def test_a_conic_literal_model_is_refused_before_any_cell(drtsp, tmp_path):
    finished = drtsp("run", "table2", "--set=models=16", "--set=method=literal")
    assert finished.code == 2
    assert "conic" in finished.err
    assert not (tmp_path / "results").exists()
