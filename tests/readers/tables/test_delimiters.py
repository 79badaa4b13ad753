"""One table reads back the same, however it is separated, padded and headed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drtsp._readers.networks.sites import read_sites
from tests.readers.saving import saved

WORDINGS = {
    "id": ["id", "Site ID", "facility_code", "Warehouse No"],
    "name": ["name", "Site name", "City"],
    "fixed": ["fixed_cost", "Fixed cost", "Annual fixed cost", "fixed_operating_cost"],
    "x": ["x", "X coordinate", "Easting"],
    "y": ["y", "Y coord", "Northing"],
    "demand": ["demand", "Annual demand", "Mean demand (t)"],
    "staff": ["Staff", "Number of staff"],
    "docks": ["Docks", "Loading docks"],
}
NUMBERS = ["fixed", "x", "y", "demand", "staff", "docks"]


@settings(max_examples=80)
@given(
    data=st.data(),
    delimiter=st.sampled_from(",;\t| "),
    padding=st.sampled_from(["{}", " {}", "{} ", " {} ", "{:<24}", '"{}"']),
    order=st.permutations(list(WORDINGS)),
    title=st.sampled_from(["", "Candidate sites\n", "Candidate sites, 2025\n\n"]),
    name=st.sampled_from(["Alder", "New York", "Frankfurt am Main"]),
    count=st.integers(1, 4),
)
def test_a_table_reads_back_the_same(
    tmp_path_factory, data, delimiter, padding, order, title, name, count
):
    header = {column: data.draw(st.sampled_from(WORDINGS[column])) for column in order}
    quarters = st.integers(0, 3999).map(lambda n: n / 4)
    sites = [
        {"id": f"S{n}", "name": name} | {column: data.draw(quarters) for column in NUMBERS}
        for n in range(count)
    ]
    mark = "." if delimiter == "," else data.draw(st.sampled_from(".,"))

    def cell(value):
        text = value if isinstance(value, str) else f"{value:g}".replace(".", mark)
        return f'"{text}"' if delimiter == " " and " " in text else padding.format(text)

    lines = [delimiter.join(cell(row[column]) for column in order) for row in (header, *sites)]
    read = read_sites(saved(tmp_path_factory.getbasetemp(), title + "\n".join(lines)))
    assert read.places.ids == [site["id"] for site in sites]
    assert read.places.names == [name] * count
    assert read.fixed_cost.tolist() == [site["fixed"] for site in sites]
    assert read.places.demand.tolist() == [site["demand"] for site in sites]
    assert read.places.points.tolist() == [[site["x"], site["y"]] for site in sites]


@pytest.mark.parametrize(
    "text",
    [
        # Spaces give every row five cells too, and more known names.
        "Site ID\tx\tFixed cost\nNew York A\t1\t100\n",
        "Site ID,x,Fixed cost\nNew York A,1,100\n",
        # Tabs that only align the columns.
        'id\tx\tfixed_cost\n"New York A"\t\t1\t100\n',
    ],
)
def test_structure_settles_the_delimiter(tmp_path, text):
    sites = read_sites(saved(tmp_path, text, columns={"x": None}))
    assert (sites.places.ids, sites.fixed_cost.tolist()) == (["New York A"], [100])
