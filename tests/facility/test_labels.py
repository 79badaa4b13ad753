"""pandas tables are matched by label, and never misread in silence."""

import pickle
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from drtsp import InputError, InputWarning, facility
from drtsp.facility import Instance, Samples
from drtsp.solver import solve_model

pytestmark = pytest.mark.filterwarnings("error::drtsp.InputWarning")
SITES, CUSTOMERS = list("abc"), list("wxyz")
RANDOM = np.random.default_rng(0)
COST = pd.DataFrame(RANDOM.uniform(1, 30, (4, 3)), CUSTOMERS, SITES)
SQUARE = pd.DataFrame(RANDOM.uniform(1, 30, (3, 3)), SITES, SITES)
DAYS = pd.date_range("2024-01-01", periods=4)
UP = pd.DataFrame([[1, 0, 1], [1, 1, 1], [0, 1, 1], [1, 0, 1]], DAYS, SITES)
DEMAND = pd.DataFrame(RANDOM.random((4, 4)), DAYS, CUSTOMERS)
WEIGHTS = pd.Series([1, 2, 0, 4], DAYS)
INSTANCE = Instance(SITES, [5, 6, 7], COST.to_numpy(), 50, customers=CUSTOMERS)
PLAIN = Samples(UP.to_numpy(), DEMAND.to_numpy(), WEIGHTS.to_numpy())


def fixed_costs(sites, fixed_cost):
    return Instance(sites, fixed_cost, 1).fixed_cost.tolist()


def test_every_argument_is_matched_by_label():
    sites = pd.DataFrame(
        {"cost": [5, 6, 7], "room": [1, 2, np.inf], "fails": [True, True, False]}, SITES
    ).assign(town=["A", "B", "C"], lon=[1, 2, 3], lat=[4, 5, 6])
    customers = pd.DataFrame({"m": [6, 7, 8, 9], "x": [1, 2, 3, 4], "y": 0}, CUSTOMERS)

    def make(sites, customers, cost):
        return Instance(
            SITES,
            sites["cost"],
            cost,
            customers["m"],
            customers=CUSTOMERS,
            capacity=sites["room"],
            can_fail=sites["fails"],
            demand_scale=customers["x"],
            names=sites["town"],
            site_points=sites[["lon", "lat"]],
            customer_points=customers[["x", "y"]],
        )

    shuffled = make(sites.iloc[[2, 0, 1]], customers.iloc[::-1], COST.iloc[[1, 3, 0, 2], [1, 2, 0]])
    np.testing.assert_equal(vars(shuffled), vars(make(sites, customers, COST.to_numpy())))
    assert (shuffled.names, shuffled.fixed_cost.tolist()) == (("A", "B", "C"), [5, 6, 7])


def test_latitude_before_longitude_is_put_right():
    points = pd.DataFrame({"Latitude": [2, 1], "Longitude": [20, 10]}, ["b", "a"])
    instance = Instance("ab", 1, 1, site_points=points)
    assert instance.site_points.tolist() == instance.customer_points.tolist() == [[10, 1], [20, 2]]


@pytest.mark.parametrize("ids", [[5, 7], ["5", "7"], [5.0, 7.0]])
@pytest.mark.parametrize("labels", [[7, 5], ["7", "5"], [7.0, 5.0]])
def test_ids_are_compared_as_text(ids, labels):
    assert fixed_costs(ids, pd.Series([70, 50], labels)) == [50, 70]


@pytest.mark.parametrize("customers", [None, CUSTOMERS])
@pytest.mark.parametrize("cost", [COST, COST.T, COST[["c", "a", "b"]].T, COST.assign(other=1.0).T])
def test_the_labels_say_which_axis_has_the_customers(cost, customers):
    if customers is None and cost.shape == (4, 4):
        cost = pd.concat([cost, cost.iloc[:1].rename(index={"a": "more"})])
    instance = Instance(SITES, 1, cost, customers=customers)
    assert instance.customers == tuple(CUSTOMERS)
    assert (instance.unit_cost == COST.to_numpy()).all()


def test_a_matrix_with_the_same_ids_on_both_axes_is_not_transposed():
    assert (Instance(SITES, 1, SQUARE.iloc[::-1]).unit_cost == SQUARE.to_numpy()).all()


def test_customers_that_include_the_sites_are_all_kept():
    assert Instance("ab", 1, SQUARE[["a", "b"]]).customers == tuple(SITES)
    with pytest.raises(InputError, match="give customers"):
        Instance("ab", 1, SQUARE[["a", "b"]].T)


