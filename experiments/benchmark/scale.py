"""Model (42) on long histories and large networks, against L."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from experiments.benchmark.facility import against_literal
from experiments.benchmark.harness import Finding, Run, literal_seconds, one_cell, run_drtsp
from experiments.benchmark.networks import gap_within

STUDY = """\
instance: {sites: sites.csv, customers: customers.csv, distance: great_circle,
           cost_per_distance: 0.15, emergency_cost: 1500, demand_scale: mean}
samples: {train: 365, test: 0, disruption_probability: 0.02, demand: instance}
models: 42
theta: 1
"""


def findings() -> Iterator[Finding]:
    # Compile the kernels, which happens once for each installation, outside the timed runs.
    run_drtsp("sweep-23", "theta=0.1")
    yield against_literal("49 nodes, N = 100, p = 0.05", one_cell(42, 1, 0.05), 1 / 12)
    yield against_literal("50 × 500", [_regional(50, 500)], 1 / 8)
    run = _regional(300, 5000, "models=30", "theta=0.1")
    yield against_literal("300 × 5,000, Model (30), θ = 0.1", [run], 1 / 4)
    yield gap_within("100 × 2,000", [_regional(100, 2000)], 0.05, 1)
    yield gap_within("300 × 5,000", [run := _regional(300, 5000)], 0.1, 1)
    late = run.cell_seconds - literal_seconds()
    allowed = literal_seconds() / 10 + 1
    yield Finding("The same, past its time limit", f"{late:.2f} s", "L/10 + 1 s", late <= allowed)
    yield gap_within("49 nodes, N = 300, p = 0.15", [_paper(1, 0.15, 300, 1)], 0.02, 1)
    yield gap_within("49 nodes, two flips, p = 0.01", [_paper(2, 0.01, 100, 3)], 1e-6, 3)


def _paper(flips: int, probability: float, size: int, share: float) -> Run:
    cell = "models=42", f"theta={flips}", f"samples.disruption_probability={probability}"
    limit = f"solver.time_limit={share * literal_seconds()}"
    return run_drtsp("table2", *cell, f"samples.train={size}", limit, flags=["--no-plots"])


def _regional(sites: int, customers: int, *overrides: str) -> Run:
    """Places spread over a continent, with fixed costs at which about ten sites open."""
    random = np.random.default_rng([sites, customers])
    demand = random.lognormal(5, 1, customers)
    fixed_cost = 6.4 * demand.sum() * random.uniform(0.5, 1.5, sites)
    with tempfile.TemporaryDirectory() as folder:
        tables = ("sites", "fixed_cost", fixed_cost), ("customers", "demand", demand)
        for name, column, values in tables:
            points = random.uniform((30, -120), (48, -75), (len(values), 2))
            rows = np.column_stack([np.arange(len(values)), values, points])
            header = f"id,{column},lat,lon"
            np.savetxt(Path(folder, f"{name}.csv"), rows, "%.9g", ",", header=header, comments="")
        (config := Path(folder, "study.yaml")).write_text(STUDY)
        limit = f"solver.time_limit={literal_seconds()}"
        return run_drtsp(config, limit, *overrides, flags=["--no-plots"])
