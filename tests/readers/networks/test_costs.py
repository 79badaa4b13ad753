import math

import pytest

from drtsp._errors import InputError
from drtsp._readers.networks.costs import read_costs
from drtsp._readers.networks.sites import Places
from tests.readers.saving import as_workbook, saved

SITES = Places(["A", "007"], None, names=["Aachen", "Bonn"])
CUSTOMERS = Places(["x", "y", "z"], None)


def read(folder, content, customers=CUSTOMERS, sites=SITES, **settings):
    return read_costs(saved(folder, content), sites, customers, **settings)


@pytest.mark.parametrize(
    "content",
    [
        ",A,007\nx,1,2\ny,3,4\nz,5,6\n",
        "Rates 2024\n007,note,A,customer\n6,,5,z\n2,far,1,x\n4,,3,y\n",
        "from;z;y;x\nBonn;6;4;2\nAachen;5;3;1\n",
        "To,From,Unit cost\nx,A,1\nx,007,2\ny,A,3\ny,007,4\nz,007,6\nz,a,5\n",
        as_workbook(S=[[None, 7, "A"], ["x", 2, 1], ["y", 4, 3], ["z", 6, 5]]),
    ],
    ids=range(5),
)
def test_costs_are_matched_by_id_in_any_layout(tmp_path, content):
    assert read(tmp_path, content).values.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_the_labels_give_the_customers_if_no_table_does(tmp_path):
    costs = read(tmp_path, "site,p,DC,r\nA,1,2,3\n007,4,5,6\n", None)
    assert (costs.customers, costs.values.tolist()) == (["p", "DC", "r"], [[1, 4], [2, 5], [3, 6]])


def test_costs_that_equal_ids_are_not_taken_for_the_header(tmp_path):
    sites = Places(["1", "2", "3"], None)
    costs = read(tmp_path, ",1,2,3\n1,0,2,3\n2,2,0,1\n3,3,1,0\n", None, sites)
    assert costs.values.tolist() == [[0, 2, 3], [2, 0, 1], [3, 1, 0]]


def test_a_square_matrix_that_differs_by_direction_must_say_what_its_rows_are(tmp_path):
    text = "id,A,007\nA,0,1\n007,2,0\n"
    with pytest.raises(InputError, match=r"k\.rows"):
        read(tmp_path, text, None)
    assert read(tmp_path, text, None, rows="customers").values.tolist() == [[0, 1], [2, 0]]
    assert read(tmp_path, text, None, rows="sites").values.tolist() == [[0, 2], [1, 0]]
    assert read(tmp_path, text.replace("id", "From"), None).values.tolist() == [[0, 2], [1, 0]]


def test_a_missing_cost_is_never_zero(tmp_path):
    text = ",A,007\nx,1,\ny,3,4\nz,5,6\n"
    with pytest.raises(InputError, match=r"row 2, column '007'.*k\.missing"):
        read(tmp_path, text)
    assert read(tmp_path, text, missing="unreachable").values[0].tolist() == [1, math.inf]
    with pytest.raises(InputError, match=r"site '007' to customer 'x'.*k\.missing"):
        read(tmp_path, "customer,site,cost\nx,A,1\n")
    triangle = read(tmp_path, ",A,007\nA,-,\n007,9,-\n", None, missing="mirror")
    assert triangle.values.tolist() == [[0, 9], [9, 0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",A,007\nx,1,2\ny,3,4\n", "no row for 'z'"),
        (",A,B\nx,1,2\ny,3,4\nz,5,6\n", "no column for '007'"),
        (",A,007\nx,1,2\nx,3,4\nz,5,6\n", "row 3.*duplicate"),
        (",A,007\nx,1,-2\ny,3,4\nz,5,6\n", "row 2, column '007': -2 is negative"),
        ("customer,site,cost\nx,A,1\nx,A,2\n", "row 3.*already costs 1"),
    ],
)
def test_a_faulty_matrix_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_customers_that_only_begin_like_the_sites_are_not_dropped(tmp_path):
    with pytest.raises(InputError, match=r"'3'.*instance\.customers"):
        read(tmp_path, ",1,2\n1,0,4\n2,4,0\n3,5,6\n", None, Places(["1", "2"], None))


def test_a_margin_is_no_customer(tmp_path):
    costs = read(tmp_path, "site,Name,p,q,Total\nA,a,1,2,3\n007,b,4,5,9\n", None)
    assert costs.customers == ["p", "q"]
    assert read(tmp_path, ",p,q\nA,1,7\n007,4,5\n", None).values.tolist() == [[1, 4], [7, 5]]


def test_a_customer_that_only_shares_its_id_with_a_site_is_not_served_for_free(tmp_path):
    costs = read(tmp_path, "customer,A,007\nA,,1\n007,2,3\n", SITES, missing="unreachable")
    assert costs.values.tolist() == [[math.inf, 1], [2, 3]]
