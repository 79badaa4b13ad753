"""`drtsp.run`: the command line's results, from dicts and as DataFrames."""

import copy
import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from drtsp import InputError, InputWarning, run
from drtsp.report import load_results, plot_map

TABLES = "results choices validation summary open_frequency networks flows site_use"
SITES = "id,name,fixed_cost,x,y\n=a,<b>$1$</b>,5,0,0\n007,Bond,7,3,0\nc,Sea,6,0,4\n"


def small(**changes):
    sites = pd.read_csv(io.StringIO(SITES))
    instance = {"sites": sites, "emergency_cost": 50}
    return {"instance": instance, "samples": {"demand": 1}, "models": 30, "theta": 0} | changes


def test_the_optimum_is_the_hand_calculation_and_nothing_is_left_on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = run(small(theta=[0, 0.5]))
    # One site costs 5 + 7(1 + θ). Two cost 5 + 6 + 3(1 + θ), and three cost 18.
    assert study.results.objective.tolist() == pytest.approx([12, 15.5])
    assert study.results.model.tolist() == [30, 30]
    assert study.flows[study.flows.open_sites == "=a"].cost.sum() == pytest.approx(7)
    assert plot_map(pickle.loads(pickle.dumps(study))).collections
    assert not list(tmp_path.iterdir())


def test_every_table_is_its_csv_file_and_loads_again(tmp_path):
    settings = ["theta=[0, 0.1]", "replications=2", "choose_theta=holdout", "risk={cvar: 0.5}"]
    study = run("table2", tmp_path, overrides=[*settings, "samples.train=40"], plots=False)
    loaded = load_results(tmp_path)
    for name in TABLES.split():
        frame = getattr(study, name)
        assert len(frame), name
        pd.testing.assert_frame_equal(frame, getattr(loaded, name))
        written = io.StringIO(frame.to_csv(index=False))
        pd.testing.assert_frame_equal(pd.read_csv(written), pd.read_csv(tmp_path / f"{name}.csv"))
    assert not (tmp_path / "report.html").exists()


def test_a_table_that_the_study_lacks_has_its_columns_and_no_rows():
    summary = run(small()).summary
    assert summary.empty
    assert {"theta", "reliability"} < set(summary)


def test_the_command_resumes_what_python_began_from_data_frames(drtsp, tmp_path):
    first = run(small(), "out")
    assert (tmp_path / "out/report.html").exists()
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "study.yaml").write_text(
        "{instance: {sites: sites.csv, emergency_cost: 50}, samples: {demand: 1}, "
        "models: 30, theta: 0}"
    )
    finished = drtsp("run", "study.yaml", "--out", "out", "--no-plots")
    assert "1 of 1 cells are already stored" in finished.err
    assert finished.out == str(first)


def test_numpy_and_pandas_values_count_as_plain_ones_and_the_dict_is_left_alone():
    plain = run(small(theta=[0, 0.5], baseline=["007"]), overrides=["samples.train=7"])
    config = small(theta=np.linspace(0, 0.5, 2), models=np.int64(30), baseline=pd.Index(["007"]))
    samples = copy.deepcopy(config["samples"])
    study = run(config, overrides="samples.train=7")
    pd.testing.assert_frame_equal(study.networks, plain.networks)
    assert study.results.train_size.tolist() == [7, 7]
    assert config["samples"] == samples


