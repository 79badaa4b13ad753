"""Real `drtsp run` processes, and what they leave in their folders."""

import csv
import subprocess
import sys
import time
from contextlib import contextmanager

STUDY = "run", "table2", "--no-plots", "--set=replications=2", "--set=samples.train=30"
CELLS = 80


def rows(folder, name="results.csv"):
    with (folder / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def numbers(folder):
    return [{**row, "seconds": None} for row in rows(folder)]


def stored(folder):
    return {path.name: path.read_bytes() for path in folder.glob("cells/*.json")}


@contextmanager
def started(*arguments, module="drtsp", **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.stderr and process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.005)
