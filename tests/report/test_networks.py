import csv
import html
import itertools
import json
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import yaml
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy import stats

from drtsp import facility, load_case, report
from drtsp._study.facility.problem import FacilityProblem
from tests.study.running import rows

OUT = Path("out")
FILES = "networks.csv", "flows.csv", "site_use.csv"
STUDY = {
    "instance": {"sites": "sites.csv", "emergency_cost": 30_000, "cost_per_distance": 1000},
    "samples": {"train": 8, "test": 50, "disruption_probability": [0.05, 0.2]},
    "models": 30,
    "theta": [0, 0.3, 0.6],
    "baseline": ["c", "b"],
}
CAPACITATED = STUDY | {"instance": STUDY["instance"] | {"capacity": 1}}


@pytest.fixture(autouse=True)
def sites(drtsp):
    lines = "id,fixed_cost,x,y", "a,3000,0,0", "b,4000,5,0", "c,5000,0,7", "d,3000,2,2"
    Path("sites.csv").write_text("\n".join(lines))


def forbid_solving(monkeypatch):
    monkeypatch.setattr(FacilityProblem, "solve", lambda *_: pytest.fail("a cell was solved"))


def place(row):
    return row["disruption_probability"], row["open_sites"]


def total(lines, column):
    return sum(float(line[column]) for line in lines)


def contents(folder):
    return [(folder / name).read_bytes() for name in FILES]


@pytest.mark.parametrize("study", [STUDY, CAPACITATED], ids=["unlimited", "capacitated"])
def test_flows_fit_and_add_up_to_the_costs_and_to_the_test_mean(run_config, study):
    cells = run_config(study)
    networks = {place(row): row for row in rows(OUT, "networks.csv")}
    assert len(networks) == len(rows(OUT, "networks.csv")) > 3
    assert set(networks) == {*map(place, cells), ("0.05", "b|c"), ("0.2", "b|c")}
    for where, network in networks.items():
        flows = [flow for flow in rows(OUT, "flows.csv") if place(flow) == where]
        emergency = [flow for flow in flows if not flow["site"]]
        demand = load_case("config.yaml", probability=float(where[0])).test.demand.mean(axis=0)
        assert total(emergency, "cost") == pytest.approx(float(network["emergency_cost"]))
        assert total(emergency, "quantity") / demand.sum() == pytest.approx(
            float(network["unserved_share"])
        )
        split = [float(network[f"{part}_cost"]) for part in ("fixed", "shipping", "emergency")]
        assert total(flows, "cost") == pytest.approx(sum(split[1:]))
        means = [float(cell["test_mean"]) for cell in cells if place(cell) == where]
        assert [float(network["mean_cost"]), *means] == pytest.approx(
            [sum(split)] * (len(means) + 1)
        )
        received = [total((f for f in flows if f["customer"] == c), "quantity") for c in "abcd"]
        assert received == pytest.approx(demand)
        for use in (use for use in rows(OUT, "site_use.csv") if place(use) == where):
            shipped = total((flow for flow in flows if flow["site"] == use["site"]), "quantity")
            assert float(use["quantity"]) == pytest.approx(shipped)
            assert shipped <= study["instance"].get("capacity", np.inf) + 1e-9
            assert bool(use["utilisation"]) == (study is CAPACITATED)


def test_the_baseline_is_compared_in_pairs_and_the_report_opens_with_it(run_config, drtsp):
    run_config(STUDY)
    printed = drtsp("report", OUT).out
    case = load_case("config.yaml", probability=0.05)
    baseline, best, *_ = rows(OUT, "networks.csv")
    assert (baseline["is_baseline"], best["is_baseline"]) == ("true", "false")
    before, after = (
        facility.realised_costs(case.instance, case.test, row["open_sites"].split("|"))
        for row in (baseline, best)
    )
    low, high = stats.ttest_rel(after, before).confidence_interval()
    assert [float(best[f"difference_{end}"]) for end in ("low", "high")] == pytest.approx(
        [low, high]
    )
    first, second, third = np.sort(after)[:-4:-1]
    tail = (first + second + third / 2) / 2.5
    assert float(best["tail_cost"]) == pytest.approx(tail)
    for name in ("results.md", "report.html"):
        text = (OUT / name).read_text(encoding="utf-8")
        assert text.index(f"{low:+,.0f} to {high:+,.0f}") < text.index("Opt. val.")
        assert text.index(f"{tail:,.0f}") < text.index("Opt. val.")
    assert printed.index(f"{after.mean():,.0f}") < printed.index("Objective")
    assert max(map(len, printed.splitlines())) <= 100


