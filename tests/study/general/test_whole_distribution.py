"""Weights, risk and `samples.train: all` for general problems, through the config."""

import itertools
import shutil
from pathlib import Path

import highspy
import numpy as np
import pytest
import yaml
from scipy import optimize, sparse

from tests.shared_files import SHARED, needs_shared

CORE = """NAME SHOP
ROWS
 N COST
 L SHELF
 G DEMAND
COLUMNS
 ORDER COST 1 SHELF 1
 ORDER DEMAND 1
 RUSH COST 3 DEMAND 1
RHS
 RHS SHELF 30 DEMAND 10
ENDATA
"""
TIME = "TIME SHOP\nPERIODS\n ORDER SHELF FIRST\n RUSH DEMAND SECOND\nENDATA\n"
DEMANDS = {4: 0.5, 10: 0.3, 25: 0.2}
SELLER = """\
import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.demand = pyo.Param(mutable=True)
model.stock, model.sold = pyo.Var(bounds=(0, 30)), pyo.Var(bounds=(0, None))
model.held = pyo.Constraint(expr=model.sold <= model.stock)
model.wanted = pyo.Constraint(expr=model.sold <= model.demand)
model.profit = pyo.Objective(expr=6 * model.sold - model.stock, sense=pyo.maximize)
"""


def shop(folder, *lines, law="DISCRETE"):
    lines = lines or [f" RHS DEMAND {value} SECOND {chance}" for value, chance in DEMANDS.items()]
    stoch = "\n".join(["STOCH SHOP", f"INDEP {law}", *lines, "ENDATA", ""])
    for suffix, text in {"cor": CORE, "tim": TIME, "sto": stoch}.items():
        (folder / f"shop.{suffix}").write_text(text)
    return {"instance": {"smps": "shop.cor"}, "samples": {"train": "all"}, "theta": 0}


def finish(drtsp, config):
    Path("config.yaml").write_text(yaml.safe_dump(config))
    return drtsp("run", "config.yaml", "--no-plots")


def extensive_form(core, cvar, weight):
    """From the files alone. They have independent right-hand sides, and two periods."""
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(shutil.copy(core, "core.mps")))
    lp = highs.getLp()
    columns = lp.a_matrix_
    matrix = sparse.csc_array((columns.value_, columns.index_, columns.start_)).toarray()
    column, row, _ = core.with_suffix(".tim").read_text().split("ENDATA")[0].split()[-3:]
    split, top = lp.col_names_.index(column), lp.row_names_.index(row)
    outcomes = {}
    for words in map(str.split, core.with_suffix(".sto").read_text().splitlines()):
        if len(words) > 3 and words[1] in lp.row_names_:
            at = lp.row_names_.index(words[1])
            outcomes.setdefault(at, []).append((float(words[2]), float(words[-1])))
    scenarios = np.array(list(itertools.product(*outcomes.values())))
    chance, count = scenarios[:, :, 1].prod(axis=1), len(scenarios)
    chance /= chance.sum()
    ends = np.tile(np.array([lp.row_lower_, lp.row_upper_])[:, None], (1, count, 1))
    random = ends[:, :, list(outcomes)]
    ends[:, :, list(outcomes)] = np.where(np.isfinite(random), scenarios[:, :, 0], random)
    cost, each, ones = np.array(lp.col_cost_), sparse.eye(count), np.ones((count, 1))
    # The columns are x, each scenario's y, the value at risk, and each scenario's excess over it.
    rows = sparse.bmat(
        [
            [sparse.coo_array(matrix[:top, :split]), None, None, None],
            [
                sparse.kron(ones, matrix[top:, :split]),
                sparse.kron(each, matrix[top:, split:]),
                None,
                None,
            ],
            [None, sparse.kron(each, -cost[None, split:]), sparse.coo_array(ones), each],
        ]
    )
    lower, upper = (
        np.r_[end[0, :top], end[:, top:].ravel(), np.full(count, last)]
        for end, last in zip(ends, (0, np.inf), strict=True)
    )
    low, high = (
        np.r_[end[:split], np.tile(end[split:], count), free, np.full(count, last)]
        for end, free, last in ((lp.col_lower_, -np.inf, 0), (lp.col_upper_, np.inf, np.inf))
    )
    mean = (1 - weight) * np.kron(chance, cost[split:])
    objective = np.r_[cost[:split], mean, weight, weight * chance / (1 - cvar)]
    return optimize.milp(objective, constraints=(rows, lower, upper), bounds=(low, high)).fun


