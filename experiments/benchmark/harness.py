"""Time commands in processes of their own, and state the result against a target."""

import csv
import functools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Public instances that are not ours to ship; docs/benchmarks.md says where they come from.
DATA = Path(os.environ.get("DRTSP_BENCHMARK_DATA", ROOT.parent / "shared" / "data"))
SEEDS = (1, 2, 3)


@dataclass(frozen=True)
class Finding:
    """One result. `peer` is that of another solver or method. Without a target, `met` is None."""

    case: str
    measured: str
    target: str = ""
    met: bool | None = None
    peer: str = ""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    rows: list[dict[str, str]]

    @property
    def cell_seconds(self) -> float:
        return max(float(row["seconds"]) for row in self.rows)

    @property
    def proved(self) -> bool:
        return all(row["exact"] == "true" for row in self.rows)


def run_drtsp(config: str | Path, *overrides: str, flags: Sequence[str] = ()) -> Run:
    """`drtsp run` into a new folder: wall time, the largest process's peak memory, and the rows."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as messages:
        command = [sys.executable, "-m", "drtsp", "run", str(config), "--out", folder, *flags]
        command += [f"--set={override}" for override in overrides]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        results = Path(folder, "results.csv")
        if not results.exists():
            messages.seek(0)
            raise RuntimeError(f"{' '.join(command)} failed:\n{messages.read()}")
        with results.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
    # macOS counts bytes, and Linux kilobytes.
    return Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), rows)


def one_cell(model: int, theta: float, probability: float, *overrides: str) -> list[Run]:
    """One cell of the Table 2 setting, for each of the seeds."""
    cell = f"models={model}", f"theta={theta}", f"samples.disruption_probability={probability}"
    return [
        run_drtsp("table2", *cell, *overrides, f"samples.seed={seed}", flags=["--no-plots"])
        for seed in SEEDS
    ]


@functools.cache
def literal_runs() -> list[Run]:
    runs = one_cell(30, 0.02, 0.01, "method=literal")
    print(f"L = {spread([run.cell_seconds for run in runs])}", flush=True)
    return runs


def literal_seconds() -> float:
    """L: the median time of one literal Model (30) cell."""
    return statistics.median(run.cell_seconds for run in literal_runs())


def spread(seconds: Sequence[float]) -> str:
    if len(seconds) == 1:
        return f"{seconds[0]:.2f} s"
    return f"{statistics.median(seconds):.2f} s ({min(seconds):.2f} to {max(seconds):.2f})"
