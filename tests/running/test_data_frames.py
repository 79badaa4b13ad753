"""A DataFrame in any usual shape gives what the plain file gives."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from drtsp import InputError, load_case, run

IDS = ["a", "b", "c"]
SITES = pd.DataFrame({"id": IDS, "fixed_cost": [5, 7, 6], "x": [0, 3, 0], "y": [0, 0, 4]})
COSTS = pd.DataFrame([[1, 2, 3], [4, 5, 6]], index=["p", "q"], columns=IDS)
UP = pd.DataFrame([[1, 0, 1], [1, 1, 0], [1, 1, 1]], columns=IDS)
DEMAND = pd.DataFrame([[1.234, 2, 3], [4, 5, 6], [7, 8, 9]], columns=IDS)
DAYS = pd.date_range("2024-01-01", periods=3)
WIDE = pd.concat([UP.add_prefix("up_"), DEMAND.add_prefix("demand_")], axis=1)
LOG = pd.DataFrame({"site": ["b", "c"], "start": DAYS[:2], "end": DAYS[:2]})


def case(train=1, **instance):
    samples = {"train": train, "demand": 1}
    return load_case({"instance": {"sites": SITES, **instance}, "samples": samples, "theta": 0})


@pytest.mark.parametrize(
    "sites",
    [
        SITES.iloc[:, ::-1],
        SITES.set_index("id"),
        SITES.set_index("id", drop=False),
        SITES.set_index("id").rename_axis(None).assign(name=["A", "B", "C"]),
        SITES.set_axis([7, 2, 5]),
        SITES.convert_dtypes(),
        SITES.astype({"id": "category", "fixed_cost": "float32", "x": "uint8"}),
        SITES.assign(fixed_cost=[Decimal(5), "7", np.int64(6)]),
        {"file": SITES.rename(columns={"fixed_cost": "k"}), "columns": {"fixed_cost": "k"}},
    ],
)
def test_sites(sites, warned):
    instance = case(sites=sites).instance
    assert instance.sites == ("a", "b", "c")
    assert instance.fixed_cost.tolist() == [5, 7, 6]
    assert instance.unit_cost.tolist() == [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    assert warned() == ""


@pytest.mark.parametrize(
    "costs",
    [
        COSTS,
        COSTS[["c", "a", "b"]],
        COSTS.T,
        COSTS.rename_axis("Shop").reset_index(),
        COSTS.rename_axis(index="customer", columns="site").stack().rename("cost"),
    ],
)
def test_costs_are_matched_by_label(costs):
    instance = case(costs=costs).instance
    assert instance.customers == ("p", "q")
    assert instance.unit_cost.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_numbers_as_ids_are_labels_and_not_positions():
    sites = SITES.assign(id=[2, 0, 1])
    matrix = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    labelled = matrix.rename_axis("Shop").iloc[::-1].reset_index()
    for costs in (matrix, labelled):
        instance = case(sites=sites, costs={"file": costs, "rows": "customers"}).instance
        assert instance.unit_cost.tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]


@pytest.mark.parametrize(
    "train",
    [
        WIDE,
        WIDE.iloc[:, ::-1],
        WIDE.set_axis(DAYS).iloc[::-1],
        WIDE.set_axis(DAYS.tz_localize("Europe/Berlin")),
        WIDE.set_axis(pd.period_range("2024-01-01", periods=3, freq="W")),
        WIDE.set_axis(pd.period_range("2024-01", periods=3, freq="M")).iloc[::-1],
        pd.concat({"up": UP.astype(bool), "demand": DEMAND}, axis=1),
        pd.DataFrame(
            {"up": UP.set_axis(DAYS).stack(), "demand": DEMAND.set_axis(DAYS).stack()}
        ).rename_axis(["date", "site"]),
        {"file": LOG, "period": "day", "to": DAYS[-1], "demand_history": DEMAND.set_axis(DAYS)},
        {
            "file": LOG.drop(columns="end").assign(duration=pd.Timedelta(hours=5)),
            "period": "day",
            "to": DAYS[-1],
            "demand_history": DEMAND.set_axis(DAYS),
        },
    ],
)
def test_samples(train):
    samples = case(train).train
    assert samples.up.tolist() == UP.to_numpy().tolist()
    assert samples.demand.tolist() == DEMAND.to_numpy().tolist()


def test_a_general_problem_takes_its_samples_by_name(tmp_path):
    (tmp_path / "shop.py").write_text(
        "import pyomo.environ as pyo\n"
        "model = m = pyo.ConcreteModel()\n"
        "m.demand, m.price = pyo.Param(mutable=True), pyo.Param(mutable=True)\n"
        "m.order, m.rush = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))\n"
        "m.meet = pyo.Constraint(expr=m.order + m.rush >= m.demand)\n"
        "m.cost = pyo.Objective(expr=m.order + m.price * m.rush)\n"
    )
    instance = {"python": tmp_path / "shop.py", "first_stage": "order"}
    study = run(
        {
            "instance": instance | {"uncertain": ["demand", "price"]},
            "samples": {"train": pd.DataFrame({"price": 2, "demand": [8, 10, 15]})},
            "theta": 0,
        }
    )
    assert study.results.objective[0] == pytest.approx(10 + 2 * 5 / 3)
    assert study.networks.empty


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            {"sites": SITES.assign(fixed_cost=[5, None, 6])},
            "the DataFrame instance.sites, row 1, column 'fixed_cost': the cell is empty",
        ),
        ({"sites": SITES.drop(columns="id")}, "column labels: there is no column 'id'"),
        ({"sites": SITES.iloc[:0]}, "the DataFrame instance.sites: it is empty"),
        ({"sites": SITES.assign(x=[0, np.inf, 1])}, "row 1, column 'x'"),
        ({"costs": COSTS.drop(columns="b")}, "no column for 'b'"),
        ({"train": WIDE.drop(columns="up_c")}, "samples.train.*no column 'up_c'"),
        ({"train": pd.DataFrame(UP.to_numpy())}, "expected columns such as 'up_a'"),
    ],
)
def test_a_fault_is_named_with_its_place(arguments, words):
    with pytest.raises(InputError, match=words):
        case(**arguments)


def test_an_empty_row_and_a_setting_for_files_get_warnings(warned):
    assert len(case({"file": WIDE.reindex([0, 9, 1]), "sheet": "x"}).train) == 2
    assert warned().splitlines() == [
        "samples.train.sheet has no effect on a DataFrame",
        "the DataFrame samples.train: rows with no values were left out, first row 1",
    ]