def test_another_baseline_solves_nothing_and_is_never_stale(run_config, drtsp, monkeypatch):
    found = run_config(STUDY)[0]["open_sites"]
    forbid_solving(monkeypatch)
    for baseline, expected in ((found.split("|")[::-1], [found] * 2), (None, [])):
        run_config(STUDY | {"baseline": baseline})
        networks = rows(OUT, "networks.csv")
        assert [row["open_sites"] for row in networks if row["is_baseline"] == "true"] == expected
        assert max(Counter(map(place, networks)).values()) == 1
    assert not (OUT / "earlier").exists()

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("drtsp._study.runner.explain", interrupt)
    assert drtsp("run", "config.yaml", "--out", OUT, "--set=baseline=[c]").code == 130
    assert not (OUT / "networks.csv").exists()
    assert "The comparison lacks 2 networks" in drtsp("report", OUT, "--no-plots").out


def test_explanations_are_archived_and_need_no_input_file(run_config, drtsp):
    run_config(STUDY)
    before = contents(OUT)
    run_config(STUDY | {"samples": STUDY["samples"] | {"seed": 5}})
    assert contents(OUT)[0] != before[0]
    for path in ("sites.csv", "config.yaml", *(OUT / "earlier/1" / name for name in FILES)):
        Path(path).unlink()
    assert drtsp("report", OUT / "earlier/1", "--no-plots").code == 0
    assert contents(OUT / "earlier/1") == before


def test_a_damaged_or_misplaced_explanation_is_made_again(run_config, monkeypatch):
    run_config(STUDY)
    before = contents(OUT)
    first, second, third, *_ = sorted(OUT.glob("cells/networks-*/*.json"))
    first.write_bytes(first.read_bytes()[:40])
    second.write_bytes(third.read_bytes())
    forbid_solving(monkeypatch)
    run_config(STUDY)
    assert contents(OUT) == before


def test_a_released_folder_gains_them_and_keeps_a_users_own_file(drtsp, monkeypatch):
    shutil.copytree(
        Path(__file__).parents[1] / "compatibility/release-0.1", ".", dirs_exist_ok=True
    )
    forbid_solving(monkeypatch)
    folder = Path("folder")
    (folder / "flows.csv").write_text("mine")
    assert drtsp("report", folder, "--no-plots").code == 0
    assert not (folder / "networks.csv").exists()
    assert drtsp("run", "study.yaml", "--out", folder, "--no-plots").code == 0
    assert set(map(place, rows(folder, "networks.csv"))) == set(map(place, rows(folder)))
    assert (folder / "earlier/1/flows.csv").read_text() == "mine"


def test_without_test_samples_the_largest_training_size_scores_every_network(run_config):
    for sizes in ([4], [4, 9]):
        samples = {"train": sizes, "test": 0, "disruption_probability": 0.2}
        cells = run_config(STUDY | {"samples": samples, "theta": 0})
        networks = {row["open_sites"]: row for row in rows(OUT, "networks.csv")}
        assert {(r["samples"], int(r["size"])) for r in networks.values()} == {("train", sizes[-1])}
        mean = networks[cells[-1]["open_sites"]]["mean_cost"]
        assert float(mean) == pytest.approx(float(cells[-1]["objective"]))
    assert "9 training observations" in (OUT / "results.md").read_text(encoding="utf-8")


def test_a_network_without_sites_is_all_emergency_supply(run_config, drtsp):
    run_config(STUDY | {"instance": {"sites": "sites.csv", "emergency_cost": 10}})
    assert "None: emergency supply only" in drtsp("report", OUT).out
    empty = next(row for row in rows(OUT, "networks.csv") if not row["open_sites"])
    assert float(empty["unserved_share"]) == pytest.approx(1)
    assert empty["cost_after_worst_loss"] == empty["mean_cost"]


@pytest.mark.parametrize("baseline", [None, ["a"]])
def test_rules_in_conflict_are_said_in_every_report(run_config, drtsp, baseline):
    rules = {"required": ["a", "b"], "count": 1}
    cells = run_config(STUDY | {"rules": rules, "baseline": baseline}, code=1)
    assert {cell["status"] for cell in cells} == {"infeasible"}
    printed = drtsp("report", OUT).out
    pages = [(OUT / name).read_text(encoding="utf-8") for name in ("results.md", "report.html")]
    for text in (printed, *pages):
        text = " ".join(html.unescape(text).replace("\\", "").split())
        assert "no set of sites meets the rules" in text
        assert cells[0]["note"] in text
        assert "proved" not in text
    assert len(rows(OUT, "networks.csv")) == (2 if baseline else 0)
    assert (OUT / "flows.csv").read_text().startswith("disruption_probability,open_sites,")


