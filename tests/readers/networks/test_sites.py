import pytest

from drtsp._errors import InputError
from drtsp._readers.networks.sites import read_customers, read_sites
from drtsp._readers.tables.source import Source
from tests.readers.saving import as_workbook, saved
from tests.shared_files import SHARED, needs_shared


def test_an_analysts_headers_are_understood(tmp_path):
    text = (
        "Site #;Site Name;FixedCost (€/yr);Latitude;Longitude;Annual Demand;Failable;"
        "Outage probability;Manager\n"
        "007;New\u00a0York;1.250.000;40,713;74°0'18\"W;1.200,5;yes;5%;x\n"
        "7;;900;33,87;151.21 E;0;FALSE;0,1;y\n"
    )
    sites = read_sites(saved(tmp_path, text))
    assert (sites.places.ids, sites.places.names) == (["007", "7"], ["New York", "7"])
    assert sites.places.points.tolist() == [[pytest.approx(-74.005), 40.713], [151.21, 33.87]]
    assert sites.places.demand.tolist() == [1200.5, 0]
    assert sites.fixed_cost.tolist() == [1_250_000, 900]
    assert sites.can_fail.tolist() == [True, False]
    assert sites.disruption_probability.tolist() == [0.05, 0.1]
    assert sites.places.reading.ignored == ["Manager"]


def test_names_serve_as_ids_and_columns_can_be_mapped_or_ignored(tmp_path):
    text = "City,Cost,Miete,x,y,demand\nBonn,1,2,3,4,n/a\n"
    sites = read_sites(saved(tmp_path, text, columns={"fixed_cost": "Miete", "demand": None}))
    assert (sites.places.ids, sites.fixed_cost, sites.places.demand) == (["Bonn"], [2], None)
    with pytest.raises(InputError, match="did you mean 'fixed_cost'"):
        read_sites(saved(tmp_path, text, columns={"fixedcosts": "Miete"}))


def test_two_possible_costs_are_not_chosen_between(tmp_path):
    with pytest.raises(InputError, match=r"'Capex', 'Rent'.*k\.columns\.fixed_cost"):
        read_sites(saved(tmp_path, "id,Capex,Rent,x,y\na,1,2,3,4\n"))


def test_one_workbook_may_hold_sites_and_customers(tmp_path):
    book = as_workbook(
        Customers=[["id", "x", "y", "demand"], ["c", 1, 2, 3]],
        Plants=[["id", "x", "y", "fixed cost"], ["s", 1, 2, 3]],
    )
    source = saved(tmp_path, book)
    assert read_sites(source).places.ids == ["s"]
    assert read_customers(source).ids == ["c"]


@pytest.mark.parametrize(
    ("points", "doubtful"),
    [
        ([(-121.5, 38.6), (-73.8, 42.7)], True),
        ([(-74.0, 40.7), (-71.1, 42.4)], True),
        ([(52.5, 13.4), (48.1, 11.6), (50.9, 7.0), (53.6, 10.0), (8.7, 50.1)], True),
        ([(52.5, 13.4), (48.1, 11.6), (50.9, 7.0), (53.6, 10.0), (40.7, -74.0)], False),
    ],
)
def test_swapped_coordinates_are_warned_of(tmp_path, warned, points, doubtful):
    rows = [f"s{n},1,{lat},{lon}" for n, (lat, lon) in enumerate(points)]
    read_sites(saved(tmp_path, "\n".join(["id,fixed_cost,lat,lon", *rows])))
    assert ("swapped" in warned()) == doubtful


def test_the_layouts_of_the_published_networks(tmp_path):
    book = as_workbook(
        data=[
            [None, "N", "alpha", "fail prob"],
            ["index", "demand", "emerg cost", "failable", "fixed cost", "lat", "lon", "50% F"],
            [None, 2, 0.8, 0.05],
            [1, 30, 500, 1, 70, 40.5, 74.5, 0],
            [2, 20, 600, 0, 80, 34.5, 118.5, 1],
        ]
    )
    text = "2\t\t\r\n1\t30\t500\t70\t40.5\t74.5\r\n2\t20\t600\t80\t34.5\t118.5"
    for content in (book, text, text.replace("\t", " ")):
        sites = read_sites(saved(tmp_path, content))
        assert sites.places.points.tolist() == [[-74.5, 40.5], [-118.5, 34.5]]
        assert sites.places.emergency_cost.tolist() == [500, 600]
        assert sites.fixed_cost.tolist() == [70, 80]
    assert read_sites(saved(tmp_path, book)).can_fail.tolist() == [True, False]
    half = read_sites(saved(tmp_path, book, columns={"can_fail": "50% F"}))
    assert half.can_fail.tolist() == [False, True]
    with pytest.raises(InputError, match="the count is 3, but 2 sites follow"):
        read_sites(saved(tmp_path, "3" + text[1:]))


@needs_shared
@pytest.mark.parametrize(
    ("name", "count", "failing", "demand", "emergency", "fixed", "point"),
    [
        ("data49UFLP.xls", 49, 49, 297.60021, 10000, 115800, (-121.46736, 38.56685)),
        ("data88UFLP.xls", 88, 88, 732.2564, 10000, 189600, (-73.945478, 40.670543)),
        ("data150UFLP.xls", 150, 88, 732.2564, 10000, 100000, (-73.94548, 40.67054)),
        ("data50EucUFLP.xls", 50, 50, 253, 10, 1439, (0.68120418, 0.31755699)),
        ("UCFLData20.txt", 20, None, 732.26, 10000, 189600, (-73.95, 40.67)),
        ("UCFLData50.txt", 50, None, 732.26, 10000, 189600, (-73.95, 40.67)),
    ],
)
def test_every_snyder_daskin_file(name, count, failing, demand, emergency, fixed, point):
    sites = read_sites(Source(SHARED / "data/snyder-daskin" / name))
    places = sites.places
    assert places.ids == [str(n + 1) for n in range(count)]
    assert failing == (None if sites.can_fail is None else sites.can_fail.sum())
    first = places.demand[0], places.emergency_cost[0], sites.fixed_cost[0], *places.points[0]
    assert first == pytest.approx((demand, emergency, fixed, *point))
    assert places.geographic == ("Euc" not in name)


def test_coordinates_as_copied_from_a_map(tmp_path):
    sites = read_sites(saved(tmp_path, 'Name,Coordinates,Cost\nA,"48.137, -11.576",5\n'))
    assert sites.places.points.tolist() == [[-11.576, 48.137]]
