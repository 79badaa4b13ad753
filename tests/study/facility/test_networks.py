"""Capacities, lanes and rules, from a config to optima that are worked out or published."""

import csv
from pathlib import Path

import highspy
import pytest

from drtsp import facility, load_case
from drtsp._study.plan import make_plan
from drtsp._study.problems import load_study
from tests.shared_files import SHARED, needs_shared
from tests.study.running import rows

# On a line: Alder at 0, Birch at 5 and Cedar at 20. Alder alone costs 1000 + 100 + 100.
SITES = """\
id,name,fixed_cost,x,y,demand,capacity,handling_cost,status
A,Alder,1000,0,0,10,20,30,
B,Birch,1200,5,0,20,20,1,excluded
007,Cedar,1500,20,0,5,,2,required
"""
CONFIG = """\
instance: {sites: sites.csv, emergency_cost: 500}
samples: {train: 1, demand: instance}
models: 30
theta: 0
"""


@pytest.fixture
def command(drtsp):
    Path("sites.csv").write_text(SITES)
    Path("c.yaml").write_text(CONFIG)

    def run(name, settings, *flags):
        return drtsp(name, "c.yaml", *flags, *(f"--set={setting}" for setting in settings))

    return run


def solved(config, settings):
    config, problem = load_study(config, settings)
    train = problem.samples("train", 0, problem.probabilities[0])
    answer = problem.solve(problem.models[0], config.theta[0], train)
    assert answer.status.value == "optimal"
    return answer.objective, "|".join(answer.decision)


CASES = [
    ([], 1000 + 20 * 5 + 5 * 20, "A"),
    (["instance.capacity=inf"], 1200, "A"),
    (["instance.capacity=instance"], 1500 + 10 * 20 + 20 * 15, "007"),
    (["instance.capacity=20"], 2200 + 5 * 5 + 5 * 15, "A|B"),
    (["instance.capacity=10"], 3700 + 5 * 15 + 5 * 500, "A|B|007"),
    (["instance.capacity=0"], 35 * 500, ""),
    (["instance.handling_cost=instance"], 1200 + 10 * 5 + 5 * 15 + 35 * 1, "B"),
    (["instance.handling_cost=2", "instance.cost_per_distance=2"], 1000 + 400 + 70, "A"),
    (["instance.max_distance=15", "instance.cost_per_distance=2"], 1200 + 2 * 125, "B"),
    (["instance.max_distance=14.9"], 2500 + 20 * 5, "A|007"),
    (["instance.max_distance=1.5", "instance.coordinate_scale=0.1"], 1200 + 12.5, "B"),
    (["instance.fixed_cost=300", "instance.fixed_cost_scale=0.2"], 2 * 60 + 10 * 5, "B|007"),
    (["instance.fixed_cost=0", "rules.count=1"], 125, "B"),
    (["rules.required=cedar"], 2000, "007"),
    (["rules.excluded=[Alder]"], 1325, "B"),
    (["rules.count={min: 2}"], 2200 + 5 * 15, "A|B"),
    (["rules.groups={sites: [Birch, B, 7], min: 2}"], 2700 + 10 * 5, "B|007"),
    (["instance.capacity=20", "rules.budget=2199"], 1000 + 10 * 5 + 15 * 500, "A"),
    (["rules.from_sites_table=true", "rules.count=2"], 2600, "A|007"),
    (["baseline=[Cedar]"], 1200, "A"),
]


@pytest.mark.parametrize("method", ["auto", "literal"])
@pytest.mark.parametrize(("settings", "objective", "sites"), CASES)
def test_optima_worked_out_by_hand(command, method, settings, objective, sites):
    found = solved("c.yaml", [*settings, f"method={method}"])
    assert found == (pytest.approx(objective), sites)


