import csv
import warnings
from dataclasses import dataclass

import pytest
import yaml
from hypothesis import settings

from drtsp import InputWarning
from drtsp._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@dataclass
class Finished:
    code: int
    out: str
    err: str


@pytest.fixture
def drtsp(capsys, tmp_path, monkeypatch):
    """Run the command line in a temporary folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def warned():
    """A function that returns the warnings since its last call, a line each."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:

        def lines():
            text = "".join(f"{warning.message}\n" for warning in caught)
            caught.clear()
            return text

        yield lines


@pytest.fixture
def run_config(drtsp, tmp_path):
    """Run a config given as a dict, and return the rows of its results.csv."""

    def run(config, out="out", code=0):
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
        finished = drtsp("run", "config.yaml", "--out", out, "--no-plots")
        assert finished.code == code, finished.err
        with (tmp_path / out / "results.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return run
