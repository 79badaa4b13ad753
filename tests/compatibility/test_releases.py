"""What users stored with a release, or wrote against it, keeps working."""

import runpy
import shutil
from pathlib import Path

import pytest

from tests.study.running import rows

RELEASES = sorted(Path(__file__).parent.glob("release-*"))
# What each release's script must compute, worked out by hand.
ANSWERS = {
    "release-0.1": {
        "facility": 9.5,
        "extended": 11.5,
        "realised": 8,
        "general": 43 / 3,
        "worst": 43 / 3,
    },
    "release-0.2": {"capacity": 9.5, "rules": 11.5, "risk": 14.75, "study": 124},
}
COSTS = ("objective", "bound", "test_mean", "ci_low", "ci_high", "test_std", "test_risk")


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, drtsp, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    return request.param.name


def assert_same_results(folder, stored):
    for old, new in zip(stored, rows(Path(folder)), strict=True):
        for column in old.keys() - {"seconds"}:
            if column in COSTS and old[column]:
                assert float(new[column]) == pytest.approx(float(old[column]), rel=1e-6)
            else:
                assert new[column] == old[column]


def test_a_config_and_its_files_give_the_stored_results(release, drtsp):
    assert drtsp("run", "study.yaml", "--out", "fresh", "--no-plots").code == 0
    assert_same_results("fresh", rows(Path("folder")))


def test_a_result_folder_opens_whole_and_resumes(release, drtsp):
    stored = rows(Path("folder"))
    assert drtsp("report", "folder").code == 0
    assert Path("folder/plots/map.png").exists()
    assert_same_results("folder", stored)
    resumed = drtsp("run", "study.yaml", "--out", "folder", "--no-plots")
    assert resumed.code == 0
    assert [row["seconds"] for row in rows(Path("folder"))] == [row["seconds"] for row in stored]
    assert not Path("folder/earlier").exists()


def test_a_script_still_runs(release):
    assert runpy.run_path("script.py")["answers"] == pytest.approx(ANSWERS[release])
