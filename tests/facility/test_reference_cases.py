"""Optima from reference files that we may not ship. `test_known_optima.py` needs none."""

import pytest
from python_calamine import CalamineWorkbook

from tests.shared_files import SHARED, expected_rows, needs_shared

pytestmark = needs_shared
CALIBRATION = {"fixed_cost_scale": 0.01, "coordinate_scale": 0.4, "cost_per_distance": 100}
SMALL, DASKIN = expected_rows("small"), expected_rows("daskin49")


def label(row):
    return "-".join(list(row.values())[:3])


@pytest.mark.parametrize("method", ["auto", "literal"])
@pytest.mark.parametrize("expected", SMALL, ids=label)
def test_small_case(run_config, expected, method):
    folder = SHARED / "cases/small"
    conic = method == "literal" and expected["model"] == "16" and expected["norm"] in ("2.0", "3.0")
    (row,) = run_config(
        {
            "instance": {"sites": str(folder / "sites.csv"), "cost_per_distance": 100},
            "samples": {"train": str(folder / "train.csv"), "test": str(folder / "test.csv")},
            "models": int(expected["model"]),
            "norm": float(expected["norm"]),
            "theta": float(expected["theta"]),
            "method": method,
            "solver": {"name": "scip_direct" if conic else "highs", "time_limit": 20},
        }
    )
    assert row["open_sites"] == expected["open_sites"]
    assert row["disruption_probability"] == ""
    for column in ("objective", "test_mean", "ci_low", "ci_high"):
        assert float(row[column]) == pytest.approx(float(expected[column]), abs=1e-4)


def solve_daskin(run_config, sites, expected):
    (row,) = run_config(
        {
            "instance": {"sites": str(sites), "emergency_cost": 10000, **CALIBRATION},
            "samples": {"train": str(SHARED / "cases/daskin49" / expected["train"]), "test": 0},
            "models": int(expected["model"]),
            "theta": float(expected["theta"]),
        }
    )
    return row


@pytest.mark.parametrize("expected", DASKIN, ids=label)
def test_daskins_network(run_config, tmp_path, expected):
    workbook = CalamineWorkbook.from_path(SHARED / "data/snyder-daskin/data49UFLP.xls")
    rows = workbook.get_sheet_by_index(0).to_python()[3:52]
    lines = [f"{row[0]:.0f},{row[4]},{row[5]},{row[6]}" for row in rows]
    (tmp_path / "sites.csv").write_text("\n".join(["id,fixed_cost,lat,lon", *lines]))
    row = solve_daskin(run_config, "sites.csv", expected)
    assert row["open_sites"] == expected["open_sites"]
    assert float(row["objective"]) == pytest.approx(float(expected["objective"]), abs=1e-4)


@pytest.mark.parametrize("expected", [row for row in DASKIN if row["model"] != "42"], ids=label)
def test_bundled_instance_is_within_one_percent(run_config, expected):
    row = solve_daskin(run_config, "cui49", expected)
    assert float(row["objective"]) == pytest.approx(float(expected["objective"]), rel=0.01)
