"""What a study adds to its cells: reports, workers and memory."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from experiments.benchmark.harness import Finding, Run, run_drtsp, spread

STUDY = "table2-replicated"
FLAT = 1.25
PAIRS = 3


def command_seconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def reports() -> Finding:
    """What the plots and the page add to a run, plus the tables, which no run can leave out."""
    start_up = "import drtsp._cli, drtsp._study.runner"
    with tempfile.TemporaryDirectory() as folder:
        command_seconds("-m", "drtsp", "run", "table2", "--out", folder)
        added = [
            run_drtsp("table2").seconds
            - run_drtsp("table2", flags=["--no-plots"]).seconds
            + command_seconds("-m", "drtsp", "report", folder, "--no-plots")
            - command_seconds("-c", start_up)
            for _ in range(5)
        ]
    return Finding("All reports of Table 2", spread(added), "2 s", statistics.median(added) < 2)


def numbers(run: Run) -> list[dict[str, str]]:
    return [{**row, "seconds": ""} for row in run.rows]


def findings(replications: int = 100) -> Iterator[Finding]:
    yield reports()
    size = f"replications={replications}"
    # Pairs in turn, because a shared machine's speed drifts from one minute to the next.
    pairs = [
        [run_drtsp(STUDY, size, flags=[f"--jobs={jobs}"]) for jobs in (1, 2)] for _ in range(PAIRS)
    ]
    speed_ups = sorted(one.seconds / two.seconds for one, two in pairs)
    speed_up = statistics.median(speed_ups)
    same = all(numbers(one) == numbers(two) for one, two in pairs)
    yield Finding(
        f"{replications} replications, two jobs against one",
        f"{spread([two.seconds for _, two in pairs])} against "
        f"{spread([one.seconds for one, _ in pairs])}: {speed_up:.2f} times as fast "
        f"({speed_ups[0]:.2f} to {speed_ups[-1]:.2f}), "
        + ("equal results" if same else "RESULTS DIFFER"),
        "1.7 times",
        speed_up >= 1.7 and same and all(two.proved for _, two in pairs),
    )
    many = max(one.megabytes for one, _ in pairs)
    few = run_drtsp(STUDY, f"replications={replications // 10}")
    yield Finding(
        f"Memory, {replications // 10} and {replications} replications",
        f"{few.megabytes:.0f} MB and {many:.0f} MB",
        f"within {FLAT - 1:.0%}",
        many <= FLAT * few.megabytes,
    )