def test_evaluate_gives_the_explanation_of_a_run_and_keeps_its_output(run_config, drtsp):
    sites = run_config(CAPACITATED)[0]["open_sites"]
    finished = drtsp("evaluate", "config.yaml", "--sites", sites, "--out=given")
    assert [row["size"] for row in csv.DictReader(finished.out.splitlines())] == ["8", "50"] * 2
    assert "Given sites against the baseline" in finished.err
    assert "Who serves whom" in finished.err
    for name in FILES:
        ran, given = (
            [row | {"is_recommended": None} for row in rows(folder, name) if place(row) in wanted]
            for folder in (OUT, Path("given"))
            for wanted in [{("0.05", sites), ("0.05", "b|c")}]
        )
        assert ran == given != []
    quick = drtsp("evaluate", "config.yaml", "--sites", sites, "--no-explanation")
    assert (quick.out, quick.err) == (finished.out, "")
    refused = drtsp("evaluate", "config.yaml", "--sites=d", "--out=given")
    assert (refused.code, refused.out) == (2, "")
    assert drtsp("evaluate", "config.yaml", "--sites=d", "--out=given", "--force").code == 0


def test_the_map_draws_the_flows_that_capacities_force(run_config):
    Path("s.csv").write_text("id,fixed_cost,x,y\na,0,0,0\nb,99,1,0\nc,0,9,0\n")
    Path("seen.csv").write_text("up_a,up_b,up_c,demand_a,demand_b,demand_c\n1,1,1,2,1,1\n")
    instance = {"sites": "s.csv", "capacity": 2}
    run_config({"instance": instance, "samples": {"train": "seen.csv"}, "models": 30, "theta": 0})
    (lines,) = report.plot_map(report.load_results(OUT), Figure().subplots()).collections
    assert [link[:, 0].tolist() for link in lines.get_segments()] == [[0, 0], [1, 9], [9, 9]]
    wide, *narrow = lines.get_linewidths()
    assert wide > max(narrow)


def test_labels_of_crowded_sites_do_not_overlap(run_config):
    points = np.vstack([np.random.default_rng(0).random((24, 2)), [[-3, -3], [4, 4]]])
    lines = [f"{n},Warehouse number {n},0,{x},{y}" for n, (x, y) in enumerate(points)]
    Path("s.csv").write_text("\n".join(["id,name,fixed_cost,x,y", *lines]))
    run_config({"instance": {"sites": "s.csv"}, "models": 30, "theta": 0})
    canvas = FigureCanvasAgg(Figure())
    ax = report.plot_map(report.load_results(OUT), canvas.figure.subplots())
    canvas.draw()
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) > 10
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_a_recommendation_from_a_later_replication_is_explained_too(run_config):
    run_config(STUDY | {"replications": 6, "choose_theta": "holdout"})
    first = {place(row) for row in rows(OUT) if row["replication"] == "0"}
    assert {place(r) for r in rows(OUT, "networks.csv") if r["is_baseline"] == "false"} <= first
    text = (OUT / "results.md").read_text(encoding="utf-8")
    assert text.count("Recommended: ") == 2
    assert "not in the CSV files" in text


def test_a_study_without_capacities_loads_no_numba():
    Path("config.yaml").write_text(yaml.safe_dump(STUDY))
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "drtsp",
        "run",
        "config.yaml",
        "--no-plots",
    ]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert json.loads(Path("results/config/study.json").read_text())["explained_on"] == "test"
    assert "numba" not in finished.stderr


def test_of_many_networks_without_coordinates_the_notable_ones_are_shown(run_config, drtsp):
    # Each larger radius raises the demands enough to pay for one more site.
    sites = [f"s{n}" for n in range(20)]
    Path("s.csv").write_text(
        "id,fixed_cost\n" + "".join(f"s{n},{0.98 + n / 25}\n" for n in range(20))
    )
    matrix = [",".join([to, *(str(int(to != site)) for site in sites)]) for to in sites]
    Path("costs.csv").write_text("\n".join([",".join(["customer", *sites]), *matrix]))
    instance = {"sites": "s.csv", "costs": "costs.csv", "emergency_cost": 2}
    samples = {"train": 2, "test": 2, "demand": 1, "disruption_probability": 0}
    thetas = [n / 25 for n in range(20)]
    run_config({"instance": instance, "samples": samples, "models": 30, "theta": thetas})
    networks = rows(OUT, "networks.csv")
    assert [len(row["open_sites"].split("|")) for row in networks] == [*range(1, 21)]
    printed = drtsp("report", OUT).out
    assert "5 of 20 networks are shown" in printed
    assert "Network 1 costs least on average (19.98)" in printed
    assert "15 of 20 networks are shown" in (OUT / "report.html").read_text(encoding="utf-8")
    assert not (OUT / "plots/map.png").exists()
