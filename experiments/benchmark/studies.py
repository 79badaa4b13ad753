"""How a long study scales: with a second job, and in memory."""

import statistics
from collections.abc import Iterator

from experiments.benchmark.harness import Finding, Run, run_drtsp, spread

STUDY = "table2-replicated"
FLAT = 1.25
PAIRS = 3


def numbers(run: Run) -> list[dict[str, str]]:
    return [{**row, "seconds": ""} for row in run.rows]


def findings(replications: int = 100) -> Iterator[Finding]:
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
