"""Facility location against L, the time of one printed Model (30) cell."""

import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from experiments.benchmark.harness import (
    DATA,
    SEEDS,
    Finding,
    Run,
    literal_runs,
    literal_seconds,
    one_cell,
    run_drtsp,
    spread,
)


def against_literal(
    case: str, runs: Sequence[Run], share: float, *, whole: bool = False, megabytes: int = 2000
) -> Finding:
    seconds = [run.seconds if whole else run.cell_seconds for run in runs]
    ratio = statistics.median(seconds) / literal_seconds()
    peak = max(run.megabytes for run in runs)
    proved = all(run.proved for run in runs)
    return Finding(
        case,
        f"{spread(seconds)} = {ratio:.3f} L, {peak:.0f} MB" + ("" if proved else ", NOT PROVED"),
        f"{share:.3g} L, {megabytes} MB",
        proved and ratio <= share and peak < megabytes,
    )


def findings() -> Iterator[Finding]:
    literal = literal_runs()
    peak = max(run.megabytes for run in literal)
    seconds = spread([run.cell_seconds for run in literal])
    yield Finding("L: one cell of Model (30) as printed", f"{seconds}, {peak:.0f} MB")
    table2 = [run_drtsp("table2", f"samples.seed={seed}") for seed in SEEDS]
    yield against_literal(
        "All 40 cells of Table 2, with reports", table2, 1 / 15, whole=True, megabytes=500
    )
    # Compile the kernels, which happens once for each installation, outside the timed runs.
    run_drtsp("table2", "models=[23, 30]", "theta=0.1", "samples.train=1000", "samples.test=0")
    run_drtsp("sweep-23", "theta=0.1")
    for p in (0, 0.01, 0.05):
        for theta in (0.1, 1):
            yield against_literal(f"(23), p = {p}, θ = {theta}", one_cell(23, theta, p), 1 / 20)
    for norm, theta in ((1, 1), (1, 10), (2, 0.1), (2, 1), (2, 10), (3, 1), (3, 10), ("inf", 1)):
        runs = one_cell(16, theta, 0.01, f"norm={norm}")
        yield against_literal(f"(16), {norm}-norm, θ = {theta}", runs, 1 / 20)
    for p, share in ((0.01, 1 / 5), (0.05, 3 / 4)):
        yield against_literal(f"(42), p = {p}, θ = 1", one_cell(42, 1, p), share)
    yield from _growth_with_samples("(30), p = 0.05", 1000)
    risk = "risk={cvar: 0.9, weight: 0.5}"
    yield against_literal("(30) with CVaR, p = 0.05", one_cell(30, 0.02, 0.05, risk), 1 / 10)
    yield from _growth_with_samples("(30) with CVaR, p = 0.05", 100, risk)
    yield from _public_instances()


def _growth_with_samples(case: str, size: int, *overrides: str) -> Iterator[Finding]:
    sizes = size, 100 * size
    few, many = (one_cell(30, 0.02, 0.05, *overrides, f"samples.train={n}") for n in sizes)
    seconds = [statistics.median(run.cell_seconds for run in runs) for runs in (few, many)]
    peaks = [max(run.megabytes for run in runs) for runs in (few, many)]
    yield Finding(
        f"{case}, N = {sizes[0]:,} to {sizes[1]:,}",
        f"{seconds[0]:.2f} to {seconds[1]:.2f} s, {peaks[0]:.0f} to {peaks[1]:.0f} MB",
        "at most 100 times both, 2000 MB",
        all(run.proved for run in few + many)
        and seconds[1] <= 100 * seconds[0]
        and peaks[1] <= min(100 * peaks[0], 2000),
    )


def _public_instances() -> Iterator[Finding]:
    network, capa = DATA / "snyder-daskin/data150UFLP.xls", DATA / "or-library/capa.txt"
    if not (network.exists() and capa.exists()):
        yield Finding("150 nodes and capa", "not run: set DRTSP_BENCHMARK_DATA")
        return
    every_site_fails = f"instance.sites={{file: '{network}', columns: {{can_fail: null}}}}"
    runs = one_cell(30, 0.02, 0.05, every_site_fails, "samples.train=1000")
    yield against_literal("(30), 150 nodes, N = 1,000, p = 0.05", runs, 1 / 2)
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "capa.yaml")
        config.write_text(
            f"instance: {{or_library: '{capa}'}}\n"
            "samples: {train: 1, test: 0, demand: instance}\nmodels: 30\ntheta: 0\n"
        )
        runs = [run_drtsp(config, flags=["--no-plots"]) for _ in SEEDS]
    yield against_literal("OR-Library capa, 100 × 1,000", runs, 1 / 4)
