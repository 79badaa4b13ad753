"""Measure what the radius buys with capacities and a short history.

`python -m experiments.short_history [--jobs N]` runs the bundled study with independent demands
and with a common demand factor. It rewrites experiments/results/short-history and the table on
docs/choosing-theta.md.
"""

import csv
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from drtsp import facility, load_case
from drtsp._intervals import mean_interval
from drtsp._risk import tail_mean
from experiments.replicated import ROOT, read

NAME = "short-history"
PAGE = ROOT / "docs" / "choosing-theta.md"
DEMANDS = {"independent": [], "common factor": ["samples.demand_factor={lognormal: 0.2}"]}
COLUMNS = ("demand", "p", "replication", "rule", "theta", "mean_cost", "tail_cost")


def scores(demand: str, folder: Path) -> Iterator[tuple[object, ...]]:
    """A row of `COLUMNS` for each fixed θ and for the chosen one, in every draw."""
    draws = defaultdict(list)
    for file, chosen in (("results.csv", False), ("choices.csv", True)):
        for row in read(folder / file):
            rule = "5-fold" if chosen else f"fixed at {float(row['theta']):g}"
            draws[row["disruption_probability"], int(row["replication"])].append((rule, row))
    for (p, replication), rows in draws.items():
        case = load_case(NAME, DEMANDS[demand], probability=float(p), replication=replication)
        for rule, row in rows:
            costs = facility.realised_costs(case.instance, case.test, row["open_sites"].split("|"))
            yield demand, p, replication, rule, row["theta"], costs.mean(), tail_mean(costs, 0.05)


def change(costs: np.ndarray, reference: np.ndarray) -> str:
    """The mean paired difference and its 95% interval, as shares of the reference's mean."""
    mean, low, high = 100 * np.array(mean_interval(costs - reference, 0.95)) / reference.mean()
    return f"{mean:+.1f}% ({low:+.1f} to {high:+.1f})"


def table(rows: list[dict[str, str]]) -> Iterator[str]:
    costs = defaultdict(list)
    for row in rows:
        numbers = [float(row[column]) for column in COLUMNS[-3:]]
        costs[row["demand"], row["p"], row["rule"]].append(numbers)
    yield "| Demands | p | θ | Mean cost | Dearest 5% | Cheaper, dearer |"
    yield "| --- | --- | --- | ---: | ---: | ---: |"
    for (demand, p, rule), values in costs.items():
        theta, mean, tail = np.array(values).T
        _, mean_at_0, tail_at_0 = np.array(costs[demand, p, "fixed at 0"]).T
        cells = f"{mean.mean():,.0f} | {tail.mean():,.0f} |"
        if rule != "fixed at 0":
            counts = f"{(mean < mean_at_0).sum()}, {(mean > mean_at_0).sum()}"
            cells = f"{change(mean, mean_at_0)} | {change(tail, tail_at_0)} | {counts}"
        above = f", above 0 in {(theta > 0).sum()}" if rule == "5-fold" else ""
        yield f"| {demand} | {p} | {rule}{above} | {cells} |"


def main() -> None:
    rows: list[tuple[object, ...]] = []
    for demand, overrides in DEMANDS.items():
        out = ROOT / "results" / NAME / demand.replace(" ", "-")
        command = [sys.executable, "-m", "drtsp", "run", NAME, "--out", str(out), *sys.argv[1:]]
        if status := subprocess.run(command + [f"--set={text}" for text in overrides]).returncode:
            sys.exit(status)
        rows += scores(demand, out)
    kept = ROOT / "experiments" / "results" / NAME / "draws.csv"
    kept.parent.mkdir(parents=True, exist_ok=True)
    with kept.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *rows])
    between = rf"(?<=<!-- begin {NAME} -->\n).*?(?=<!-- end {NAME} -->)"
    lines = "\n".join(table(read(kept))) + "\n"
    page = re.sub(between, lines, PAGE.read_text(encoding="utf-8"), flags=re.DOTALL)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
