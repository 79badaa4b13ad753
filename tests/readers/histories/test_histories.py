from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drtsp._errors import InputError
from drtsp._readers.histories.samples import read_observations
from drtsp._readers.tables.source import HistoryRules
from tests.readers.saving import as_csv, as_workbook, known_ids, saved

KNOWN_IDS = known_ids("A", "007", names=["Aachen", "Bonn"])
JANUARY = {"period": "day", "start": datetime(2024, 1, 1), "stop": datetime(2024, 2, 1)}


def read(folder, content, date_order=None, demands=None, **rules):
    source = saved(folder, content, date_order=date_order)
    demands = demands and saved(folder, demands, "demands.csv")
    return read_observations(source, HistoryRules(**rules), KNOWN_IDS, demands)


def days_down(observed):
    return [((~column).nonzero()[0] + 1).tolist() for column in observed.up.T]


@pytest.mark.parametrize(
    "text",
    [
        "up_A,up_007,demand_A,demand_007\n1,0,5,6\n1,1,7,8\n",
        "Demand 7;UP 7;Demand-a;Up A\n6;no;5;YES\n8;TRUE;7;1,0\n",
        "down_A,down_007,Aachen demand,Bonn demand\n0,1,5,6\n0,0,7,8\n",
        "date,up_A,up_007,demand_A,demand_007\n2024-02-01,1,1,7,8\n2024-01-01,1,0,5,6\n",
        "Month,Site,Status,Qty\nFeb 2024,A,up,7\nJan 2024,007,Down,6\n"
        "Jan 2024,A,OK,5\nFeb 2024,Bonn,working,8\n",
        "year,month,site,up,demand\n2024,1,A,1,7\n2024,1,007,1,8\n2023,12,A,1,5\n2023,12,007,0,6\n",
        "period,site,outage,demand\n10,A,0,7\n10,007,0,8\n9,A,0,5\n9,007,1,6\n",
        "date,site,customer,up,demand\n2024-01-01,A,,1,\n2024-01-01,007,,0,\n2024-01-01,,A,,5\n"
        "2024-01-01,,007,,6\n2024-01-02,A,A,1,7\n2024-01-02,007,007,1,8\n",
    ],
    ids=range(8),
)
def test_every_layout_gives_the_same_observations_oldest_first(tmp_path, text):
    observed = read(tmp_path, text)
    assert observed.up.tolist() == [[True, False], [True, True]]
    assert observed.demand.tolist() == [[5, 6], [7, 8]]


@pytest.mark.parametrize(
    "text", ["date,site,status\n2024-01-01,A,1\n2024-01-01,007,0\n", "date,A,007\n2024-01-01,1,0\n"]
)
def test_a_bare_one_must_be_explained(tmp_path, text):
    with pytest.raises(InputError, match=r"row 2.*k\.one_means"):
        read(tmp_path, text)
    assert read(tmp_path, text, one_means="working").up.tolist() == [[True, False]]
    assert read(tmp_path, text, one_means="down").up.tolist() == [[False, True]]


def test_sites_that_are_mostly_down_are_warned_of(tmp_path, warned):
    read(tmp_path, "up_A,up_007\n0,0\n0,1\n")
    assert "down 75% of the time" in warned()


def test_an_unknown_status_word_is_asked_about(tmp_path):
    text = "date,site,status\n2024-01-01,A,up\n2024-01-01,007,Maintenance\n"
    with pytest.raises(InputError, match=r"row 3.*k\.status_words"):
        read(tmp_path, text)
    assert days_down(read(tmp_path, text, status_words={"maintenance": "down"})) == [[], [1]]


def test_a_missing_status_is_filled_only_as_told(tmp_path):
    text = "date,site,up\n2024-01-01,A,0\n2024-01-01,007,1\n2024-01-03,007,1\n"
    with pytest.raises(InputError, match=r"site 'A' at 2024-01-03.*k\.missing_status"):
        read(tmp_path, text)
    with pytest.raises(InputError, match=r"k\.period"):
        read(tmp_path, text, missing_status="working")
    for rule, expected in {"working": [1], "down": [1, 2, 3], "previous": [1, 2, 3]}.items():
        assert days_down(read(tmp_path, text, period="day", missing_status=rule))[0] == expected
    assert len(read(tmp_path, text, missing_status="skip").up) == 1


