"""Shapes that public files have: each is read right, or stopped with a cure that works."""

import shlex
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from drtsp._config.loading import load_config
from drtsp._study.facility.inputs import read_inputs
from tests.readers.saving import book_bytes
from tests.study.running import rows

SITES = "id,fixed_cost,x,y,demand\nAsh,100,0,0,10\nElm,120,4,3,20\n"
ELM = "Elm,2024-03-20,2024-03-21\n"
MARCH = "from: 2024-03-01, to: 2024-03-31"


@pytest.fixture
def init(drtsp):
    def init(command, **files):
        Path("study.yaml").unlink(missing_ok=True)
        for name, text in ({"sites": SITES} | files).items():
            Path(f"{name}.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return drtsp("init", *shlex.split(command))

    return init


def inputs():
    return read_inputs(load_config("study.yaml"))


def log_command(keys=""):
    period = "" if "period" in keys else "period: day,"
    return f"sites.csv --set 'samples.train={{file: log.csv, {MARCH}, {period} {keys}}}'"


def periods_down():
    return (~inputs().observed["train"].up).sum(axis=0).tolist()


@pytest.mark.parametrize(
    ("log", "keys", "down"),
    [
        (
            "site,start date,start time,end date,end time\n"
            "Ash,2024-03-04 00:00:00,17:00:00,2024-03-06 00:00:00,1900-01-01 20:00:00\n",
            "period: hour",
            [51, 0],
        ),
        (
            "site,Day off,Clock off,Day on,Clock on\nElm,2024-03-20,23:00,2024-03-21,01:00\n",
            "period: hour, columns: {start: Day off, end: Day on}",
            [0, 2],
        ),
        (
            "site,start,a,end,b\nElm,2024-03-20,23:00,2024-03-21,01:00\n",
            "period: hour, columns: {start_time: a, end_time: b}",
            [0, 2],
        ),
        ("site,date,time,duration\nAsh,45355,23:30,25:45\n", "period: hour", [27, 0]),
        ("Date,Plant,Downtime_Hours\n2024-03-11,Elm,0\n2024-03-14,Ash,72\n", "", [3, 0]),
        ("date,site,duration\n2024-03-14,Ash,90\n", "period: hour, duration_unit: minutes", [2, 0]),
        ("site,start,end\nAsh,2024-03-04 09:00,2024-03-04 09:00\n" + ELM, "", [0, 2]),
        ("site,start,end\nAsh,2024-03-04 00:00:00,2024-03-04 00:00:00\n", "", [1, 0]),
        ("site,start,end\nOak,,\n,soon,\n" + ELM, "unknown_ids: ignore", [0, 2]),
        ("site,start,end\nAsh Elm,2024-03-14,2024-03-18\n" + ELM, "", [5, 7]),
        (
            "site,start,end\nOak Ash,2024-03-14,2024-03-18\n" + ELM,
            "unknown_ids: ignore, id_separator: space",
            [5, 2],
        ),
        ('f,site,start,end\nUnits,,"Day, Year","Day, Year"\n,' + ELM, "", [0, 2]),
        (
            "site,start,end\nAsh,2024-03-04,Unknown\nAsh,2024-03-09,2024-03-01\nAsh,1,2,3\n" + ELM,
            "bad_rows: skip",
            [0, 2],
        ),
        ("k,site,start,end\nPlanned,Ash,x,y\nfire," + ELM, "where_not: {k: planned}", [0, 2]),
        (ELM, "header_row: 0, columns: {site: 1, start: 2, end: column 3}", [0, 2]),
    ],
)
def test_logs(init, log, keys, down):
    finished = init(log_command(keys), log=log)
    assert finished.code == 0, finished.err
    assert periods_down() == down


@pytest.mark.parametrize(
    ("log", "keys", "code", "said"),
    [
        ("site,start,end\nAsh,2024-03-04,Unknown\n" + ELM, "", 2, "train.bad_rows to skip"),
        ("site,start,end,a\nElm,2024-03-20,2024-03-21,01:00\n", "", 0, "columns.start_time"),
        ("site,date,time,days\nElm,2024-03-20,45,1\n", "", 2, "columns.start_time to null"),
        ("site,start,end,end time\nElm,2024-03-20,2024-03-21,\n", "", 0, "no end time"),
        ("site,date,Lost hours\nElm,2024-03-20,3\n", "layout: log", 0, "columns.duration"),
        ("site,start,start time,days\nElm,2024-03-20 08:00,09:00,1\n", "", 2, "another time"),
        (
            'site,start,end\n"Ash, Maine",2024-03-14,2024-03-18\n' + ELM,
            "unknown_ids: ignore",
            0,
            "left out 'Ash, Maine'",
        ),
    ],
)
def test_what_a_log_leaves_open_is_said(init, log, keys, code, said):
    finished = init(log_command(keys), log=log)
    assert (finished.code, said in finished.err) == (code, True), finished.err


def test_every_row_is_used_or_counted_once(init):
    others = [
        "Oak,2024-03-01,2024-03-02",
        "Oak,never,",
        "Ash,2024-03-04,Unknown",
        "Ash,2023-01-01,2023-01-02",
        "Ash,2024-03-04 09:00,2024-03-04 09:00",
        "site,start,end",
    ]
    log = "site,start,end\n" + ELM * 143 + "\n".join(others)
    finished = init(log_command("unknown_ids: ignore, bad_rows: skip"), log=log)
    assert "149 rows, of which 143 are used" in finished.out
    counts = sorted(sentence.split(" rows")[0] for sentence in inputs().left_out)
    assert counts == ["log.csv: 1 of 149"] * 4 + ["log.csv: 2 of 149"]
    assert (finished.out.count("of 149 rows"), finished.err.count("of 149 rows")) == (5, 1)


def test_demands_outside_the_log_are_counted_and_alone_are_all_used(init):
    orders = "date,customer,demand\n" + "".join(
        f"2024-0{month},{site},{month}\n" for month in range(1, 7) for site in ("Ash", "Elm")
    )
    both = "sites.csv log.csv --demand-history orders.csv"
    assert "10 of 12 rows left out" in init(both, log="site,start,end\n" + ELM, orders=orders).err
    assert init("sites.csv --demand-history orders.csv").code == 0
    assert inputs().observed["train"].demand[:, 0].tolist() == [1, 2, 3, 4, 5, 6]
    assert init("sites.csv --demand-history orders.csv", orders="Elm,Ash\n1,0\n7,5\n").code == 0
    assert inputs().observed["train"].demand.tolist() == [[0, 1], [5, 7]]


def test_day_numbers_follow_the_workbooks_calendar(init):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    day = (datetime(2024, 3, 5) - datetime(1904, 1, 1)).days
    for row in (["site", "start", "end"], ["Ash", day, day]):
        book.active.append(row)
    assert init(log_command(), log=book_bytes(book)).code == 0
    assert (~inputs().observed["train"].up[:, 0]).nonzero()[0].tolist() == [4]


@pytest.mark.parametrize(
    ("lanes", "keys"),
    [
        ("from_warehouse,to_region,cost_per_unit\nAsh,K,3\nElm,K,4\n", ""),
        ("site,customer,cost\nAsh,K,9\nAsh,K,3\nElm,K,4\nElm,K,8\n", "duplicates: cheapest"),
        ("site,customer,by,cost\nAsh,K,air,1\nAsh,K,road,3\nElm,K,road,4\n", "where: {by: Road}"),
        ("site,to,km,,to,km\nAsh,K,3,,K,0\nElm,K,4,,K,0\n", "columns: {customer: 2, cost: 3}"),
        (",Ash,Elm\nK,3,call us\n", "empty_words: call us, missing: unreachable"),
    ],
)
def test_lanes(init, lanes, keys):
    command = "sites.csv --customers to.csv --set instance.emergency_cost=4 "
    command += f"--set 'instance.costs={{file: lanes.csv, {keys}}}'"
    finished = init(command, lanes=lanes, to="region,demand\nK,10\n")
    assert finished.code == 0, finished.err
    assert inputs().instance.unit_cost.tolist() == [[3, 4]]


def test_a_distance_is_not_priced_in_silence(init, drtsp):
    lanes = "site,customer,{}\nAsh,K,3\nElm,K,4\n"
    command = "sites.csv --costs lanes.csv"
    assert "cost_per_distance" not in init(command, lanes=lanes.format("cost")).err
    assert "instance.cost_per_distance" in init(command, lanes=lanes.format("miles")).err
    unset = "instance={sites: sites.csv, costs: lanes.csv}"
    assert "priced at 1" in drtsp("check", "study.yaml", "--set", unset).err


@pytest.mark.parametrize("header", ["Cost/unit", "Cost (EUR/t)", "cost_kg"])
def test_a_cost_for_each_unit_is_no_fixed_cost(init, header):
    assert "is no fixed cost" in init("sites.csv", sites=f"id,{header},x,y\nA,1.4,0,0\n").err
    cure = f"--set 'instance.sites.columns.handling_cost={header}' --set instance.fixed_cost=9"
    assert init(f"sites.csv {cure}", sites=f"id,{header},x,y\nA,1.4,0,0\n").code == 0
    assert (inputs().instance.fixed_cost[0], inputs().handling_cost[0]) == (9, 1.4)


def test_a_column_that_may_change_the_answer_is_warned_of(init):
    sites = ",fixed_cost,x,y,Running cost,Demand 2025\nAsh,1,0,0,5,7\n"
    said = init("sites.csv", sites=sites).err
    assert "'Running cost' is not used" in said and "columns.demand to 'Demand 2025'" in said
    keys = "--set 'instance.sites.columns={demand: Demand 2025, Running cost: null}'"
    assert "warning" not in init(f"sites.csv {keys}", sites=sites).err
    assert inputs().instance.sites == ("Ash",)


def test_sites_without_a_readable_value_can_be_skipped(init):
    sites = "id,fixed_cost,capacity,x,y\nA,1,unlimited,0,0\nB,2,big,0,0\nC,3,5,,\nA,4,5,0,0\n"
    assert init("sites.csv --set instance.sites.bad_rows=skip", sites=sites).code == 0
    assert (inputs().instance.fixed_cost.tolist(), len(inputs().left_out)) == ([1], 3)


def test_one_attempt_gives_a_command_with_every_missing_column(init):
    files = {
        "sites": "Lager,Lease 2025\nAsh,100\nElm,120\n",
        "to": "Kunde,demand\nK,10\nL,20\n",
        "lanes": "Ziel,Start,Preis\nK,Ash,1\nL,Ash,2\nK,Elm,3\nL,Elm,4\n",
        "log": "Nr,Ort,Seit,Wieder\n1," + ELM,
    }
    refused = init("sites.csv log.csv --customers to.csv --costs lanes.csv", **files)
    assert refused.code == 2
    finished = init(refused.err.partition("run: drtsp init")[2], **files)
    assert finished.code == 0, finished.err
    instance = inputs().instance
    assert instance.fixed_cost.tolist() == [100, 120]
    assert (instance.unit_cost.tolist(), periods_down()) == ([[1, 3], [2, 4]], [0, 2])


@pytest.mark.parametrize("command", ["cap.csv", "--set instance.or_library=cap.csv"])
def test_an_or_library_file_gives_its_own_problem(init, drtsp, command):
    assert init(command, cap="2 2\n50 100.\n50 125.\n10\n10. 30.\n20\n80. 40.\n").code == 0
    assert drtsp("run", "study.yaml", "--out", "out", "--no-plots").code == 0
    assert float(rows(Path("out"))[0]["objective"]) == pytest.approx(100 + 10 + 80)