def test_a_dict_of_overrides_puts_a_data_frame_into_a_yaml_config(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text("{instance: {sites: absent.csv}, samples: {demand: 1}, models: 30, theta: 0}")
    changes = {"instance.sites": pd.read_csv(io.StringIO(SITES)), "theta": np.array([0, 0.5])}
    assert run(path, overrides=changes).results.objective.tolist() == pytest.approx([12, 15.5])
    with pytest.raises(InputError, match=r"^overrides\['samples.sed'\]: .*did you mean 'seed'"):
        run(path, overrides=changes | {"samples.sed": 2})
    with pytest.raises(InputError, match=r"^overrides\['samples.'\]: expected a key"):
        run(path, overrides={"samples.": 2})


def test_a_series_of_probabilities_is_matched_to_the_sites():
    chances = pd.Series({"c": 0.0, "007": 0.0, "=a": 1.0})
    study = run(small(samples={"demand": 1, "disruption_probability": chances}))
    # With the first site always down, either other one serves all three for 15.
    assert study.results.objective.tolist() == pytest.approx([15])


def test_names_stay_text_in_a_notebook():
    page = run(small(theta=[0, 0.5], choose_theta="holdout"))._repr_html_()
    assert "&lt;b&gt;$1$&lt;/b&gt;" in page
    assert "<b>$1$" not in page
    assert "12.00" in page


def test_a_warning_points_at_the_callers_line_every_time():
    for _ in range(2):
        with pytest.warns(InputWarning, match="norm has no effect") as caught:
            run(small(norm=2, theta=[0, 0.5]))
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"norm": 2, "models": [12, 30]}, "norm has no effect: Model (12)"),
        ({"fixed_demand": "observed"}, "fixed_demand has no effect"),
        ({"support": {"availability": [0, 1]}}, "support.availability has no effect"),
        ({"support": {"demand": [0, 9]}, "models": 42}, "support.demand has no effect"),
        ({"solver": {"name": "scip_direct"}}, "solver.name has no effect"),
        ({"solver": {"options": {"presolve": "off"}}}, "solver.options has no effect"),
    ],
)
def test_a_key_without_effect_gets_one_warning(warned, changes, words):
    run(small(theta=[0, 0.5], **changes))
    (line,) = warned().splitlines()
    assert line.startswith(words)


def test_a_key_that_one_of_the_models_uses_gets_none(warned):
    support = {"availability": [0, 1], "demand": [0, 9]}
    for method in ("auto", "literal"):
        keys = {"norm": 1, "support": support, "fixed_demand": "observed", "method": method}
        assert run(small(models=[12, 16, 30, 42], theta=0.5, **keys)).results.exact.all()
    assert warned() == ""


def test_a_cell_that_is_not_proved_gets_a_warning():
    with pytest.warns(InputWarning, match="Not proved optimal: 1 cell"):
        run({"instance": {"sites": "cui49", "cost_per_distance": 4000}, "models": 30, "theta": 0,
             "solver": {"time_limit": 1e-9}})  # fmt: skip


@pytest.mark.parametrize(
    ("config", "arguments", "words"),
    [
        (small(thetas=1), {}, "config: unknown key 'thetas'"),
        (small(theta=pd.DataFrame({"a": [1]})), {}, "config: theta: .* the DataFrame theta"),
        (small(), {"jobs": 0}, "jobs must be"),
        ([small()], {}, "not a list"),
    ],
)
def test_bad_input_is_named_and_leaves_no_folder(tmp_path, config, arguments, words):
    with pytest.raises(InputError, match=words):
        run(config, tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


def test_a_result_folder_given_as_a_config_names_the_function_that_opens_it(tmp_path):
    run(small(), tmp_path, plots=False)
    with pytest.raises(InputError, match="load_results"):
        run(tmp_path)


def test_several_jobs_need_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import drtsp, pandas as pd\n"
        "sites = pd.DataFrame({'id': ['a', 'b'], 'fixed_cost': [5, 7], 'x': [0, 3], 'y': 0})\n"
        "config = {'instance': {'sites': sites}, 'samples': {'demand': 1}, 'models': 30}\n"
        "study = drtsp.run(config | {'theta': [0, 0.5]}, jobs=2)\n"
        "print(study.results.objective.round(6).tolist())\n"
    )
    finished = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True
    )
    assert (finished.stdout, finished.returncode) == ("[8.0, 9.5]\n", 0)
    assert "Traceback" not in finished.stderr
