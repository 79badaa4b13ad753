"""General problems: generated scenarios against the literal forms, growth in N, and RSOME."""

import functools
import importlib.util
import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from experiments.benchmark.harness import (
    DATA,
    ROOT,
    SEEDS,
    Finding,
    literal_seconds,
    run_drtsp,
    spread,
)

CAP_SECONDS, CAP_GIGABYTES = 240, 8
PARAMETERS, SAMPLES = 40, 10
BUILD_SIZES = (250, 1000, 4000)
RSOME_SHOPS, RSOME_SAMPLES = 10, 100
ROUND_SHOPS, ROUND_SAMPLES = (5, 7, 10), 5
SSLP, SSLP_OPTIMUM = DATA / "smps/sslp_5_25_50/sslp_5_25_50.cor", -121.6


@dataclass(frozen=True)
class Timing:
    """A run that hit a cap has no objective, and `cap` names the cap."""

    seconds: float = math.nan
    objective: float = math.nan
    cap: str = ""


def timed(task: str, shops: int, samples: int, seed: int) -> Timing:
    def limit_memory() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (CAP_GIGABYTES * 2**30,) * 2)

    command = [sys.executable, "-m", "experiments.benchmark.lot_sizing", task]
    command += map(str, (shops, samples, seed))
    try:
        done = subprocess.run(
            command,
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=CAP_SECONDS,
            preexec_fn=limit_memory,
        )
    except subprocess.TimeoutExpired:
        return Timing(cap=f"{CAP_SECONDS} s")
    if "MemoryError" in done.stderr or "bad_alloc" in done.stderr:
        return Timing(cap=f"{CAP_GIGABYTES} GB")
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return Timing(**json.loads(done.stdout.splitlines()[-1]))


def compared(case: str, ours: list[Timing], theirs: list[Timing], rival: str) -> Finding:
    """A capped rival has no ratio and no objective, so it neither meets nor misses the target."""
    target = "10 times faster, objective no higher"
    measured = f"{spread([run.seconds for run in ours])}, objective {ours[0].objective:.4f}"
    if cap := next((run.cap for run in ours if run.cap), ""):
        return Finding(case, f"stopped at the cap of {cap}", target, False)
    if cap := next((run.cap for run in theirs if run.cap), ""):
        return Finding(case, measured, peer=f"{rival}: stopped at the cap of {cap}")
    pairs = list(zip(ours, theirs, strict=False))
    ratio = statistics.median(other.seconds / own.seconds for own, other in pairs)
    no_higher = all(own.objective <= other.objective * (1 + 2e-6) for own, other in pairs)
    peer = (
        f"{rival}: {spread([run.seconds for run in theirs])} = {ratio:.0f} times ours, "
        f"objective {theirs[0].objective:.4f}"
    )
    return Finding(case, measured, target, ratio >= 10 and no_higher, peer)


def generated_against_literal(number: int) -> Finding:
    ours = [timed(f"{number}-auto", PARAMETERS, SAMPLES, seed) for seed in SEEDS]
    literal = [timed(f"{number}-literal", PARAMETERS, SAMPLES, SEEDS[0])]
    case = f"({number}), {PARAMETERS} uncertain parameters, N = {SAMPLES}"
    return compared(case, ours, literal, "As printed")


def growth_of_building() -> Finding:
    seconds = [
        statistics.median(timed("9-build", RSOME_SHOPS, size, seed).seconds for seed in SEEDS)
        for size in BUILD_SIZES
    ]
    exponent = math.log(seconds[-1] / seconds[0]) / math.log(BUILD_SIZES[-1] / BUILD_SIZES[0])
    times = ", ".join(f"{s:.2f} s at N = {n:,}" for n, s in zip(BUILD_SIZES, seconds, strict=True))
    return Finding(
        "Building (9) in Pyomo", f"{times}; N^{exponent:.2f}", "N^1.15", exponent <= 1.15
    )


@functools.cache
def _our_lot_sizing(samples: int) -> list[Timing]:
    return [timed("9-auto", RSOME_SHOPS, samples, seed) for seed in SEEDS]


def against_rsome() -> Iterator[Finding]:
    case = f"Lot sizing, {RSOME_SHOPS} shops"
    if importlib.util.find_spec("rsome") is None:
        yield Finding(case, "not run: RSOME comes with the extra 'benchmark'")
        return
    # Affine policies may reach the cap at full size, so they also run at a size that they finish.
    for policy, samples, seeds in (
        ("static", RSOME_SAMPLES, SEEDS),
        ("affine", RSOME_SAMPLES // 10, SEEDS[:1]),
        ("affine", RSOME_SAMPLES, SEEDS[:1]),
    ):
        ours = _our_lot_sizing(samples)
        theirs = [timed(f"rsome-{policy}", RSOME_SHOPS, samples, seed) for seed in seeds]
        yield compared(f"{case}, N = {samples}", ours, theirs, f"RSOME's {policy} policies")


def round_balls_against_rsome() -> Iterator[Finding]:
    for shops in ROUND_SHOPS:
        case = f"Lot sizing under the 2-norm, {shops} shops, N = {ROUND_SAMPLES}"
        if not all(map(importlib.util.find_spec, ("rsome", "ecos"))):
            yield Finding(case, "not run: it needs RSOME and the cone solver ECOS")
            continue
        runs = [
            timed(task, shops, ROUND_SAMPLES, SEEDS[0]) for task in ("round-exact", "rsome-round")
        ]
        ours, theirs = (
            f"stopped at the cap of {run.cap}"
            if run.cap
            else f"{spread([run.seconds])}, objective {run.objective:.4f}"
            for run in runs
        )
        met = None if runs[1].cap else runs[0].objective <= runs[1].objective * (1 + 2e-6)
        yield Finding(case, ours, "objective no higher", met, f"RSOME's affine policies: {theirs}")


def integer_recourse() -> Finding:
    case, target = "sslp_5_25_50, all 50 scenarios", f"{SSLP_OPTIMUM} in 0.5 L"
    if not SSLP.exists():
        return Finding(case, "not run: set DRTSP_BENCHMARK_DATA")
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "sslp.yaml")
        samples = {"train": "all", "test": 0}
        config.write_text(
            json.dumps({"instance": {"smps": str(SSLP)}, "samples": samples, "theta": 0})
        )
        run = run_drtsp(config)
    objective, share = float(run.rows[0]["objective"]), run.cell_seconds / literal_seconds()
    proved = run.proved and math.isclose(objective, SSLP_OPTIMUM, rel_tol=1e-6)
    measured = f"{run.cell_seconds:.2f} s = {share:.3f} L, objective {objective:.4f}"
    return Finding(case, measured, target, proved and share <= 0.5)


def findings() -> Iterator[Finding]:
    # Compile the simplex method, which happens once for each installation, outside the timed runs.
    timed("9-auto", RSOME_SHOPS, RSOME_SAMPLES, SEEDS[0])
    yield generated_against_literal(19)
    yield generated_against_literal(38)
    yield growth_of_building()
    yield from against_rsome()
    yield from round_balls_against_rsome()
    yield integer_recourse()
