"""Run the bundled replicated study, and count how often each finding of Section 6 holds.

`python -m experiments.replicated [--jobs N]` rewrites experiments/results/table2-replicated and
the tables on docs/paper-comparison.md.
"""

import csv
import re
import shutil
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

from drtsp._study.statistics import share_interval

ROOT = Path(__file__).parents[1]
NAME = "table2-replicated"
PAGE = ROOT / "docs" / "paper-comparison.md"
PROBABILITIES = ("0.01", "0.05")
PAPERS_RADII = {("12", "0.01"): "0.02", ("30", "0.01"): "0.02", ("30", "0.05"): "0.06"}

# The rows of one model in one draw, in order of θ.
Rows = list[dict[str, str]]


def values(rows: Rows, column: str = "objective") -> list[float]:
    return [float(row[column]) for row in rows]


def sites_up_to(rows: Rows, theta: float) -> set[str]:
    return {row["open_sites"] for row in rows if float(row["theta"]) <= theta}


def shares_of_12(m12: Rows, m30: Rows) -> list[float]:
    return [low / high for low, high in zip(values(m30[1:]), values(m12[1:]), strict=True)]


FINDINGS: dict[str, Callable[[Rows, Rows], bool]] = {
    "Every cell is solved within a minute": lambda m12, m30: max(values(m12 + m30, "seconds")) < 60,
    "Model (30) takes less time than (12)": lambda m12, m30: (
        sum(values(m30, "seconds")) < sum(values(m12, "seconds"))
    ),
    "At θ = 0 the value is below the test mean": lambda m12, m30: (
        values(m30)[0] < values(m30, "test_mean")[0]
    ),
    "At θ = 0 the value is below the whole test interval": lambda m12, m30: (
        values(m30)[0] < values(m30, "ci_low")[0]
    ),
    "Both values rise at every step of θ": lambda m12, m30: all(
        low < high for rows in (m12, m30) for low, high in pairwise(values(rows))
    ),
    "Model (30)'s value is below (12)'s at every θ > 0": lambda m12, m30: (
        max(shares_of_12(m12, m30)) < 1
    ),
    "It is at least 5% below at every θ > 0": lambda m12, m30: max(shares_of_12(m12, m30)) <= 0.95,
    "Model (30) keeps its sites up to θ = 0.16": lambda m12, m30: len(sites_up_to(m30, 0.16)) == 1,
    "Model (30) keeps its sites at θ = 0.02": lambda m12, m30: len(sites_up_to(m30, 0.02)) == 1,
    "Model (12) builds nothing at every θ > 0": lambda m12, m30: (
        not any(row["open_sites"] for row in m12[1:])
    ),
    "Model (30) builds at every θ": lambda m12, m30: all(row["open_sites"] for row in m30),
}


def read(path: Path) -> Rows:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def findings_table(rows: Rows) -> Iterator[str]:
    draws: dict[tuple[str, str], dict[str, Rows]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        draws[row["disruption_probability"], row["replication"]][row["model"]].append(row)
    yield f"| Finding | {' | '.join(f'p = {p}' for p in PROBABILITIES)} |"
    yield "| --- | ---: | ---: |"
    for finding, holds in FINDINGS.items():
        cells = []
        for p in PROBABILITIES:
            held = [holds(draw["12"], draw["30"]) for key, draw in draws.items() if key[0] == p]
            share, low, high = share_interval(sum(held), len(held), 0.95)
            cells.append(f"{share:.0%} ({100 * low:.0f} to {100 * high:.0f})")
        yield f"| {finding} | {' | '.join(cells)} |"


def rule_table(choices: Rows) -> Iterator[str]:
    picks: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row in choices:
        picks[row["model"], row["disruption_probability"]][row["theta"]] += 1
    radii = sorted({row["theta"] for row in choices if row["theta"]}, key=float)
    yield f"| Model | p | Paper | {' | '.join(f'θ = {float(t):g}' for t in radii)} | None |"
    yield "| --- | --- | --- |" + " ---: |" * (len(radii) + 1)
    for (model, p), counts in picks.items():
        cells = " | ".join(str(counts[theta]) for theta in (*radii, ""))
        yield f"| ({model}) | {p} | {PAPERS_RADII.get((model, p), 'none')} | {cells} |"


def cost_table(summary: Rows) -> Iterator[str]:
    yield "| p | θ | Objective | Test cost | Reliability | Test cost minus that of θ = 0 |"
    yield "| --- | --- | ---: | ---: | ---: | ---: |"
    for row in summary:
        if row["model"] == "30" and (theta := float(row["theta"])) in (0, 0.02, 0.04, 0.06, 0.18):
            mean, low, high = (float(row[f"difference{end}"]) for end in ("", "_low", "_high"))
            difference = f"{mean:+.1f} ({low:+.1f} to {high:+.1f})" if theta else ""
            yield (
                f"| {row['disruption_probability']} | {theta:.2f} "
                f"| {float(row['objective_mean']):.1f} | {float(row['test_mean']):.1f} "
                f"| {float(row['reliability']):.0%} | {difference} |"
            )


def main() -> None:
    out, kept = ROOT / "results" / NAME, ROOT / "experiments" / "results" / NAME
    command = [sys.executable, "-m", "drtsp", "run", NAME, "--out", str(out), *sys.argv[1:]]
    if status := subprocess.run(command).returncode:
        sys.exit(status)
    kept.mkdir(parents=True, exist_ok=True)
    shutil.copy(out / "summary.csv", kept)
    page = PAGE.read_text(encoding="utf-8")
    for name, lines in {
        "findings": findings_table(read(out / "results.csv")),
        "rule": rule_table(read(out / "choices.csv")),
        "costs": cost_table(read(out / "summary.csv")),
    }.items():
        between = rf"(?<=<!-- begin {name} -->\n).*?(?=<!-- end {name} -->)"
        page = re.sub(between, "\n".join(lines) + "\n", page, flags=re.DOTALL)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