def test_every_command_solves_the_same_problem(command):
    """Birch and Cedar, with 20 each. Without Birch, the demands of 10 and 30 cost 200 and 5300."""
    Path("t.csv").write_text("demand_A,demand_B,demand_007\n10,0,0\n0,30,0\n")
    settings = ["samples.train=t.csv", "models=42", "theta=1", "fixed_demand=observed"]
    settings += ["instance.capacity=20", "rules={excluded: Alder, count: 2}", "baseline=[7, A]"]
    objective = 2700 + (200 + 20 * 15 + 10 * 500) / 2
    assert command("run", settings, "--out=out", "--no-plots").code == 0
    assert float(rows(Path("out"))[0]["objective"]) == pytest.approx(objective)
    assert f"mean cost is {objective:g}," in command("worst-case", settings, "--out=w.csv").err

    assert command("export", settings, "--out=cell.mps").code == 0
    highs = highspy.Highs()
    highs.readModel("cell.mps")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(objective)

    case = load_case("c.yaml", settings)
    options = {"rules": case.rules, "fixed_demand": case.fixed_demand}
    solution = facility.solve(42, case.instance, case.train, 1, **options)
    assert (solution.objective, case.baseline) == (pytest.approx(objective), ("A", "007"))


def test_a_key_changes_with_all_that_bears_on_a_cell_and_with_nothing_else(command):
    def key(*settings):
        plan = make_plan(*load_study("c.yaml", settings))
        return plan.key(next(plan.tasks()))

    changes = [
        *(f"instance.{name}=7" for name in ("capacity", "handling_cost", "max_distance")),
        *("instance.fixed_cost=7", "instance.capacity=instance", "fixed_demand=observed"),
        *("rules.required=A", "rules.excluded=A", "rules.count=0", "rules.count={min: 1}"),
        *("rules.budget=0", "rules.groups={sites: A, max: 0}", "rules.from_sites_table=true"),
        "samples.demand_factor={lognormal: 0.1}",
    ]
    assert len({key(), *map(key, changes)}) == 1 + len(changes)
    assert key("baseline=A", "rules={}", "instance.capacity=inf", "fixed_demand=mean") == key()
    assert key("rules.required=[Birch, Alder]") == key("rules.required=[A, B]")


def test_a_column_left_unused_gets_a_warning_until_the_config_decides(command):
    lines = command("check", []).err.splitlines()
    keys = "instance.capacity", "instance.handling_cost", "rules.from_sites_table"
    assert all(f"set {key} to" in line for key, line in zip(keys, lines, strict=True))
    ignored = "instance.sites.columns={handling_cost: null, rule: null}"
    assert command("check", [ignored, "instance.capacity=instance"]).err == ""


def test_check_shows_the_new_inputs(command):
    settings = ["instance.capacity=instance", "instance.handling_cost=instance", "baseline=A"]
    settings += ["instance.max_distance=15", "rules={from_sites_table: yes, count: {max: 2}}"]
    text = " ".join(command("check", settings).out.split())
    facts = ["capacity 20; unlimited at 1", "handling cost 1 to 30", "2 of 9 lanes"]
    facts += ["baseline Alder (A)", "required Cedar (007) excluded Birch (B) count at most 2"]
    assert [fact for fact in facts if fact not in text] == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["instance.capacity=15", "rules.excluded=A"], "can ship 30, but demand is higher in 1"),
        (["rules={required: [A, B], budget: 2000}"], "budget 2,000"),
        (["instance.customers=far.csv", "instance.max_distance=9"], "max_distance of 'far'"),
    ],
)
def test_check_warns_of_a_network_that_cannot_work(command, settings, words):
    Path("far.csv").write_text("id,x,y,demand\nnear,1,0,1\nfar,30,0,1\n")
    finished = command("check", settings)
    assert (finished.code, words in finished.err) == (0, True)


