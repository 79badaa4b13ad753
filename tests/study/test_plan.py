"""A stored cell is found by its key, so a key changes only when the result may."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from drtsp._config.loading import validated
from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.plan import make_plan
from drtsp._study.problems import load_problem
from drtsp._study.storage.digests import digest
from tests.readers.smps.example import write
from tests.study.running import stored

RELEASE = Path(__file__).parents[1] / "compatibility/release-0.1"
FILES = {
    "s.csv": "id,fixed_cost,x,y,demand,capacity,required\nA,5,0,0,2,3,1\nB,6,3,4,1,3,0\n",
    "cap.txt": "2 2\n 50 9e7\n 10 8e7\n 2\n 1e5 3e5\n 4\n 8e5 4e5\n",
}
# The first cell's key in each study, as release 0.1 stored it.
STUDIES = {
    "fb58fb2c3faad1ea85ebf132fd635d93": {
        "instance": {"sites": "s.csv"},
        "samples": {"demand": "instance"},
    },
    "4bd36cf0274f54e6c0af5d0fa0256ea6": {
        "instance": {"or_library": "cap.txt"},
        "samples": {"demand": "instance"},
    },
    "26a73efdd82b41ab5bdfd24a3e9457a8": {"instance": {"smps": "mill.cor"}},
}


def first_key(config, folder):
    write(folder)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    settings = validated({"theta": 0.5} | config, folder, "test")
    plan = make_plan(settings, load_problem(settings))
    return plan.key(next(plan.tasks()))


@pytest.mark.parametrize("key", STUDIES)
def test_a_released_study_keeps_its_keys(key, tmp_path):
    assert first_key(STUDIES[key], tmp_path) == key


def test_a_released_folder_resumes_without_a_solve(drtsp, tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    solves = []
    monkeypatch.setattr(FacilityProblem, "solve", lambda *cell: solves.append(cell))
    assert drtsp("run", "study.yaml", "--out", "folder", "--no-plots").code == 0
    assert (solves, stored(tmp_path / "folder")) == ([], stored(RELEASE / "folder"))


def test_a_new_field_changes_a_hash_only_when_it_leaves_its_default():
    @dataclass
    class Released:
        cost: float

    @dataclass
    class Extended(Released):
        weights: tuple | None = None

    assert digest(Extended(2.0)) == digest(Released(2.0)) != digest(Extended(2.0, (1, 3)))
