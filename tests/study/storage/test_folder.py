import errno
import hashlib
import json
import os
from pathlib import Path

import pytest

from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.problem import Answer
from drtsp._study.storage.folder import ResultFolder
from drtsp.solver import Status
from tests.study.running import numbers, rows, stored

SITES = "id,fixed_cost,x,y\na,3,0,0\nb,4,5,0\nc,5,0,7\n"
CONFIG = """
instance: {sites: sites.csv, emergency_cost: 50}
samples: {train: 12, test: 10, disruption_probability: 0.1}
models: 30
theta: [0, 0.1, 0.2]
"""
OUT = Path("out")


@pytest.fixture
def solved(monkeypatch):
    """The θ of every solve so far."""
    thetas, solve = [], FacilityProblem.solve

    def counting(self, model, theta, *rest):
        thetas.append(theta)
        return solve(self, model, theta, *rest)

    monkeypatch.setattr(FacilityProblem, "solve", counting)
    return thetas


@pytest.fixture
def run(drtsp):
    Path("sites.csv").write_text(SITES)
    Path("study.yaml").write_text(CONFIG)

    def run(*overrides, out=OUT, code=0):
        sets = [f"--set={override}" for override in overrides]
        finished = drtsp("run", "study.yaml", "--out", out, "--no-plots", *sets)
        assert finished.code == code, finished.err
        return finished

    return run


def test_a_larger_grid_solves_only_the_new_cells(run, solved):
    run()
    run()
    run("theta=[0, 0.05, 0.1, 0.2]", "solver.time_limit=100")
    assert solved == [0, 0.1, 0.2, 0.05]
    wider = "theta=[0, 0.05, 0.1, 0.2]", "samples.train=[12, 20]", "replications=2"
    run(*wider)
    assert len(solved) == 16
    assert not (OUT / "earlier").exists()
    run(*wider, out="fresh")
    assert numbers(OUT) == numbers(Path("fresh"))


def test_a_file_saved_again_or_renamed_is_the_same_input(run, solved):
    run()
    Path("other.csv").write_text(SITES.replace(",", ";").replace("3", "3.0"), encoding="utf-16")
    run("instance.sites=other.csv")
    assert len(solved) == 3


@pytest.mark.parametrize(
    "override",
    [
        "samples.seed=2",
        "samples.train=13",
        "samples.test=11",
        "samples.demand=0.3",
        "samples.disruption_probability=0.2",
        "samples.disruption_probability={a: 0.5, default: 0}",
        "samples.regional_events={probability: 0.5, sites: [a, b]}",
        "instance.emergency_cost=60",
        "instance.cost_per_distance=2",
        "support.demand=[0, 1]",
        "confidence=0.9",
        "theta=0.1",
    ],
)
def test_a_changed_setting_is_never_stale_and_keeps_the_old_results(run, override):
    run()
    old = (OUT / "results.csv").read_bytes()
    assert "earlier" in run(override).err
    run(override, out="fresh")
    assert numbers(OUT) == numbers(Path("fresh"))
    assert (OUT / "earlier/1/results.csv").read_bytes() == old


def test_an_edited_file_is_named_and_the_old_folder_still_opens(run, drtsp, solved):
    run()
    old = (OUT / "results.csv").read_bytes()
    Path("sites.csv").write_text(SITES.replace("a,3", "a,2"))
    assert "Changed since the last run: instance." in run().err
    assert rows(OUT)[0]["objective"] != rows(OUT / "earlier/1")[0]["objective"]
    (OUT / "earlier/1/results.csv").unlink()
    assert drtsp("report", OUT / "earlier/1", "--no-plots").code == 0
    assert (OUT / "earlier/1/results.csv").read_bytes() == old
    Path("sites.csv").write_text(SITES)
    run()
    assert len(solved) == 6


def test_someone_elses_results_are_kept_and_an_input_is_never_replaced(run):
    OUT.mkdir()
    (OUT / "results.csv").write_text("mine")
    run()
    assert (OUT / "earlier/1/results.csv").read_text() == "mine"
    Path("summary.csv").write_text(SITES)
    assert "is an input" in run("instance.sites=summary.csv", out=".", code=2).err
    assert Path("summary.csv").read_text() == SITES


