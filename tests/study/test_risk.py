"""Risk measures and weights in facility location, through the config."""

import csv
import io
import itertools
from pathlib import Path

import highspy
import numpy as np
import pytest
import yaml

from drtsp import CVaR, facility, load_case
from drtsp._config.loading import load_config
from drtsp._study.plan import make_plan
from drtsp._study.problems import load_problem
from drtsp.report import load_results
from drtsp.report._markdown import escaped
from drtsp.report._plots.site_map import map_panels
from tests.shared_files import SHARED, needs_shared
from tests.study.running import rows

SITES = "id,x,y,fixed_cost\na,0,0,9\nb,4,0,7\nc,0,5,12\nd,6,6,10\n"
RISK = {"cvar": 0.7, "weight": 0.6}
COUNTS = np.array([5, 1, 0, 3, 2, 1, 4])


@pytest.fixture
def config(tmp_path):
    random = np.random.default_rng(5)
    table = np.hstack([random.random((7, 4)) > 0.3, random.integers(1, 9, (7, 4)) / 4])
    header = ",".join(f"{kind}_{site}" for kind in ("up", "demand") for site in "abcd")

    def save(name, values, header):
        np.savetxt(tmp_path / name, values, "%g", ",", header=header, comments="")

    save("weighted.csv", np.column_stack([table, COUNTS]), f"{header},days")
    save("repeated.csv", table.repeat(COUNTS, axis=0), header)
    (tmp_path / "sites.csv").write_text(SITES)
    weighted = {"file": "weighted.csv", "weights": "days"}
    settings = {
        "instance": {"sites": "sites.csv", "cost_per_distance": 1, "emergency_cost": 30},
        "samples": {"train": weighted, "test": dict(weighted)},
        "models": 30,
        "theta": 0.25,
        "risk": RISK,
    }
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(settings))
    return settings


def measure(costs, cvar, weight):
    """Rockafellar and Uryasev's minimum, which one of the costs attains."""
    tail = min(cost + np.maximum(costs - cost, 0).mean() / (1 - cvar) for cost in costs)
    return (1 - weight) * costs.mean() + weight * tail


def column(table, name):
    return [float(row[name] or "nan") for row in table]


@pytest.mark.parametrize("risk", [None, RISK])
def test_whole_weights_are_repeated_rows(config, run_config, risk):
    config |= {"risk": risk, "models": [30, 12, 42], "theta": [0, 0.25, 1], "baseline": ["a"]}
    run_config(config, "weighted")
    run_config(config | {"samples": {"train": "repeated.csv", "test": "repeated.csv"}}, "repeated")
    for name, columns in {
        "results.csv": ["objective", "test_mean", "test_risk"],
        "networks.csv": [
            *("mean_cost", "shipping_cost", "emergency_cost", "unserved_share", "tail_cost"),
            *("cost_after_worst_loss", "difference"),
        ],
        "flows.csv": ["quantity", "cost"],
        "site_use.csv": ["loss_cost", "unserved_share_after_loss"],
    }.items():
        weighted, repeated = rows(Path("weighted"), name), rows(Path("repeated"), name)
        for key in columns:
            assert column(weighted, key) == pytest.approx(column(repeated, key), nan_ok=True)
    weighted = Path("weighted")
    assert {row["ci_low"] + row["risk_low"] for row in rows(weighted)} == {""}
    assert {row["difference_low"] for row in rows(weighted, "networks.csv")} == {""}
    # The paper's rule compares with the value itself, which θ = 0 only equals.
    assert rows(weighted, "choices.csv")[0]["theta"] == "0.25"