def test_a_list_of_changes_carries_each_status_until_the_next(tmp_path):
    text = (
        "time,site,status\n2023-12-20,A,up\n2023-12-20,007,up\n2024-01-30 10:00,A,down\n"
        "2024-03-10 08:00,A,up\n2024-04-02 08:00,007,down\n2024-04-02 09:00,007,up\n"
    )
    span = {"start": datetime(2024, 1, 1), "stop": datetime(2024, 6, 1)}
    observed = read(tmp_path, text, period="month", missing_status="previous", **span)
    assert (len(observed.up), days_down(observed)) == (5, [[1, 2, 3], [4]])


def test_a_missing_demand_is_filled_only_as_told(tmp_path):
    text = "demand_A,demand_007\n2,1\nn/a,1\n4,1\n"
    with pytest.raises(InputError, match=r"row 3, column 'demand_A'.*k\.missing_demand"):
        read(tmp_path, text)
    for rule, expected in {"zero": [2, 0, 4], "mean": [2, 3, 4], "skip": [2, 4]}.items():
        assert read(tmp_path, text, missing_demand=rule).demand[:, 0].tolist() == expected


def test_orders_add_up_by_period_and_an_empty_period_is_a_gap(tmp_path):
    text = "date,customer,qty\n2024-01-05,A,1\n2024-01-05,A,2\n2024-01-09,A,4\n2024-03-01,007,8\n"
    with pytest.raises(InputError, match=r"row 3.*duplicate.*k\.period"):
        read(tmp_path, text)
    with pytest.raises(InputError, match="missing_demand"):
        read(tmp_path, text, period="month")
    observed = read(tmp_path, text, period="month", missing_demand="zero")
    assert observed.demand.tolist() == [[7, 0], [0, 0], [0, 8]]


@pytest.mark.parametrize(
    "content",
    [
        "site,start,end\nA,2024-01-02,2024-01-03\n007,2024-01-15,2024-01-15\n",
        "ID;Facility;From;To;Status\n1;a;02.01.2024;03.01.2024;Closed\n2;7;15.01.24;15.01.24;Open",
        "site,start,end\nA,1/2/2024 11:30 PM,1/3/2024 12:05 AM\nBonn,1/15/2024 0:00,1/16/2024 0:00",
        'site,start,end\nA,2 Jan 2024,"January 3rd, 2024"\n007,15-Jan-24,Mon 15 Jan 2024\n',
        "site,start,end\nA,45293,45294\n007,20240115,2024/01/15\n",
        "site,start,end\nA,2024-01-01T23:00-02:00,2024-01-03T01:00Z\n007,2024-01-15,2024-01-15\n",
        "site,date,from,to\nA,2024-01-02,22:00,02:00\n007,2024-01-15,9:00,10:00\n",
        "site,date,Duration (hours)\nA,2024-01-02 20:00,5\n007,2024-01-15,24\n",
        "site,start,end,state\nA,2024-01-02,2024-01-03,down\nA,2024-01-04,2024-01-31,up\n"
        "007,2024-01-15,2024-01-15,down\n",
        as_workbook(
            Log=[
                ["Site", "Start date", "Start time", "End date", "End time"],
                ["A", date(2024, 1, 2), time(9), date(2024, 1, 4), time(0)],
                [7, date(2024, 1, 15), time(9), date(2024, 1, 15), time(10)],
            ]
        ),
    ],
    ids=range(10),
)
def test_every_spelling_of_a_log_gives_the_same_days(tmp_path, content):
    observed = read(tmp_path, content, **JANUARY)
    assert (len(observed.up), days_down(observed)) == (31, [[2, 3], [15]])