@pytest.mark.parametrize("ids", [[2, 0, 1], [1, 0, 2], [1, 2, 3], [3, 1, 2], list("cab")])
@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.sort_values("id"),
        lambda table: table.iloc[::-1],
        lambda table: table[table["cost"] > 10],
        lambda table: table.set_axis([1, 2, 3]),
        lambda table: table.set_axis([0, 1, 0]),
    ],
)
def test_columns_of_one_table_stay_together(ids, change):
    table = change(pd.DataFrame({"id": ids, "cost": [10, 20, 30], "x": 1, "y": 2}))
    instance = Instance(table["id"], 2 * table["cost"], 1, site_points=table[["x", "y"]])
    assert instance.fixed_cost.tolist() == (2 * table["cost"]).tolist()


@pytest.mark.parametrize("ids", [SITES, [0, 1, 2], [1, 2, 3], [3, 2, 1]])
def test_default_labels_are_read_by_position(ids):
    instance = Instance(ids, pd.Series([5, 6, 7]), pd.DataFrame(SQUARE.to_numpy()))
    assert instance.fixed_cost.tolist() == [5, 6, 7]
    assert (instance.unit_cost == SQUARE.to_numpy()).all()


@pytest.mark.parametrize("ids", [[2, 0, 1], pd.Series([2, 0, 1])])
def test_labels_that_could_be_ids_or_row_numbers_warn_until_they_are_named(ids):
    with pytest.warns(InputWarning, match="read by position.*in another order"):
        assert fixed_costs(ids, pd.Series([5, 6, 7])) == [5, 6, 7]
    assert fixed_costs(ids, pd.Series([5, 6, 7]).rename_axis("id")) == [7, 5, 6]
    with pytest.warns(InputWarning, match="could also be row numbers"):
        assert fixed_costs(ids, pd.Series([5, 6, 7], [1, 2, 0])) == [6, 7, 5]


def test_row_numbers_from_one_do_not_reorder_a_table_in_silence():
    table = pd.DataFrame({"id": [0, 3, 1, 2], "cost": [0, 5, 6, 7]}).drop(0)
    with pytest.warns(InputWarning, match="could also be row numbers"):
        fixed_costs(table["id"].tolist(), table["cost"])


def test_other_labels_of_the_right_number_are_read_by_position_with_a_warning():
    with pytest.warns(InputWarning, match="fixed_cost.*by position.*site 'c'.*label 'C'") as caught:
        assert fixed_costs(SITES, pd.Series([5, 6, 7], list("abC"))) == [5, 6, 7]
    assert [warning.filename for warning in caught] == [__file__]


def test_extra_sites_are_left_out():
    assert fixed_costs("ca", pd.Series([5, None, 7], SITES)) == [7, 5]


@pytest.mark.parametrize(
    ("sites", "fixed_cost", "message"),
    [
        (SITES, pd.Series({"a": 1, "q": 2}), r"site 'b' \(and 1 more\).*unknown label 'q'"),
        ([1, 2], pd.Series([5, 6, 7]), "3 unlabelled entries for 2 sites"),
        (SITES, pd.Series([5, 6, 7], list("aab")), "label 'a' 2 times"),
        ([1, 2], pd.Series([5, 6, 7], ["1", "2", 2.0]), "label '2' 2 times"),
        (SITES, pd.Series([5, None, 7], SITES), "row 'b': the value is missing"),
        (SITES, pd.Series([5, None, 7], SITES, "Int64"), "row 'b': the value is missing"),
        (SITES, pd.Series([5, 6, "n/a"], SITES), "row 'c': 'n/a' is not a number"),
        (SITES, [5, 6, "n/a"], "fixed_cost must be numbers"),
        (pd.Series(["a", None]), 1, "sites has a missing id"),
    ],
)
def test_a_bad_table_is_refused(sites, fixed_cost, message):
    with pytest.raises(InputError, match=message):
        fixed_costs(sites, fixed_cost)