@pytest.mark.parametrize(("cvar", "weight"), [(0, 0), (0.7, 0.5)])
@pytest.mark.parametrize(
    "name", ["shop", *(pytest.param(name, marks=needs_shared) for name in ("lands2", "pgp2"))]
)
def test_all_scenarios_give_the_extensive_form(name, cvar, weight, run_config, tmp_path):
    config = shop(tmp_path)
    core = (tmp_path if name == "shop" else SHARED / "data/smps" / name) / f"{name}.cor"
    config |= {"instance": {"smps": str(core)}, "risk": {"cvar": cvar, "weight": weight}}
    [row] = run_config(config | {"samples": {"train": "all", "test": "all"}})
    optimum = pytest.approx(extensive_form(core, cvar, weight), rel=2e-6)
    assert (float(row["objective"]), float(row["test_risk"])) == (optimum, optimum)
    assert (row["exact"], row["ci_low"], row["risk_low"]) == ("true", "", "")


def test_drawing_from_a_short_list_names_the_key(drtsp, tmp_path):
    config = shop(tmp_path)
    assert "warning" not in finish(drtsp, config).err
    hint = "has 3 scenarios, and 100 samples are drawn from them; set samples.train to all"
    assert hint in finish(drtsp, config | {"samples": {}}).err


def test_too_many_scenarios_are_refused(drtsp, tmp_path):
    entries = "RHS DEMAND", "RUSH COST", "ORDER DEMAND"
    lines = [f" {entry} {value} SECOND 0.02" for entry in entries for value in range(1, 51)]
    many = finish(drtsp, shop(tmp_path, *lines))
    assert "shop.sto has 125,000 scenarios, more than the limit of 100,000" in many.err
    endless = finish(drtsp, shop(tmp_path, " RHS DEMAND 1 SECOND 5", law="UNIFORM"))
    assert "shop.sto has a continuous distribution" in endless.err
    assert many.code == endless.code == 2


@pytest.fixture
def seller(tmp_path):
    (tmp_path / "seller.py").write_text(SELLER)
    lines = (f"{value},{chance}\n" for value, chance in DEMANDS.items())
    (tmp_path / "demand.csv").write_text("demand,probability\n" + "".join(lines))
    instance = {"python": "seller.py", "first_stage": "stock", "uncertain": "demand"}
    return {"instance": instance, "samples": {"train": "demand.csv"}, "theta": 1}


def test_the_tail_of_a_profit_is_its_lowest_values(seller, run_config, drtsp):
    samples = {"train": {"file": "demand.csv", "weights": "probability"}}
    [row] = run_config(seller | {"samples": samples, "risk": {"cvar": 0.3, "weight": 0.8}})
    demands = np.repeat(list(DEMANDS), [5, 3, 2]) - 1
    profits = [6 * np.minimum(stock, demands) - stock for stock in range(31)]
    best = max(0.2 * profit.mean() + 0.8 * profit[:7].mean() for profit in profits)
    assert float(row["objective"]) == pytest.approx(-best)
    finished = drtsp("worst-case", "config.yaml", "--out", "worst.csv")
    assert f"Its risk is {-best:.10g}" in finished.err
    assert np.loadtxt("worst.csv", delimiter=",", skiprows=1)[:, 1].tolist() == [0.5, 0.3, 0.2]


def test_an_unused_probability_column_is_named(seller, drtsp):
    assert "set samples.train.weights to 'probability'" in finish(drtsp, seller).err


def test_skipped_rows_of_a_samples_file_are_counted(drtsp, tmp_path):
    config = shop(tmp_path)
    (tmp_path / "seen.csv").write_text("DEMAND\n4\noops\n10\n")
    config["samples"] = {"train": {"file": "seen.csv", "bad_rows": "skip"}}
    assert finish(drtsp, config).code == 0
    assert "1 of 3 rows left out" in Path("results/config/results.md").read_text()