def test_an_ambiguous_date_names_the_key_that_settles_it(tmp_path):
    text, year = "site,start,end\nA,01/02/2024,01/02/2024\n", {"start": datetime(2024, 1, 1)}
    with pytest.raises(InputError, match=r"row 2, column 'start'.*k\.date_order"):
        read(tmp_path, text, period="day", **year)
    assert days_down(read(tmp_path, text, "dmy", period="day", **year))[0] == [32]
    assert days_down(read(tmp_path, text, "mdy", period="day", **year))[0] == [2]


def test_the_end_of_an_outage(tmp_path):
    text = "site,start,end\nA,2024-01-02,2024-01-04\n007,2024-01-30,\n"
    assert days_down(read(tmp_path, text, **JANUARY)) == [[2, 3, 4], [30, 31]]
    assert days_down(read(tmp_path, text, end_date="exclusive", **JANUARY))[0] == [2, 3]
    text = "site,start,end\nA,2024-W02,2024-W02\n007,2024-01-30,9999-12-31\n"
    assert days_down(read(tmp_path, text, **JANUARY)) == [list(range(8, 15)), [30, 31]]
    text = "site,start,end\nA,2023 Q4,Jan 2024\n"
    assert days_down(read(tmp_path, text, **JANUARY))[0] == list(range(1, 32))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,2024-01-05,2024-01-02", "row 2, column 'end'.*before its start"),
        ("A,2024-01-05,2024-01-04", "row 2, column 'end'.*before its start"),
        ("A,2024-01-05,\nA,2024-01-09,2024-01-10", "row 2, column 'end'.*missing"),
        ("A,,2024-01-02", "row 2, column 'start'"),
        ("A,2024-02-30,2024-03-01", "row 2, column 'start'"),
        ("Achen,2024-01-05,2024-01-06", r"k\.unknown_ids.*did you mean 'Aachen'"),
        ("A,13/01/2024,01/14/2024", "another order"),
        ("A,2024-01-05 10:00Z,2024-01-06 10:00", "time zone"),
        ("A,2023-01-05,2023-01-06", "no outage falls"),
    ],
)
def test_a_faulty_log_is_refused(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, f"site,start,end\n{rows}\n", **JANUARY)


def test_a_log_needs_its_period(tmp_path):
    with pytest.raises(InputError, match=r"k\.period"):
        read(tmp_path, "site,start,end\nA,2024-01-05,2024-01-06\n")


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    rows = [["site", "start", "end"], ["A", date(2024, 2, 1), "13/01/2024"]]
    with pytest.raises(InputError, match="swapped its day and month"):
        read(tmp_path, as_workbook(Log=rows), **JANUARY)


def test_an_outage_of_a_site_that_cannot_fail_is_refused(tmp_path):
    source = saved(tmp_path, "up_A,up_B\n1,1\n1,0\n")
    with pytest.raises(InputError, match=r"row 3, column 'up_B'.*cannot fail"):
        read_observations(source, HistoryRules(), known_ids("A", "B", can_fail=[True, False]))


def test_a_second_file_gives_the_demands_of_the_same_periods(tmp_path):
    log = "site,start,end\nA,2024-01-31,2024-02-01\n007,2024-03-03,2024-03-04\n"
    demands = "month,A,007\n2023-12,,9\n2024-03,5,6\n2024-01,1,2\n2024-02,3,4\n"
    observed = read(tmp_path, log, demands=demands, period="month")
    assert days_down(observed) == [[1, 2], [3]]
    assert observed.demand.tolist() == [[1, 2], [3, 4], [5, 6]]


