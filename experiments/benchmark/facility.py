"""Facility location against L, the time of one printed Model (30) cell."""

import statistics
from collections.abc import Iterator, Sequence

from experiments.benchmark.harness import (
    SEEDS,
    Finding,
    Run,
    literal_runs,
    literal_seconds,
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
        f"{spread(seconds)} = {ratio:.3g} L, {peak:.0f} MB" + ("" if proved else ", NOT PROVED"),
        f"{share:g} L, {megabytes} MB",
        proved and ratio <= share and peak < megabytes,
    )


def findings() -> Iterator[Finding]:
    literal = literal_runs()
    peak = max(run.megabytes for run in literal)
    yield Finding("L", f"{spread([run.cell_seconds for run in literal])}, {peak:.0f} MB")
    table2 = [run_drtsp("table2", f"samples.seed={seed}") for seed in SEEDS]
    yield against_literal("Table 2, whole command", table2, 1 / 20, whole=True, megabytes=500)