def test_rules_in_conflict_are_named_in_the_results(command):
    command("run", ["rules={required: [A, B], excluded: Cedar, count: 1}"], "--out=o", "--no-plots")
    (row,) = rows(Path("o"))
    assert row["status"] == "infeasible"
    named = [word in row["note"] for word in ("Alder", "Birch", "count", "Cedar")]
    assert named == [True, True, True, False]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["rules.required=Aldre"], "no site with the id or name 'Aldre'; did you mean 'Alder'?"),
        (["baseline=A,B"], "write a list in [brackets]"),
        (["rules.groups={sites: [Z], max: 1}"], "its sites are 'A', 'B', '007'"),
        (["instance.sites=twins.csv", "baseline=Alder"], "'Alder' fits the sites 'A', 'B'"),
        (["rules.groups={sites: [A]}"], "rules.groups: needs 'min', 'max' or both"),
        (["rules.count=[1, 2]"], "rules.count: should be a number, or a range"),
        (["rules.count=1.5"], "rules.count: should be an integer"),
        (["rules.count={most: 2}"], "unknown key 'rules.count.most'"),
        (["rules.budget=-1"], "rules.budget: should be greater than or equal to 0"),
        (["instance.capacity=-1"], "instance.capacity: should be a number of 0 or more"),
        (["instance.capacity=.nan"], "instance.capacity: should be a number of 0 or more"),
        (["instance.handling_cost=inf"], "instance.handling_cost: should be a number"),
        (["capacity=5"], "'capacity' belongs indented under 'instance'"),
        (["instance.sites=bare.csv"], "for one cost at every site, set instance.fixed_cost"),
        (["instance={or_library: cap.txt, capacity: instance}"], "the word 'capacity'"),
        (["instance={or_library: cap.txt, max_distance: 5}"], "has no distances"),
        (["instance.capacity=20", "models=16", "theta=1"], "Model (16)"),
    ],
)
def test_bad_input_stops_before_the_first_cell(command, settings, words):
    Path("twins.csv").write_text(SITES.replace("Birch", "Alder"))
    Path("bare.csv").write_text("id,x,y\nA,0,0\n")
    Path("cap.txt").write_text("1 1 capacity 5 1 1")
    finished = command("run", settings, "--out=out")
    assert (finished.code, Path("out/cells").exists()) == (2, False)
    assert words in finished.err.splitlines()[-1]


def test_an_or_library_file_builds_a_dear_site_for_its_last_unit(command):
    Path("cap.txt").write_text("2 1\n 99 10\n 99 5e7\n 100\n 100 300\n")
    assert "capacities are not used" in command("check", ["instance={or_library: cap.txt}"]).err
    found = solved("c.yaml", ["instance={or_library: cap.txt, capacity: instance}"])
    assert found == (pytest.approx(10 + 5e7 + 99 * 1 + 1 * 3, abs=1e-3), "1|2")


@needs_shared
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("cap41", 1040444.375),
        ("cap44", 1235500.450),
        ("cap64", 1045650.250),
        ("cap81", 838499.288),
        ("cap111", 826124.713),
        ("cap124", 946051.325),
    ],
)
def test_published_optima_with_capacities(command, name, optimum):
    file = SHARED / f"data/or-library/{name}.txt"
    settings = ["instance={capacity: instance}", f"instance.or_library={file}"]
    assert solved("c.yaml", settings)[0] == pytest.approx(optimum, abs=1e-3)


def reference_rows(case):
    path = SHARED / "cases" / case / "expected-network.csv"
    table = csv.DictReader(path.read_text().splitlines()) if path.exists() else []
    return [row for row in table if "risk" not in row["settings"]]


def assert_reference(row, *settings):
    shared = ["instance.cost_per_distance=100", "instance.emergency_cost=10000"]
    own = [f"models={row['model']}", f"theta={row['theta']}", *row["settings"].split(" ; ")]
    found = solved("c.yaml", [*settings, *shared, *own])
    assert found == (pytest.approx(float(row["objective"]), rel=1e-7), row["open_sites"])


@needs_shared
@pytest.mark.parametrize("row", reference_rows("small"), ids=lambda row: row["settings"])
def test_the_small_reference_network(command, row):
    folder = SHARED / "cases/small"
    files = f"instance.sites={folder / 'sites.csv'}", f"samples.train={folder / 'train.csv'}"
    assert_reference(row, "samples={}", *files)


@needs_shared
@pytest.mark.parametrize("row", reference_rows("daskin49"), ids=lambda row: row["objective"])
def test_the_49_node_reference_network(command, row):
    lines = (SHARED / "cases/daskin49" / row["train"]).read_text().splitlines()
    Path("t.csv").write_text("\n".join(lines[: 1 + int(row["first_rows"])]))
    sites = f"instance.sites={SHARED / 'data/snyder-daskin/data49UFLP.xls'}"
    scales = "instance.fixed_cost_scale=0.01", "instance.coordinate_scale=0.4"
    assert_reference(row, sites, *scales, "samples={train: t.csv}")
