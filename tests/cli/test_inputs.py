import math
from datetime import date, timedelta
from pathlib import Path

import pytest

from drtsp import load_case
from drtsp._config.loading import load_config
from drtsp._study.problems import load_problem
from tests.readers.saving import as_csv, as_workbook
from tests.study.running import rows

SITES = "id,fixed_cost,x,y\nA,5,0,0\nB,6,3,4\n"
SAMPLES = "up_A,up_B,demand_A,demand_B\n1,1,1,2\n1,0,3,4\n"
CONFIG = "instance: {sites: sites.csv}\nsamples: {train: train.csv}\nmodels: 30\ntheta: 0\n"


def write(**files):
    for name, content in files.items():
        data = content.encode() if isinstance(content, str) else content
        Path(name.replace("_", ".")).write_bytes(data)


def test_the_example_runs_unedited_and_is_never_overwritten(drtsp):
    first = drtsp("init")
    assert (first.code, "warning" in first.err) == (0, False)
    text = Path("study.yaml").read_text()
    assert drtsp("run", "study.yaml", "--no-plots").code == 0
    Path("example-sites.csv").write_text("mine")
    assert (drtsp("init").code, drtsp("init", "--out", "other.yaml").code) == (2, 2)
    assert (Path("study.yaml").read_text(), Path("example-sites.csv").read_text()) == (text, "mine")


def test_a_spreadsheet_and_a_log_lead_to_a_recommendation(drtsp):
    sites = [
        ["Candidate sites"],
        [],
        ["Site ID", "Site name", "Annual fixed cost", "Latitude", "Longitude", "Demand"],
        ["007", "Köln", "9.000,00 €", 50.94, 6.96, 800],
        ["NA", "Bonn", "8.000,00 €", 50.73, 7.1, 300],
        ["M", "München", "9.500,00 €", 48.14, 11.58, 900],
    ]
    log = "Facility;From;To\nKöln;02.01.2024;20.01.2024\nM;01.04.2024;09.04.2024\n"
    write(sites_xlsx=as_workbook(Sites=sites), log_csv=log.encode("cp1252"))
    finished = drtsp("init", "sites.xlsx", "log.csv", "--out", "plans/a.yaml")
    assert finished.code == 0, finished.err
    assert ["007", "Köln", "9,000", "19", "19.19%"] in map(str.split, finished.out.splitlines())
    assert "file: ../log.csv" in Path("plans/a.yaml").read_text()
    run = drtsp("run", "plans/a.yaml", "--no-plots")
    assert run.code == 0
    assert "Recommended: θ = " in run.out and "München (M)" in run.out


def test_init_asks_what_a_file_leaves_open_and_keeps_the_answer(drtsp):
    write(sites_csv=SITES, log_csv="site,start,end\nA,01/02/2024,03/04/2024\n")
    asked = drtsp("init", "sites.csv", "log.csv")
    assert (asked.code, Path("study.yaml").exists()) == (2, False)
    assert "samples.train.date_order" in asked.err
    assert drtsp("init", "sites.csv", "log.csv", "--set", "samples.train.date_order=dmy").code == 0
    train = load_config("study.yaml").samples.train
    assert (train.date_order, train.first, train.to) == ("dmy", "2024-02-01", "2024-04-03")


def test_init_takes_its_periods_from_the_demand_history(drtsp):
    weeks = [date(2024, 1, 7) + timedelta(weeks=n) for n in range(30)]
    write(
        sites_csv=SITES,
        log_csv="site,start,end\nA,2024-01-22,2024-01-23\nB,2024-06-01,2024-06-01\n",
        demand_csv=as_csv([["week", "A", "B"], *([week, n, 1] for n, week in enumerate(weeks))]),
    )
    assert drtsp("init", "sites.csv", "log.csv", "--demand-history", "demand.csv").code == 0
    train = load_problem(load_config("study.yaml")).samples("train", 0, None)
    assert train.demand[:, 0].tolist() == list(range(2, 21))
    assert (train.up == 0).nonzero()[0].tolist() == [0, 18]


@pytest.mark.parametrize("name", ["=1+1.csv", "a: b #c.csv", "it's [1]", "007", "null", "x\ny.csv"])
def test_any_name_of_a_file_stays_text_in_the_config(drtsp, name):
    Path(name).write_text(SITES)
    assert drtsp("init", name).code == 0
    assert load_config("study.yaml").instance.sites.file.name == name


