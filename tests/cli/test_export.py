import highspy
import pytest


@pytest.mark.parametrize("name", ["cell.lp", "cell.mps"])
def test_an_exported_cell_has_the_same_optimum(drtsp, run_config, tmp_path, name):
    (tmp_path / "sites.csv").write_text(
        "id,fixed_cost,x,y\na-b,2,0,0\na_b,3,4,0\n=1+1 é,4,0,9\n", encoding="utf-8"
    )
    samples = {"train": 4, "disruption_probability": 0.2}
    (row,) = run_config(
        {"instance": {"sites": "sites.csv"}, "samples": samples, "models": 30, "theta": 0.1}
    )
    assert drtsp("export", "config.yaml", "--out", name).code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(name)
    highs.run()
    assert highs.getNumCol() == 3 + 4 * 3 * 4
    assert highs.getObjectiveValue() == pytest.approx(float(row["objective"]))


def test_export_asks_which_cell(drtsp):
    finished = drtsp("export", "table2", "--out", "cell.lp", "--model", 30)
    assert finished.code == 2
    assert "--theta" in finished.err


@pytest.mark.parametrize(
    ("norm", "name", "code"), [(2, "a.lp", 0), (3, "a.lp", 2), (3, "a.mps", 2)]
)
def test_only_quadratic_cones_fit_a_file(drtsp, tmp_path, norm, name, code):
    cell = "--theta", 1, "--probability", 0, "--set", f"norm={norm}", "--set", "samples.train=1"
    assert drtsp("export", "sweep-16", "--out", name, *cell).code == code
    assert (tmp_path / name).exists() == (code == 0)
