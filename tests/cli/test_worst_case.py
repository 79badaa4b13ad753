import numpy as np
import pytest


def test_the_written_samples_cost_the_objective_on_average(drtsp, run_config, tmp_path):
    (tmp_path / "sites.csv").write_text("id,fixed_cost,x,y\na,1,0,0\nb,100,3,4\n")
    (tmp_path / "train.csv").write_text("demand_a,demand_b\n1,2\n3,0\n")
    instance = {"sites": "sites.csv", "emergency_cost": 20}
    (row,) = run_config(
        {"instance": instance, "samples": {"train": "train.csv"}, "models": 12, "theta": 0.25}
    )
    assert drtsp("worst-case", "config.yaml", "--out", "worst.csv").code == 0
    worst = np.loadtxt(tmp_path / "worst.csv", delimiter=",", skiprows=1)
    assert worst.tolist() == [[0.75, 1, 1.25, 2.25], [0.75, 1, 3.25, 0.25]]
    unit_costs = [0.25 * 20, 0.75 * 5 + 0.25 * 20]
    assert 1 + (worst[:, 2:] @ unit_costs).mean() == pytest.approx(float(row["objective"]))
    again = drtsp("worst-case", "config.yaml", "--out", "worst.csv", "--theta", 0.5)
    assert (again.code, "--force" in again.err) == (2, True)
