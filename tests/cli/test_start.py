import subprocess
import sys
from importlib import metadata


def test_version_names_the_package_and_the_solver(drtsp):
    finished = drtsp("--version")
    assert finished.code == 0
    assert finished.out.startswith(f"drtsp {metadata.version('drtsp')}\nHiGHS 1.")


def test_help_loads_no_heavy_package():
    command = [sys.executable, "-X", "importtime", "-m", "drtsp", "--help"]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.split("|")[-1].strip() for line in finished.stderr.splitlines()}
    assert "worst-case" in finished.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "pydantic", "pyomo", "matplotlib", "scipy", "numba"}