@pytest.mark.parametrize("prefixed", [False, True])
@pytest.mark.parametrize(("model", "theta"), [(12, 0), (16, 0.5), (30, 0.1), (42, 1)])
def test_every_function_matches_the_samples_to_the_instance(model, theta, prefixed):
    up, demand = UP[["c", "a", "b"]].assign(other=0), DEMAND.iloc[[2, 0, 3, 1], ::-1]
    if prefixed:
        up, demand = up.add_prefix("up_"), demand.add_prefix("demand_")
    samples = pickle.loads(pickle.dumps(Samples(up, demand, WEIGHTS.iloc[::-1])))
    best = facility.solve(model, INSTANCE, PLAIN, theta)
    assert facility.solve(model, INSTANCE, samples, theta) == best
    if model != 16:
        printed = facility.build(model, INSTANCE, samples, theta)
        assert solve_model(printed).objective == pytest.approx(best.objective)
    costs = facility.realised_costs(INSTANCE, PLAIN, ["a"])
    assert facility.realised_costs(INSTANCE, samples[1:], ["a"]) == pytest.approx(costs[1:])
    worst = facility.worst_case(model, INSTANCE, samples, theta, best.open_sites)
    backwards = Instance(SITES[::-1], [7, 6, 5], COST.iloc[::-1], 50)
    for instance in (INSTANCE, backwards):
        costs = facility.realised_costs(instance, worst, best.open_sites)
        assert worst.probability @ costs == pytest.approx(best.objective)


def test_doubtful_columns_of_samples_warn_once():
    for up, demand, message in (
        (UP.add_prefix("site "), DEMAND, "up is read by position.*label 'site a'"),
        (UP, DEMAND.assign(other=1), "demand of 1 customer that the instance lacks"),
    ):
        with pytest.warns(InputWarning, match=message) as caught:
            found = facility.solve(30, INSTANCE, Samples(up, demand, WEIGHTS), 0.1)
        assert (found, len(caught)) == (facility.solve(30, INSTANCE, PLAIN, 0.1), 1)


def test_rows_with_other_labels_are_paired_by_position():
    assert (Samples(UP, DEMAND.reset_index(drop=True)).demand == PLAIN.demand).all()
    assert len(Samples(UP.iloc[[0, 0, 1]], DEMAND.iloc[[0, 0, 1]])) == 3
    with pytest.warns(InputWarning, match="demand is read by position.*2024-01-01"):
        assert (Samples(UP, DEMAND.shift(freq="D")).demand == PLAIN.demand).all()


def test_weights_follow_the_demands_if_up_has_default_labels():
    samples = Samples(UP.reset_index(drop=True), DEMAND, WEIGHTS.iloc[::-1])
    assert samples.weights.tolist() == WEIGHTS.tolist()


def test_shuffled_row_numbers_are_matched_with_a_warning():
    up, demand = UP.reset_index(drop=True), DEMAND.reset_index(drop=True)
    with pytest.warns(InputWarning, match="rows of demand are reordered"):
        assert (Samples(up, demand.iloc[[2, 0, 3, 1]]).demand == PLAIN.demand).all()


@pytest.mark.parametrize(
    ("up", "demand", "message"),
    [
        (UP[["a", "b"]], DEMAND, "up has no label for site 'c'"),
        (UP[["a", "b", "b"]], DEMAND, "label 'b' 2 times"),
        (UP, DEMAND.iloc[1:], "no label for up row '2024-01-01"),
        (UP.iloc[[0, 0, 1]], DEMAND.iloc[[0, 1, 0]], "is repeated"),
        (UP.assign(b="up"), DEMAND, "column 'b': 'up' is not a number"),
        (UP, DEMAND.assign(y=np.nan), "column 'y': the value is missing"),
    ],
)
def test_bad_samples_are_refused(up, demand, message):
    with pytest.raises(InputError, match=message):
        facility.realised_costs(INSTANCE, Samples(up, demand), [])


def test_a_notebook_shows_a_summary():
    assert repr(Instance(range(9), 1, 1, customers="x", capacity=2)) == (
        "<Instance: 9 sites (0, 1, 2, …), 1 customer (x), 9 sites with a capacity>"
    )
    assert repr(Samples(UP, DEMAND)[:0]) == "<Samples: 0 observations of 3 sites and 4 customers>"
    found, shown = facility.solve(12, INSTANCE, PLAIN, 0.1), []
    found._repr_pretty_(SimpleNamespace(text=shown.append), cycle=False)
    assert shown == [f"{found}\n{found.note}"]


def test_arrays_do_not_import_pandas():
    code = (
        "import sys; from drtsp.facility import *; "
        "realised_costs(Instance('a', 1, 1), Samples([[1]], [[1]]), ['a']); "
        "sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