@settings(max_examples=100)
@given(
    outages=st.lists(
        st.tuples(st.integers(0, 1), st.integers(0, 300), st.integers(1, 60)), min_size=1
    ),
    days=st.integers(1, 7),
    share=st.sampled_from([0, 0.25, 0.5, 1]),
)
def test_a_log_agrees_with_counting_hour_by_hour(tmp_path_factory, outages, days, share):
    start, hour, length = datetime(2024, 2, 20), timedelta(hours=1), 24 * days
    periods = 14 // days + 1
    rows = [
        f"{KNOWN_IDS.sites.ids[site]},{start + first * hour},{start + (first + hours) * hour}"
        for site, first, hours in outages
    ]
    observed = read(
        tmp_path_factory.getbasetemp(),
        "\n".join(["site,start,end", *rows]),
        period=f"{days} days",
        start=start,
        stop=start + periods * length * hour,
        min_downtime=share,
    )
    for site in range(2):
        down = {h for s, first, hours in outages if s == site for h in range(first, first + hours)}
        lost = [sum(h // length == period for h in down) for period in range(periods)]
        assert observed.up[:, site].tolist() == [n == 0 or n < share * length for n in lost]


def test_an_order_without_a_quantity_does_not_vanish_in_the_sum(tmp_path):
    text = "date,customer,qty\n2024-01-05,A,1\n2024-01-05,A,\n2024-01-05,007,8\n"
    with pytest.raises(InputError, match=r"row 3, column 'qty'.*missing"):
        read(tmp_path, text, period="month")


def test_dates_may_run_across_the_top(tmp_path):
    statuses = "Site,Feb 2024,Jan 2024\n007,up,down\nA,up,up\n"
    demands = ",2024-01,2024-02\nA,5,7\n007,6,8\n"
    observed = read(tmp_path, statuses, demands=demands, period="month")
    assert (days_down(observed), observed.demand.tolist()) == ([[], [1]], [[5, 6], [7, 8]])


def test_a_status_under_an_unknown_header_is_warned_of(tmp_path, warned):
    read(tmp_path, "date,site,demand,Zustand\n2024-01-01,A,5,down\n2024-01-01,007,5,up\n")
    assert "columns.status to 'Zustand'" in warned()


AWKWARD = ["1", "01", "1.0", "a", "A", "a b", "a-b", "NA", "up", "x_demand", "=1+1", "a;b", "a,b"]
AWKWARD += ["date", "site", "2024-01", "#", "%", "北京", '5"', "a|b", "(km)", "kg"]


@settings(max_examples=150)
@given(data=st.data(), delimiter=st.sampled_from(",;\t"), long=st.booleans())
def test_written_samples_read_back_whatever_their_ids_and_order(
    tmp_path_factory, data, delimiter, long
):
    ids = data.draw(st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=5, unique=True))
    value = st.tuples(st.integers(0, 1), st.floats(0, 1e9))
    samples = data.draw(
        st.lists(st.lists(value, min_size=len(ids), max_size=len(ids)), min_size=1, max_size=3)
    )
    if long:
        rows = [["date", "site", "up", "demand"]] + [
            [date(2024, 1, day), label, *pair]
            for day, sample in enumerate(samples, 1)
            for label, pair in zip(ids, sample, strict=True)
        ]
    else:
        rows = [[f"{kind}_{label}" for label in ids for kind in ("up", "demand")]]
        rows += [[part for pair in sample for part in pair] for sample in samples]
    order = data.draw(st.permutations(range(len(rows[0]))))
    text = as_csv([[row[n] for n in order] for row in rows], delimiter=delimiter)
    source = saved(tmp_path_factory.getbasetemp(), text, decimal="point")
    observed = read_observations(source, HistoryRules(), known_ids(*ids))
    assert observed.up.tolist() == [[up for up, _ in sample] for sample in samples]
    assert observed.demand.tolist() == [[demand for _, demand in sample] for sample in samples]


def test_rows_with_one_date_are_kept_apart_only_if_told(tmp_path):
    text = "date,up_A,up_007\n2024-01-01,1,1\n2024-01-01,0,1\n"
    with pytest.raises(InputError, match=r"row 3.*k\.columns\.date"):
        read(tmp_path, text)
    source = saved(tmp_path, text, columns={"date": None})
    assert days_down(read_observations(source, HistoryRules(), KNOWN_IDS)) == [[2], []]
