import math

import pytest

from drtsp._config.loading import load_config
from drtsp._errors import InputError

BASE = "instance:\n  sites: cui49\ntheta: 0.1\n"


@pytest.fixture
def load(tmp_path):
    def run(content, *overrides):
        path = tmp_path / "c.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_config(path, overrides)

    return run


@pytest.mark.parametrize(
    "content",
    [
        BASE.encode("utf-8-sig"),
        BASE.replace("\n", "\r\n").encode("utf-16"),
        f"# Москва\n{BASE}".encode("cp1251"),
        BASE.replace(": ", ":\xa0"),
        BASE.replace(": ", ":\t").replace("\n", "\t# note\n"),
        f"```yaml\n---\n{BASE}---\n```\n",
        BASE.replace("0.1", "[1e-1]"),
        BASE.replace("0.1", "'.1'"),
        BASE + "solver:\n#  gap: 0.1\n",
    ],
    ids=range(9),
)
def test_a_config_means_the_same_however_it_was_typed(load, content):
    assert load(content) == load(BASE)


def test_numbers_as_people_type_them(load):
    config = load(
        BASE + "norm: inf\nmodels: 30\nsolver: {gap: 1e-6}\nsamples: {seed: 010, test: 1e3}"
    )
    assert (config.norm, config.models, config.solver.gap) == (math.inf, [30], 1e-6)
    assert (config.samples.seed, config.samples.test) == (10, 1000)


def test_ids_are_not_turned_into_other_values(load):
    ids = ["007", "NO", "1:30", "2024-01-01", "on", "0x1F"]
    config = load(
        f"{BASE}samples:\n  disruption_probability: {{1.10: 0.5, true: 0}}\n"
        f"  regional_events: {{probability: 0.1, sites: [{', '.join(ids)}]}}"
    )
    assert config.samples.regional_events[0].sites == ids
    assert list(config.samples.disruption_probability) == ["1.10", "true"]


@pytest.mark.parametrize("name", [r"data\new.csv", r'"data\new.csv"', r'".\\data\\new.csv"'])
def test_windows_paths(load, tmp_path, name):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/new.csv").touch()
    assert load(BASE.replace("cui49", name)).instance.sites.file == tmp_path / "data/new.csv"


def test_only_a_path_on_the_command_line_is_also_sought_in_the_current_folder(
    load, tmp_path, monkeypatch
):
    (here := tmp_path / "here").mkdir()
    (here / "log.csv").touch()
    monkeypatch.chdir(here)
    train = load(BASE, "samples.train=log.csv", "samples.train.period=week").samples.train
    assert (train.file, train.period) == (here / "log.csv", "week")
    with pytest.raises(InputError, match="no file"):
        load(BASE + "samples: {train: log.csv}")


def test_an_override_changes_one_use_of_an_alias(load, tmp_path):
    (tmp_path / "log.csv").touch()
    text = BASE + "samples:\n  train: &f {file: log.csv, period: day}\n  test: "
    for test in ("*f", "{<<: *f, to: 2024}"):
        samples = load(text + test, "samples.train.period=week").samples
        assert (samples.train.period, samples.test.period) == ("week", "day")


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("samples:\n  sede: 1", "line 5: unknown key 'samples.sede'; did you mean 'seed'"),
        ("theta: 0.2", "line 4: the key 'theta' is repeated from line 3"),
        (
            "samples:\nseed: 2",
            "line 5: unknown key 'seed'; 'seed' belongs indented under 'samples'",
        ),
        ("samples:\n  train: {file: c.yaml, peroid: day}", "line 5.*did you mean 'period'"),
        (
            "solver:\n  time_limit: 1:30",
            "line 5: solver.time_limit: should be a number, not '1:30'",
        ),
        ("confidence: 95%", "line 4.*write a share"),
        ("confidence: 0,95", "line 4.*with a point"),
        ("samples: {disruption_probability: [0,01]}", "line 4.*with a point"),
        ("solver: {gap:0.1}", "space after the colon"),
        ("solver:\n\tgap: 0.1", "line 5.*not tabs"),
        ("replications: yes", "line 4: replications: should be an integer"),
        ("models:\n- 30\n- x", "line 6: models"),
        ("norm: !!python/name:os.getcwd", "line 4.*tag"),
        ("norm: &a [*a]", "line 4.*&a"),
    ],
)
def test_a_fault_gives_its_line_and_its_cure(load, extra, words):
    with pytest.raises(InputError, match=words):
        load(BASE + extra)


def test_a_faulty_override_is_blamed_and_not_the_file(load):
    with pytest.raises(InputError, match=r"^--set instance\.site: .*did you mean 'sites'"):
        load(BASE, "instance.site=x")
