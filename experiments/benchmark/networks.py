"""Capacities and rules against L, the time of one printed Model (30) cell."""

import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from experiments.benchmark.facility import against_literal
from experiments.benchmark.harness import (
    DATA,
    SEEDS,
    Finding,
    Run,
    literal_seconds,
    one_cell,
    run_drtsp,
    spread,
)

CAPACITY = "instance.capacity=5"
# Beasley's published optima; capa's is at a capacity of 8,000.
OPTIMA = {
    "cap41": 1040444.375,
    "cap44": 1235500.450,
    "cap64": 1045650.250,
    "cap81": 838499.288,
    "cap111": 826124.713,
    "cap124": 946051.325,
    "capa": 19240822.449,
}
RULES = {
    "required and excluded": "rules={required: [1], excluded: [5, 23]}",
    "count": "rules.count=9",
    "budget": "rules.budget={budget}",
    "groups": "rules.groups=[{sites: [5, 23, 29, 30, 31, 32, 41], max: 2}, "
    "{sites: [1, 2, 3, 4], min: 1}]",
}


def findings() -> Iterator[Finding]:
    # Compile the kernels, which happens once for each installation, outside the timed runs.
    run_drtsp("table2", CAPACITY, "models=30", "theta=0", "samples.train=2")
    for p, share in ((0.01, 1 / 20), (0.05, 1 / 6)):
        yield against_literal(f"(30), capacity 5, p = {p}", one_cell(30, 0.02, p, CAPACITY), share)
    runs = one_cell(42, 1, 0.01, CAPACITY, f"solver.time_limit={literal_seconds()}")
    yield gap_within("(42), capacity 5, p = 0.01", runs, 0.05, 1)
    yield from _or_library()
    yield from _rules("(30), capacity 5, p = 0.05", 4200, 30, 0.02, 0.05, CAPACITY)
    yield from _rules("(42), p = 0.01", 3800, 42, 1, 0.01)


def gap_within(case: str, runs: Sequence[Run], gap: float, share: float) -> Finding:
    """For runs whose time limit was `share` of L."""
    gaps = [1 - float(run.rows[0]["bound"]) / float(run.rows[0]["objective"]) for run in runs]
    peak, median = max(run.megabytes for run in runs), statistics.median(gaps)
    ends = f" ({min(gaps):.1%} to {max(gaps):.1%})" * (len(runs) > 1)
    return Finding(
        case,
        f"gap {median:.1%}{ends}, "
        f"{sum(run.proved for run in runs)} of {len(runs)} proved, "
        f"{spread([run.cell_seconds for run in runs])}, {peak:.0f} MB",
        f"{f'gap {gap:.0%}' if gap >= 0.01 else 'proved'} within {share:g} L, 2000 MB",
        median <= gap and peak < 2000,
    )


def _or_library() -> Iterator[Finding]:
    for name, optimum in OPTIMA.items():
        if not (path := DATA / f"or-library/{name}.txt").exists():
            yield Finding(name, "not run: set DRTSP_BENCHMARK_DATA")
            continue
        capacity, share = (8000, 2) if name == "capa" else ("instance", 1 / 50)
        with tempfile.TemporaryDirectory() as folder:
            config = Path(folder, "study.yaml")
            config.write_text(
                f"instance: {{or_library: '{path}', capacity: {capacity}}}\n"
                "samples: {train: 1, test: 0, demand: instance}\nmodels: 30\ntheta: 0\n"
                f"solver: {{time_limit: {2 * literal_seconds()}}}\n"
            )
            runs = [run_drtsp(config, flags=["--no-plots"]) for _ in SEEDS]
        if any(abs(float(run.rows[0]["objective"]) - optimum) > 1e-2 for run in runs):
            yield Finding(name, "NOT THE PUBLISHED OPTIMUM", f"{optimum}", met=False)
        else:
            yield against_literal(f"{name}, at its published optimum", runs, share)


def _rules(
    case: str, budget: float, model: int, theta: float, p: float, *overrides: str
) -> Iterator[Finding]:
    free = one_cell(model, theta, p, *overrides)
    usual = statistics.median(run.cell_seconds for run in free)
    for name, rule in RULES.items():
        runs = one_cell(model, theta, p, *overrides, rule.replace("{budget}", str(budget)))
        seconds = [run.cell_seconds for run in runs]
        ratio = statistics.median(seconds) / usual
        yield Finding(
            f"{case}, {name}",
            f"{spread(seconds)} = {ratio:.2f} times the {usual:.2f} s without",
            "2 times",
            ratio <= 2 and all(run.proved for run in runs),
        )