def test_every_command_follows_the_risk_and_the_weights(config, run_config, drtsp):
    [row] = run_config(config)
    case = load_case("study.yaml")
    assert case.risk == CVaR(0.7, 0.6)
    raised = facility.Samples(case.train.up, case.train.demand + 0.25)

    def risk(sites, samples):
        return measure(
            facility.realised_costs(case.instance, samples, sites).repeat(COUNTS), **RISK
        )

    networks = [sites for size in range(5) for sites in itertools.combinations("abcd", size)]
    best = min(risk(sites, raised) for sites in networks)
    assert float(row["objective"]) == pytest.approx(best)
    assert float(row["test_risk"]) == pytest.approx(risk(row["open_sites"].split("|"), case.test))

    assert drtsp("export", "study.yaml", "--out", "cell.lp").code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("cell.lp")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(best)

    assert f"Its risk is {best:.10g}" in drtsp("worst-case", "study.yaml", "--out", "worst.csv").err
    worst = "--set=samples.test={file: worst.csv, weights: probability}"
    printed = drtsp("evaluate", "study.yaml", "--sites", row["open_sites"], worst).out
    scores = list(csv.DictReader(io.StringIO(printed)))
    assert column(scores, "risk") == pytest.approx([float(row["test_risk"]), best])

    assert "weights to probability" in drtsp("sample", "study.yaml", "--out", "drawn").err
    again = load_case("study.yaml", ["samples.train={file: drawn/train.csv, weights: probability}"])
    assert again.train.weights.tolist() == COUNTS.tolist()


def test_a_history_is_drawn_by_its_weights(config, drtsp):
    every = load_case("study.yaml").train
    history = "samples={history: {file: weighted.csv, weights: days}, train: 8000}"
    drawn = load_case("study.yaml", [history]).train
    shares = [(drawn.demand == demand).all(axis=1).mean() for demand in every.demand]
    assert drawn.weights is None
    assert shares == pytest.approx(COUNTS / COUNTS.sum(), abs=0.02)


def test_theta_is_chosen_by_the_measure(config, run_config):
    samples = {"train": "repeated.csv", "split": "ordered"}
    choice = {"method": "holdout", "validation_share": 0.5}
    thetas = [0, 0.4, 0.9]
    run_config(config | {"samples": samples, "theta": thetas, "choose_theta": choice})
    case = load_case("config.yaml")
    risks = []
    for theta in thetas:
        fit = facility.solve(30, case.instance, case.train[:8], theta, risk=case.risk)
        costs = facility.realised_costs(case.instance, case.train[8:], fit.open_sites)
        risks.append(measure(costs, **RISK))
    assert column(rows(Path("out"), "validation.csv"), "validation_cost") == pytest.approx(risks)
    assert column(rows(Path("out"), "choices.csv"), "theta") == [thetas[np.argmin(risks)]]


def test_replications_are_summarised_by_the_measure(config, run_config):
    samples = {"train": 20, "test": 100, "disruption_probability": 0.2}
    results = run_config(config | {"samples": samples, "theta": [0, 0.2], "replications": 6})
    risks, objectives = (np.reshape(column(results, c), (6, 2)) for c in ("test_risk", "objective"))
    summary = rows(Path("out"), "summary.csv")
    assert column(summary, "test_risk") == pytest.approx(risks.mean(axis=0))
    assert column(summary, "reliability") == pytest.approx((objectives >= risks).mean(axis=0))
    assert column(summary, "difference") == pytest.approx((risks - risks[:, :1]).mean(axis=0))


