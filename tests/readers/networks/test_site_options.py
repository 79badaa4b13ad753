import math

import pytest

from drtsp._errors import InputError
from drtsp._readers.networks.site_options import MARKS
from drtsp._readers.networks.sites import read_sites
from tests.readers.saving import as_csv, as_workbook, saved


def table(header, cells):
    rows = [[f"s{n}", 5, n, 0, cell] for n, cell in enumerate(cells)]
    return [["id", "fixed_cost", "x", "y", header], *rows]


@pytest.mark.parametrize("workbook", [False, True])
def test_an_empty_capacity_is_unlimited_and_zero_is_none(tmp_path, warned, workbook):
    rows = table("Max. capacity (t/year)", [1200, "", 0, "Unlimited", 2.5, "∞"])
    content = as_workbook(Sites=rows) if workbook else as_csv(rows)
    sites = read_sites(saved(tmp_path, content), options=["capacity"])
    assert sites.capacity.tolist() == [1200, math.inf, 0, math.inf, 2.5, math.inf]
    assert (sites.unused, "row 3" in warned()) == ({}, workbook)


@pytest.mark.parametrize(
    ("name", "cell", "value"), [("capacity", "n/a", math.inf), ("handling_cost", "", 0)]
)
def test_a_number_that_may_be_unknown_gets_a_warning(tmp_path, warned, name, cell, value):
    sites = read_sites(saved(tmp_path, as_csv(table(name, [3, cell]))), options=[name])
    assert getattr(sites, name).tolist() == [3, value]
    assert f"row 3: there is no number under '{name}'" in warned()


def test_a_capacity_in_thousands_is_never_taken_for_a_fraction(tmp_path):
    text = "id;fixed_cost;lat;lon;capacity\na;5;48.1375;11.5755;12.345\nb;5;50.1;8.6;\n"
    with pytest.raises(InputError, match=r"row 2, column 'capacity': '12.345' could be"):
        read_sites(saved(tmp_path, text), options=["capacity"])


@pytest.mark.parametrize(
    ("header", "cells", "required", "excluded"),
    [
        ("Must open", ["x", "", "no", "Yes"], [1, 0, 0, 1], [0, 0, 0, 0]),
        ("excluded", [0, 1, "", "TRUE"], [0, 0, 0, 0], [0, 1, 0, 1]),
        ("Status", ["Required", "candidate", "", "exclude"], [1, 0, 0, 0], [0, 0, 0, 1]),
    ],
)
def test_marks(tmp_path, header, cells, required, excluded):
    source = saved(tmp_path, as_csv(table(header, cells)))
    sites = read_sites(source, options=MARKS)
    assert (sites.required.tolist(), sites.excluded.tolist()) == (required, excluded)
    assert list(read_sites(source).unused.values()) == [header]


@pytest.mark.parametrize(
    ("header", "cells", "options", "words"),
    [
        ("capacity", ["", 4, -1], ["capacity"], "row 4, column 'capacity': -1 is negative"),
        ("capacity", ["", "big"], ["capacity"], "row 3, column 'capacity': 'big' is not a number"),
        ("capacity", ["80%"], ["capacity"], "is a percentage"),
        ("size", [1], ["capacity"], "no column 'capacity'.*columns.capacity"),
        ("handling", [-2], ["handling_cost"], "row 2, column 'handling': -2 is negative"),
        ("required", [1, "maybe"], MARKS, "row 3, column 'required': 'maybe' is not yes"),
        ("required", [1, "?"], MARKS, "row 3, column 'required': '.' is not yes"),
        ("status", ["required", "closed"], MARKS, "row 3, column 'status': 'closed' is not"),
        ("status", ["required", "✗"], MARKS, "row 3, column 'status': '✗' is not"),
        ("size", [1], MARKS, "no column 'required', 'excluded' or 'rule'"),
    ],
)
def test_a_bad_column_stops_only_who_asks_for_it(tmp_path, header, cells, options, words):
    source = saved(tmp_path, as_csv(table(header, cells)))
    assert len(read_sites(source).places.ids) == len(cells)
    with pytest.raises(InputError, match=words):
        read_sites(source, options=options)


def test_columns_that_could_not_matter_are_not_reported(tmp_path):
    text = "id,fixed_cost,x,y,status,required,capacity\na,1,0,0,open,no,\nb,1,0,0,planned,,\n"
    assert read_sites(saved(tmp_path, text)).unused == {}
