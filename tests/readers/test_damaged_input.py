"""Whatever happens to a file, each parser gives a result or an InputError of one line."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drtsp._config.loading import load_config
from drtsp._errors import InputError
from drtsp._readers.histories.samples import read_observations
from drtsp._readers.networks.costs import read_costs
from drtsp._readers.networks.or_library import read_or_library
from drtsp._readers.networks.sites import Places, read_sites
from drtsp._readers.tables.source import HistoryRules
from tests.readers.saving import as_workbook, known_ids, saved

SPLINTERS = [
    *(
        b"",
        b",",
        b";",
        b"\t",
        b" ",
        b"\n",
        b"\r",
        b'"',
        b"'",
        b"\0",
        b"\xff",
        b"\xff\xfe",
        b"-",
        b".",
    ),
    *(
        b":",
        b"/",
        b"0",
        b"9" * 30,
        b"1e999",
        b"nan",
        b"%",
        b"[",
        b"]",
        b"{",
        b"}",
        b"&a ",
        b"*a",
        b"!",
    ),
    *(b"Total", b"#", b"\\", "²".encode(), "\u0663".encode(), "€".encode(), b"true", b"~", b"<<"),
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9999),
        st.sampled_from([0, 0, 1, 1, 2, 8, 40, 999]),
        st.sampled_from(SPLINTERS),
    ),
    min_size=1,
    max_size=4,
)


def sites(source):
    found = read_sites(source)
    assert np.isfinite(found.fixed_cost).all() and (found.fixed_cost >= 0).all()
    assert len(set(found.places.ids)) == len(found.fixed_cost)


def history(**rules):
    def read(source):
        found = read_observations(source, HistoryRules(**rules), known_ids("A", "B"))
        assert len(found.up) and (found.demand is None or (found.demand >= 0).all())

    return read


def costs(source):
    assert (read_costs(source, Places(["A", "B"], None), None).values >= 0).all()


def warehouses(source):
    assert (read_or_library(source).unit_cost >= 0).all()


PARSERS = {
    "sites": (
        sites,
        'id,name,fixed_cost,lat,lon,failable\nA,"a, b",1.5,40 N,7,yes\nB,c,$2,41,8,0\n',
    ),
    "counted": (sites, "2\t\t\n1\t30\t500\t70\t40.5\t74.5\n2\t20\t600\t80\t34.5\t118.5\n"),
    "workbook": (sites, as_workbook(S=[["id", "fixed_cost", "x", "y"], ["A", 1, 2, 3]])),
    "wide": (
        history(),
        "date;up_A;up_B;demand_A;demand_B\n2024-01-01;1;0;1,5;2\n2024-01-02;1;1;3;4\n",
    ),
    "long": (
        history(period="week", missing_status="previous", missing_demand="mean"),
        "date,site,status,demand\n13/01/2024,A,up,1\n13/01/2024,B,down,2\n25/01/2024,A,up,3\n",
    ),
    "log": (
        history(period="month", start=datetime(2024, 1, 1)),
        "site,start,end\nA,2024-01-02 10:00+01:00,2024-01-03\nB,15 Jan 2024,\n",
    ),
    "matrix": (costs, "customer,A,B\nA,0,1.5\nB,2,0\n"),
    "pairs": (costs, "from,to,cost\nA,x,1\nB,x,2\n"),
    "or-library": (warehouses, " 2 2\n capacity 75.\n 9 30\n 4\n 6.5 10\n 8\n 3 5\n"),
    "config": (
        lambda source: load_config(source.path),
        "instance: {sites: {file: cui49, columns: {id: id}}}\nsamples:\n  train: &a 5\n  test: *a\n"
        "  demand: {uniform: [0, 1]}\nmodels: [30]\n"
        'theta: {from: 0, to: 1, step: 0.5}\nnorm: "inf"\n',
    ),
}


@pytest.mark.filterwarnings("error", "ignore::drtsp.InputWarning")
@pytest.mark.parametrize("name", PARSERS)
@settings(max_examples=150)
@given(edits=EDITS)
def test_damage_gives_a_result_or_our_own_error(tmp_path_factory, name, edits):
    parse, content = PARSERS[name]
    data = content.encode() if isinstance(content, str) else content
    for place, removed, inserted in edits:
        place %= len(data) + 1
        data = data[:place] + inserted + data[place + removed :]
    try:
        parse(saved(tmp_path_factory.getbasetemp(), data))
    except InputError as error:
        assert str(error).isprintable() and "table.csv" in str(error)


@pytest.mark.parametrize("name", PARSERS)
def test_the_undamaged_file_is_read(tmp_path, name):
    parse, content = PARSERS[name]
    parse(saved(tmp_path, content))