def test_the_page_warns_of_a_thin_tail_and_plots_the_distribution(config, drtsp):
    samples = "--set=samples={train: 20, test: 10, disruption_probability: 0.2}"
    finished = drtsp("run", "study.yaml", samples, "--set=baseline=[a]", "--out", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    for text in (finished.err, page):
        assert "6 of the 20 training samples" in text
        assert "3 of the 10 test samples, so the test risk has no interval" in text
    assert "without 5 or more test samples in the tail" in page
    assert Path("out/plots/distribution.png").exists()
    drtsp("run", "study.yaml", samples, "--set=risk=null", "--out", "out", "--no-plots")
    assert not Path("out/plots/distribution.png").exists()
    assert Path("out/earlier/1/plots/distribution.png").exists()


def test_a_network_that_two_models_recommend_is_drawn_once(config, run_config):
    run_config(config | {"models": [30, 42], "theta": 0, "rules": {"required": list("abcd")}})
    [panel] = map_panels(load_results("out"))
    assert "Model (30)" in panel["title"] and "Model (42)" in panel["title"]


def test_the_reports_say_which_rows_were_left_out(config, run_config):
    Path("log.csv").write_text("site,start,end\na,2024-01-02,2024-01-03\nz,2024-01-04,2024-01-05\n")
    log = {"file": "log.csv", "period": "day", "unknown_ids": "ignore"}
    run_config(config | {"samples": {"train": log}, "risk": None})
    [sentence] = load_problem(load_config("config.yaml")).inputs.left_out
    assert escaped(sentence) in Path("out/results.md").read_text(encoding="utf-8")


def test_new_keys_join_a_cells_key_only_when_they_are_set(config, drtsp):
    def inputs(*overrides):
        settings = load_config("study.yaml", ["risk=null", *overrides])
        return make_plan(settings, load_problem(settings)).inputs

    plain = inputs()
    assert not {"risk", "solver.options"} & set(plain)
    for same in ("risk={cvar: 0.9, weight: 0}", "risk.cvar=0", "solver.options={}"):
        assert inputs(same) == plain
    for other in ("risk.cvar=0.5", "solver.options.presolve=off", "samples.train.weights=null"):
        assert inputs(other, "samples.train.columns={}") != plain


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["risk=0.9"], "risk: should be a mapping such as {cvar: 0.9"),
        (["risk.cvar=1"], "risk.cvar: should be less than 1"),
        (["risk.weight=2"], "risk.weight: should be less than or equal to 1"),
        (["samples.train=all"], "needs instance.smps"),
        (["choose_theta=kfold"], "weighted ones are a whole distribution"),
        (["samples.test=0", "samples.test_share=0.2"], "weighted ones are a whole distribution"),
        (["samples.train=12", "choose_theta={method: kfold, reliability: 0.9}"], "it holds 3.6"),
        (["solver.options={presolv: 1}"], "no option 'presolv'"),
        (["solver.options={presolve: [1]}"], "'presolve' should be a number"),
    ],
)
def test_bad_settings_are_refused_with_the_reason(config, drtsp, settings, cause):
    finished = drtsp("run", "study.yaml", "--no-plots", *(f"--set={text}" for text in settings))
    assert finished.code == 2
    assert cause in finished.err


def reference_rows():
    for case in ("small", "daskin49"):
        path = SHARED / "cases" / case / "expected-network.csv"
        for row in csv.DictReader(path.read_text().splitlines()) if path.exists() else ():
            if "risk" in row["settings"]:
                yield pytest.param(path.parent, row, id=f"{case}-{row['model']}-{row['settings']}")


@needs_shared
@pytest.mark.parametrize(("folder", "expected"), list(reference_rows()))
def test_the_reference_optima(folder, expected, drtsp):
    instance = {"sites": str(folder / "sites.csv"), "cost_per_distance": 100, "emergency_cost": 1e4}
    lines = (folder / expected.get("train", "train.csv")).read_text().splitlines()
    if folder.name == "daskin49":
        workbook = str(SHARED / "data/snyder-daskin/data49UFLP.xls")
        instance |= {"sites": workbook, "fixed_cost_scale": 0.01, "coordinate_scale": 0.4}
        lines = lines[: 1 + int(expected["first_rows"])]
    Path("train.csv").write_text("\n".join(lines))
    grid = {"models": int(expected["model"]), "theta": float(expected["theta"])}
    config = {"instance": instance, "samples": {"train": "train.csv"}, **grid}
    Path("case.yaml").write_text(yaml.safe_dump(config))
    settings = (f"--set={text}" for text in expected["settings"].split(" ; "))
    assert drtsp("run", "case.yaml", "--out", "out", "--no-plots", *settings).code == 0
    [row] = rows(Path("out"))
    assert float(row["objective"]) == pytest.approx(float(expected["objective"]), rel=1e-6)
    assert row["open_sites"] == expected["open_sites"]


@pytest.mark.parametrize("statistic", ["mean", "std", "max"])
def test_the_demand_scale_follows_the_weights(statistic, config, tmp_path):
    scale = f"instance.demand_scale={statistic}"
    weighted = load_case(tmp_path / "study.yaml", [scale])
    repeated = load_case(tmp_path / "study.yaml", [scale, "samples.train=repeated.csv"])
    assert weighted.instance.demand_scale == pytest.approx(repeated.instance.demand_scale)


def test_check_shows_the_risk_and_the_weights(config, drtsp):
    shown = drtsp("check", "study.yaml").out
    assert "CVaR at 0.7, with weight 0.6" in shown
    assert "7 from the file, with weights" in shown
