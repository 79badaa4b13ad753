"""From users' files to optima that are known, or that enumeration gives."""

import itertools
import pickle

import numpy as np
import pytest

from drtsp._config.loading import validated
from drtsp._study.problems import load_problem
from tests.shared_files import SHARED, needs_shared

ONE_SAMPLE = {"train": 1, "test": 0, "demand": "instance"}


@pytest.fixture
def problem_of(tmp_path):
    def load(instance, samples=ONE_SAMPLE, files=None, theta=0):
        for name, text in (files or {}).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        config = {"instance": instance, "samples": samples, "models": 30, "theta": theta}
        return load_problem(validated(config, tmp_path, "test"))

    return load


def solved(problem, theta=0.0, model="30"):
    answer = problem.solve(model, theta, problem.samples("train", 0, problem.probabilities[0]))
    assert answer.status.value == "optimal"
    return answer.objective, list(answer.decision)


def test_separate_customers_on_the_globe(problem_of, tmp_path):
    files = {
        "s.csv": "id,fixed_cost,lat,lon\npole,1,90,0\nequator,9000,0,0\n",
        "c.csv": "customer,lat,lon,demand\neast,0,90,2\nnear,0,1,1\n",
    }
    instance = {"sites": "s.csv", "customers": "c.csv", "distance": "great_circle"}
    problem = problem_of(instance | {"emergency_cost": 1e5}, files=files)
    for name in files:
        (tmp_path / name).unlink()
    quarter = 10007.557  # Kilometres from a pole to the equator, on the mean sphere.
    problem = pickle.loads(pickle.dumps(problem))
    assert solved(problem) == (pytest.approx(9000 + 2 * quarter + quarter / 90), ["equator"])


def test_a_pair_that_cannot_be_served_goes_to_the_emergency_facility(problem_of):
    files = {"s.csv": "id,fixed_cost\nA,1\nB,500\n", "c.csv": ",A,B\np,2,3\nq,,4\n"}
    costs = {"file": "c.csv", "missing": "unreachable"}
    instance = {"sites": "s.csv", "costs": costs, "cost_per_distance": 10, "emergency_cost": 100}
    assert solved(problem_of(instance, {"train": 1, "demand": 1}, files)) == (121, ["A"])


def test_an_or_library_file_serves_everyone_whatever_it_costs(problem_of, warned):
    files = {"cap.txt": "2 2\n capacity 9e7\n 10 8e7\n 2\n 1e5 3e5\n 4\n 9e5 8e5\n"}
    assert solved(problem_of({"or_library": "cap.txt"}, files=files)) == (8e7 + 11e5, ["2"])
    assert warned() == ""


@pytest.mark.parametrize("fixed_scale", [1e-3, 1, 1e9])
@pytest.mark.parametrize("demand_size", [1e-3, 1, 1e6])
@pytest.mark.parametrize("emergency", [None, 1e9])
def test_answers_are_exact_in_any_units(problem_of, fixed_scale, demand_size, emergency):
    random = np.random.default_rng(5)
    fixed = random.uniform(1, 2, 6) * fixed_scale
    unit = random.uniform(0.1, 1, (9, 6)) * fixed_scale / demand_size
    demand, up = random.uniform(1, 3, (8, 9)) * demand_size, random.random((8, 6)) > 0.2
    emergency = max(emergency or 0, 3 * float(unit.max()))

    def table(header, rows):
        return "\n".join(",".join(map(str, row)) for row in [header, *rows])

    sites, customers = [f"s{n}" for n in range(6)], [f"c{n}" for n in range(9)]
    files = {
        "s.csv": table(["id", "fixed_cost"], zip(sites, fixed, strict=True)),
        "c.csv": table(["", *sites], ([c, *row] for c, row in zip(customers, unit, strict=True))),
        "t.csv": table(
            [f"up_{s}" for s in sites] + [f"demand_{c}" for c in customers], np.hstack([up, demand])
        ),
    }
    instance = {"sites": "s.csv", "costs": "c.csv", "emergency_cost": emergency}
    problem = problem_of(instance | {"demand_scale": "mean"}, {"train": "t.csv"}, files)

    def cost(built):
        price = np.where((up & built)[:, None, :], unit, emergency).min(axis=2)
        return fixed @ built + (price * (demand + 0.2 * demand.mean(axis=0))).sum(axis=1).mean()

    best = min(map(cost, map(np.array, itertools.product([False, True], repeat=6))))
    objective, built = solved(problem, 0.2)
    assert objective == pytest.approx(best, rel=1e-6)
    assert objective == pytest.approx(cost(np.isin(sites, built)), rel=1e-9)