def test_a_full_disk_at_any_write_loses_nothing(run, monkeypatch):
    run(out="whole")
    for allowed in range(8):
        out, budget = Path(f"out{allowed}"), iter(range(allowed))

        def fsync(descriptor, budget=budget):
            if next(budget, None) is None:
                os.ftruncate(descriptor, 5)
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            assert os.strerror(errno.ENOSPC) in run(out=out, code=1).err
        before = stored(out)
        run(out=out)
        assert before.items() <= stored(out).items()
        assert numbers(out) == numbers(Path("whole"))


def test_a_damaged_or_misplaced_cell_is_solved_again(run, solved):
    run()
    expected = numbers(OUT)
    first, second, third = sorted(OUT.glob("cells/*.json"))
    first.write_bytes(first.read_bytes()[:40])
    second.write_bytes(third.read_bytes())
    run()
    assert len(solved) == 5
    assert numbers(OUT) == expected


def test_a_second_writer_is_refused(run, drtsp):
    run()
    with ResultFolder(OUT).locked():
        assert "another drtsp" in run("samples.seed=2", code=2).err
        assert drtsp("report", OUT).code == 2
    assert not (OUT / "earlier").exists()


def test_a_failed_cell_does_not_stop_the_rest_and_is_tried_again(run, solved, monkeypatch):
    solve = FacilityProblem.solve
    with monkeypatch.context() as patch:
        patch.setattr(
            FacilityProblem, "solve", lambda s, m, t, *r: solve(s, m, t, *r) if t else 1 / 0
        )
        run(code=1)
    assert [row["status"] for row in rows(OUT)] == ["failed", "optimal", "optimal"]
    assert "ZeroDivisionError" in rows(OUT)[0]["note"]
    run()
    assert solved == [0.1, 0.2, 0]


def test_a_second_try_never_replaces_a_better_first_one(run, monkeypatch):
    for objective, kept in ((20.0, 20), (30.0, 20), (15.0, 15)):
        answer = Answer(Status.TIME_LIMIT, objective, 10.0, {"a": 1.0})
        monkeypatch.setattr(FacilityProblem, "solve", lambda *_, answer=answer: answer)
        assert f"≤ {kept}.000 (time_limit)" in run(code=1).out


def test_radii_that_are_one_problem_are_solved_once(run, solved):
    run("models=42", "theta=[0, 0.5, 1, 1.5]")
    assert solved == [0, 1]
    assert [row["theta"] for row in rows(OUT)] == ["0.0", "0.5", "1.0", "1.5"]
    assert len({row["objective"] for row in rows(OUT)}) == 2


def test_the_folder_records_what_made_it_and_needs_no_inputs(run, drtsp):
    printed = run("norm=inf").out
    manifest = json.loads((OUT / "study.json").read_text(), parse_constant=pytest.fail)
    assert (manifest["format"], manifest["seed"]) == (1, 1)
    assert manifest["config"]["solver"]["gap"] == 1e-6
    on_disk = hashlib.sha256(Path("sites.csv").read_bytes()).hexdigest()
    assert list(manifest["files"].values()) == [on_disk]
    assert {"python", "drtsp", "numpy", "highspy"} <= set(manifest["versions"][0])
    tables = {path: path.read_bytes() for path in OUT.glob("results.*")}
    for path in (*tables, Path("sites.csv"), Path("study.yaml")):
        path.unlink()
    assert drtsp("report", OUT, "--no-plots").out == printed
    assert {path: path.read_bytes() for path in OUT.glob("results.*")} == tables


@pytest.mark.parametrize(
    ("text", "words"), [('{"format": 2}', "newer drtsp"), ("{", "damaged"), ("[]", "damaged")]
)
def test_a_manifest_that_cannot_be_read_exits_2(run, drtsp, text, words):
    run()
    (OUT / "study.json").write_text(text)
    finished = drtsp("report", OUT)
    assert finished.code == 2
    assert words in finished.err
