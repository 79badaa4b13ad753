"""General problems with many samples: against L, and against other open solvers."""

import importlib.util
import json
import math
import statistics
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from experiments.benchmark.harness import DATA, ROOT, SEEDS, Finding, literal_seconds, spread

SMPS = ("ssn", "20term")
PEER_SECONDS = 120
# Reading the problem comes before the clock of a time limit starts.
START_SECONDS = 10
RADIUS = 0.1
PEERS = {
    "extensive": ("HiGHS on the extensive form", "highspy"),
    "scip": ("SCIP's Benders", "pyscipopt"),
    "mpi-sppy": ("mpi-sppy's L-shaped method", "mpisppy"),
}


class Solve(NamedTuple):
    seconds: float
    objective: float = math.inf
    proved: bool = False
    megabytes: float = math.nan


def findings() -> Iterator[Finding]:
    # Compile the simplex method, which happens once for each installation, outside the timed runs.
    solve("auto", "facility", 20, 0.02, SEEDS[0], PEER_SECONDS)
    yield within("(30) as a plain Pyomo model, N = 100", "facility", 100, 0.02, 1 / 3)[0]
    if not all((DATA / "smps" / name).exists() for name in SMPS):
        yield Finding(" and ".join(SMPS), "not run: set DRTSP_BENCHMARK_DATA")
        return
    for name in SMPS:
        found, seconds = within(f"{name}, N = 1,000", name, 1000, 0, 1 / 8)
        yield found
        yield _with_radius(name, seconds)
    yield from _against_peers()
    for name in SMPS:
        yield within(f"{name}, N = 10,000", name, 10_000, 0, 1.5)[0]


def solve(solver: str, name: str, samples: int, theta: float, seed: int, limit: float) -> Solve:
    command = [sys.executable, "-m", "experiments.benchmark.decomposition_cases", solver, name]
    command += map(str, (samples, theta, seed, limit))
    try:
        done = subprocess.run(
            command, cwd=ROOT, capture_output=True, text=True, timeout=limit + START_SECONDS
        )
    except subprocess.TimeoutExpired:
        return Solve(limit)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return Solve(*json.loads(done.stdout.splitlines()[-1]))


def within(case: str, name: str, samples: int, theta: float, share: float) -> tuple[Finding, float]:
    """Three draws, each stopped at the target of `share` × L, and their median time."""
    runs = [solve("auto", name, samples, theta, seed, share * literal_seconds()) for seed in SEEDS]
    median = statistics.median(run.seconds for run in runs)
    measured = _summary(runs, f"{median / literal_seconds():.3f} L")
    target = f"{share:.3g} L (the time limit), 2000 MB"
    return Finding(case, measured, target, _median_is_proved(runs)), median


def _with_radius(name: str, usual: float) -> Finding:
    runs = [solve("auto", name, 1000, RADIUS, seed, 2 * usual) for seed in SEEDS]
    ratio = statistics.median(run.seconds for run in runs) / usual
    return Finding(
        f"{name}, N = 1,000, θ = {RADIUS}",
        _summary(runs, f"{ratio:.2f} times θ = 0"),
        "2 times (the time limit), 2000 MB",
        _median_is_proved(runs),
    )


def _against_peers() -> Iterator[Finding]:
    """The peers take minutes, so they get the first draw alone."""
    ours = solve("auto", "ssn", 100, 0, SEEDS[0], PEER_SECONDS)
    case, measured = (
        "ssn, N = 100, first draw",
        spread([ours.seconds]) + ", NOT PROVED" * (not ours.proved),
    )
    for solver, (title, module) in PEERS.items():
        if importlib.util.find_spec(module) is None:
            yield Finding(case, measured, peer=f"{title}: not run; it is in the extra 'benchmark'")
            continue
        theirs = solve(solver, "ssn", 100, 0, SEEDS[0], PEER_SECONDS)
        ratio = theirs.seconds / ours.seconds
        peer = f"{title}: {theirs.seconds:.2f} s = {ratio:.1f} times ours"
        if not theirs.proved:
            peer += ", and still unproved"
        elif not math.isclose(theirs.objective, ours.objective, rel_tol=1e-5):
            peer += f", BUT ITS OPTIMUM IS {theirs.objective:g}, NOT {ours.objective:g}"
        target = "50 times" * (solver == "mpi-sppy")
        met = (ours.proved and ratio >= 50) if target else None
        yield Finding(case, measured, target, met, peer)


def _summary(runs: Sequence[Solve], relative: str) -> str:
    proved, peak = sum(run.proved for run in runs), max(run.megabytes for run in runs)
    seconds = spread([run.seconds for run in runs])
    return f"{seconds}, {relative}, {proved} of {len(runs)} proved, {peak:.0f} MB"


def _median_is_proved(runs: Sequence[Solve]) -> bool:
    return 2 * sum(run.proved and run.megabytes < 2000 for run in runs) > len(runs)