@pytest.mark.parametrize(
    ("scale", "expected"),
    [("mean", [2000, 50]), ("std", [1000, 0]), ("max", [3000] * 2), (7, [7] * 2)],
)
def test_what_a_radius_of_one_adds(problem_of, scale, expected):
    files = {
        "s.csv": "id,fixed_cost,x,y\nA,1,0,0\nB,1,0,1\n",
        "t.csv": "demand_A,demand_B\n1000,50\n3000,50\n",
    }
    problem = problem_of({"sites": "s.csv", "demand_scale": scale}, {"train": "t.csv"}, files)
    assert problem.instance.demand_scale.tolist() == expected


@pytest.mark.parametrize(
    ("instance", "samples", "words"),
    [
        ({"emergency_cost": 5}, {"demand": 1}, "instance.emergency_cost"),
        ({}, {"demand": "instance"}, "instance.demand_scale"),
        ({}, {}, "set samples.demand to instance"),
        ({"customers": "c.csv"}, {"demand": 1}, "swapped"),
    ],
)
def test_doubtful_units_get_one_line_of_warning(problem_of, warned, instance, samples, words):
    files = {
        "s.csv": "id,fixed_cost,lat,lon,demand\nA,1,48,2,4000\nB,1,52,13,900\n",
        "c.csv": "id,lat,lon\np,7,51\nq,9,49\n",
    }
    problem_of({"sites": "s.csv"} | instance, samples, files, theta=0.1)
    (line,) = warned().splitlines()
    assert words in line


@needs_shared
@pytest.mark.parametrize(
    ("theta", "objective", "sites"),
    [(0, 7673.6740, "5 23 32 41"), (0.1, 8625.3651, "5 23 29 30 31 49")],
)
def test_tornado_months(problem_of, theta, objective, sites):
    instance = {
        "sites": str(SHARED / "data/snyder-daskin/data49UFLP.xls"),
        "fixed_cost_scale": 0.01,
        "coordinate_scale": 0.4,
        "cost_per_distance": 100,
    }
    samples = {"train": str(SHARED / "data/storm/tornado-months.csv"), "demand": 0.525}
    found = solved(problem_of(instance, samples), theta)
    assert found == (pytest.approx(objective, abs=1e-4), sites.split())


@needs_shared
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("cap71", 932615.750),
        ("cap74", 1034976.975),
        ("cap101", 796648.437),
        ("cap131", 793439.562),
        ("cap134", 928941.750),
        ("capa", 17156454.478),
    ],
)
def test_published_or_library_optima(problem_of, name, optimum):
    problem = problem_of({"or_library": str(SHARED / f"data/or-library/{name}.txt")})
    assert solved(problem)[0] == pytest.approx(optimum, abs=1e-3)


def test_a_resampled_history_gives_the_scale_too(problem_of):
    files = {"s.csv": "id,fixed_cost,x,y\nA,1,0,0\n", "h.csv": "up_A,demand_A\n1,100\n1,300\n"}
    samples = {"train": 5, "history": "h.csv"}
    problem = problem_of({"sites": "s.csv", "demand_scale": "mean"}, samples, files)
    assert problem.instance.demand_scale.tolist() == [200]
