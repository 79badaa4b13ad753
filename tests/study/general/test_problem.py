"""SMPS files and Python models, through the command line."""

import json
import pickle
from pathlib import Path

import highspy
import pytest
import yaml

from drtsp._config.loading import load_config
from drtsp._study.problems import load_problem
from drtsp._study.storage.digests import digest
from tests.readers.smps.example import write
from tests.shared_files import SHARED, needs_shared

MODEL = """\
import pyomo.environ as pyo

print("building")
model = pyo.ConcreteModel()
model.demand = pyo.Param(["north"], mutable=True)
model.open = pyo.Param(mutable=True)
model.order = pyo.Var(bounds=(0, 50))
model.rush = pyo.Var(bounds=(0, None))
model.left = pyo.Var(bounds=(0, None))
model.meet = pyo.Constraint(expr=model.open * model.order + model.rush >= model.demand["north"])
model.cost = pyo.Objective(expr=model.order + 2 * model.rush)

def draw(random, count):
    return {"demand": random.uniform(5, 15, count), "open": random.random(count) < 0.9}
"""
SPARE = 'model.spare = pyo.Constraint(expr=model.left >= model.order - model.demand["north"])\n'
HISTORY = "week;open;demand_north\n1;yes;8\n2;yes;10\n3;yes;15\n"


@pytest.fixture
def config(tmp_path):
    (tmp_path / "shop.py").write_text(MODEL)
    (tmp_path / "history.csv").write_text(HISTORY)
    uncertain = {"demand": {"support": [0, None]}, "open": "binary"}
    return {
        "instance": {"python": "shop.py", "first_stage": "order", "uncertain": uncertain},
        "samples": {"train": "history.csv", "test": "history.csv"},
        "theta": [0, 0.5],
    }


def loaded(config, folder):
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    return load_problem(load_config(folder / "config.yaml"))


def test_a_python_model_with_a_samples_file(config, run_config):
    rows = run_config(config)
    assert [float(row["objective"]) for row in rows] == pytest.approx([40 / 3, 40 / 3 + 0.5])
    assert [json.loads(row["decision"]) for row in rows] == [{"order": 10}, {"order": 10.5}]
    assert float(rows[1]["test_mean"]) == pytest.approx(13.5)
    assert [(row["exact"], row["formulation"]) for row in rows] == [("true", "(28)")] * 2


def test_a_bound_never_reads_as_an_optimum(config, run_config, tmp_path):
    (tmp_path / "shop.py").write_text(MODEL + SPARE + "model.cost.expr += 4 * model.left\n")
    config["theta"] = 0.9
    (bound,) = run_config(config, code=1)
    assert (bound["exact"], "both signs" in bound["note"]) == ("false", True)
    assert "bound" in (tmp_path / "out" / "results.md").read_text(encoding="utf-8")
    (exact,) = run_config(config | {"method": "exact"}, out="exact")
    assert float(bound["bound"]) - 1e-9 <= float(exact["objective"]) < float(bound["objective"])
    assert (bound["method"], "generation closed the gap" in exact["method"]) == ("", True)


def test_a_maximum_is_negated(config, run_config, tmp_path):
    flipped = "model.cost.expr = 100 - model.cost.expr\nmodel.cost.sense = pyo.maximize\n"
    (tmp_path / "shop.py").write_text(MODEL + flipped)
    row = run_config(config)[0]
    assert float(row["objective"]) == float(row["test_mean"]) == pytest.approx(40 / 3 - 100)
    assert "negated" in row["note"]


def test_a_problem_travels_without_its_files(config, tmp_path):
    config["instance"]["sampler"] = "draw"
    config |= {"samples": {"train": 6, "test": 4}, "replications": 2}
    problem = loaded(config, tmp_path)
    assert digest(loaded(config, tmp_path).fingerprint()) == digest(problem.fingerprint())
    (tmp_path / "shop.py").write_text(MODEL.replace("5, 15", "5, 16"))
    assert digest(loaded(config, tmp_path).fingerprint()) != digest(problem.fingerprint())
    (tmp_path / "shop.py").unlink()
    copy = pickle.loads(pickle.dumps(problem))
    first, second = (copy.samples("train", replication, None) for replication in (0, 1))
    assert (first.values != second.values).any()
    assert copy.solve("general", 0.5, second) == problem.solve("general", 0.5, second)


def test_smps_files_run_and_export(run_config, drtsp, tmp_path):
    write(tmp_path)
    config = {"instance": {"smps": "mill.cor"}, "samples": {"train": 8, "test": 8}, "theta": 0.2}
    (row,) = run_config(config)
    assert drtsp("export", "config.yaml", "--out", "cell.lp").code == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "cell.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(float(row["objective"]))
    assert "Theorem 1" in drtsp("check", "config.yaml").out


@needs_shared
@pytest.mark.parametrize(("name", "radii"), [("lands2", [0, 0.02]), ("pgp2", [0, 1]), ("ssn", [0])])
def test_the_classic_problems_run(name, radii, run_config):
    core = SHARED / "data" / "smps" / name / f"{name}.cor"
    samples = {"train": 4, "test": 4}
    rows = run_config({"instance": {"smps": str(core)}, "samples": samples, "theta": radii})
    assert [row["exact"] for row in rows] == ["true"] * len(radii)


def test_the_example_config_runs(drtsp):
    config = Path(__file__).parents[3] / "examples" / "lot_sizing.yaml"
    assert drtsp("run", config, "--no-plots", "--set", "replications=1").code == 0


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("shop.py", 'print("building")', "1 / 0", "shop.py, line 3: ZeroDivisionError"),
        ("shop.py", 'print("building")', "if", "SyntaxError"),
        ("shop.py", "model", "shop", "defines no 'model'"),
        ("shop.py", "model.order", "model.stock", "first_stage has 'order'"),
        ("shop.py", "2 * model.rush", "model.rush**2", "shop.py: objective 'cost' has the nonlin"),
        ("history.csv", "demand_north", "demand_south", "no column 'demand[north]'"),
        ("history.csv", "yes;10", "yes;-1", "row 3, column 'demand_north': -1 is outside"),
        ("history.csv", "yes;10", "2;10", "row 3, column 'open'"),
        ("config.yaml", "test: history.csv", "test: 5", "instance.sampler"),
    ],
)
def test_bad_input_is_named(file, old, new, cause, config, drtsp, tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    finished = drtsp("run", "config.yaml")
    assert (finished.code, finished.out) == (2, "")
    assert cause in finished.err


def test_the_worst_samples_attain_the_objective(config, tmp_path):
    problem = loaded(config, tmp_path)
    train = problem.samples("train", 0, None)
    answer = problem.solve("general", 0.5, train)
    worst = problem.worst_samples("general", 0.5, train, answer.decision)
    assert problem.costs(answer.decision, worst).mean() == pytest.approx(answer.objective)