def test_check_prints_any_name_legibly(drtsp):
    names = ["=1+1", "<script>", "[bold]a|b_%$", "\x1b[31mred\x1b]0;x\x07", "\u202eabc"]
    write(
        sites_csv=as_csv(
            [["id", "name", "fixed_cost", "x", "y"]]
            + [[n, name, 1, n, 0] for n, name in enumerate(names)]
        ),
        train_csv="up_0,up_1,up_2,up_3,up_4\n1,1,1,1,0\n",
        c_yaml=CONFIG,
    )
    out = drtsp("check", "c.yaml").out
    assert all(name in out for name in [*names[:3], "red", "abc"])
    assert all(line.isprintable() for line in out.splitlines())


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("B,6", "A,6", "sites.csv, row 3, column 'id': the id 'A' is a duplicate of row 2"),
        ("B,6", "B,NaN", "sites.csv, row 3, column 'fixed_cost'"),
        ("0,3,4", "0,NaN,4", "train.csv, row 3, column 'demand_A'"),
        ("0,3,4", "0,3,-4", "train.csv, row 3, column 'demand_B': -4 is negative"),
        ("1,0,3", "1,0.5,3", "train.csv, row 3, column 'up_B': 0.5 is neither 0 nor 1"),
        ("demand_B", "other", "train.csv, row 1: there is no column 'demand_B'"),
        ("up_A,up_B", "up_X,up_Y", "train.csv, row 1: no id of the instance follows 'up_'"),
    ],
)
def test_bad_data_exits_2_naming_file_row_and_column(drtsp, command, old, new, words):
    write(sites_csv=SITES.replace(old, new), train_csv=SAMPLES.replace(old, new), c_yaml=CONFIG)
    finished = drtsp(command, "c.yaml")
    assert (finished.code, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert words in finished.err


def test_check_describes_a_general_problem(drtsp):
    finished = drtsp("check", Path(__file__).parents[2] / "examples/lot_sizing.yaml")
    assert (finished.code, "First stage" in finished.out) == (0, True)


def test_the_guessed_emergency_cost_makes_a_site_worth_building(drtsp):
    write(sites_csv="id,fixed_cost,x,y\nA,90000,0,0\nB,80000,3,4\n")
    assert drtsp("init", "sites.csv").code == 0
    assert "Build nothing" not in (out := drtsp("run", "study.yaml", "--no-plots").out)
    assert "Recommended" in out


def test_the_example_has_capacities_and_a_baseline_that_can_carry_the_demand(drtsp):
    drtsp("init")
    case = load_case("study.yaml")
    capacity = dict(zip(case.instance.sites, case.instance.capacity, strict=True))
    demand = case.train.demand[0].sum()
    assert max(capacity.values()) < demand < sum(map(capacity.get, case.baseline))


def test_init_guards_against_an_outage_that_the_log_lacks(drtsp):
    """A never failed, so the history alone builds no backup. A tenth of its loss costs 1,000."""
    write(
        sites_csv="id,fixed_cost,x,y,demand\nA,50,0,0,10\nB,60,3,4,0\n",
        log_csv="site,start,end\nB,2024-01-13,2024-01-13\nB,2024-02-20,2024-02-20\n",
    )
    assert drtsp("init", "sites.csv", "log.csv", "--set=instance.emergency_cost=1000").code == 0
    drtsp("run", "study.yaml", "--out=out", "--no-plots", "--set=theta=[0, 0.1]")
    built = {(row["model"], float(row["theta"])): row["open_sites"] for row in rows(Path("out"))}
    assert [built["23", 0], built["23", 0.1], built["30", 0.1]] == ["A", "A|B", "A"]


def test_init_turns_on_what_the_files_have(drtsp):
    write(
        sites_csv="id,fixed_cost,x,y,Max capacity,Handling (€/t),Must open\n"
        "A,5,0,0,9,1,\nB,6,3,4,,2,x\n",
        train_csv=SAMPLES,
    )
    finished = drtsp("init", "sites.csv", "train.csv")
    assert (finished.code, "warning" in finished.err) == (0, False)
    case = load_case("study.yaml")
    assert case.instance.capacity.tolist() == [9, math.inf]
    assert case.instance.unit_cost.tolist() == [[1, 7], [6, 2]]
    assert (case.rules.required, case.fixed_demand) == (("B",), "observed")


def test_init_asks_about_a_column_that_only_sounds_like_a_capacity(drtsp):
    write(sites_csv="id,fixed_cost,x,y,Capacity used\nA,5,0,0,0.9\n")
    assert "columns.capacity to 'Capacity used'" in drtsp("init", "sites.csv").err
    assert load_config("study.yaml").instance.capacity is None


def test_init_counts_the_sites_of_a_table_without_fixed_costs(drtsp):
    lines = [f"s{n},{n},0,10,20,7" for n in range(8)]
    write(sites_csv="\n".join(["id,x,y,demand,capacity,Miete", *lines]))
    finished = drtsp("init", "sites.csv")
    assert "instance.fixed_cost," in finished.err and "rules.count" in finished.err
    assert "'Miete'" in Path("study.yaml").read_text()
    case = load_case("study.yaml")
    assert (case.instance.fixed_cost.max(), case.rules.count) == (0, 80 // 20 + 1)


def test_init_does_not_pass_over_a_cost_that_it_cannot_place(drtsp):
    write(sites_csv="id,x,y,fixed_lease_cost\nA,0,0,5\n")
    finished = drtsp("init", "sites.csv")
    assert (finished.code, "columns.fixed_cost" in finished.err) == (2, True)
