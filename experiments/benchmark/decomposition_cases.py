"""One timed solve in a process of its own: SOLVER PROBLEM SAMPLES THETA SEED SECONDS.

Prints the time, the objective, whether it was proved, and the peak memory, as JSON.
"""

import json
import math
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo

import drtsp
from drtsp._config.loading import load_config
from drtsp._readers.smps.problem import read_smps
from drtsp._study.facility.inputs import read_inputs
from drtsp._study.facility.problem import FacilityProblem
from drtsp._twostage.ball import ParameterSupport
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.solving import solve_problem
from drtsp.solver import SolverOptions
from experiments.benchmark.decomposition_peers import PEERS
from experiments.benchmark.harness import DATA


def smps_folder(name: str) -> Path:
    return DATA / "smps" / name


def smps_problem(name: str, samples: int, theta: float, seed: int) -> TwoStageProblem:
    """The parameters are demands, so their support is not negative."""
    files = (next(smps_folder(name).glob(f"*.{kind}")) for kind in ("cor", "tim", "sto"))
    form, distribution = read_smps(*files)
    ones = np.ones(len(form.parameters))
    support = ParameterSupport(ones == 0, 0 * ones, math.inf * ones, ones)
    drawn = distribution.draw(np.random.default_rng(seed), samples)
    return TwoStageProblem.of(form, support, drawn, theta, math.inf)


def facility_case(samples: int, seed: int) -> tuple[Any, Any, list[Any]]:
    """Model (30) of Table 2 at p = 0.01, as a modeller would type one scenario of it."""
    config = load_config("table2", [f"samples.train={samples}", f"samples.seed={seed}"])
    instance, train = (
        read_inputs(config).instance,
        FacilityProblem(config).samples("train", 0, 0.01),
    )
    m, nodes = pyo.ConcreteModel(), range(len(instance.sites))
    m.up, m.demand = pyo.Param(nodes, mutable=True), pyo.Param(nodes, mutable=True)
    m.open = pyo.Var(nodes, domain=pyo.Binary)
    m.assign = pyo.Var(nodes, nodes, domain=pyo.NonNegativeReals)
    m.emergency = pyo.Var(nodes, domain=pyo.NonNegativeReals)
    m.served = pyo.Constraint(nodes, rule=lambda m, t: sum(m.assign[t, :]) + m.emergency[t] == 1)
    m.usable = pyo.Constraint(
        nodes, nodes, rule=lambda m, t, s: m.assign[t, s] <= m.up[s] * m.open[s]
    )

    def unit_cost(t: int) -> Any:
        shipping = sum(instance.unit_cost[t, s] * m.assign[t, s] for s in nodes)
        return shipping + instance.emergency_cost[t] * m.emergency[t]

    fixed = sum(instance.fixed_cost[s] * m.open[s] for s in nodes)
    m.cost = pyo.Objective(expr=fixed + sum(m.demand[t] * unit_cost(t) for t in nodes))
    return m, m.open, [drtsp.Binary(m.up, train.up), drtsp.Continuous(m.demand, train.demand)]


def main(solver: str, name: str, *numbers: str) -> None:
    samples, theta, seed, limit = (
        int(numbers[0]),
        float(numbers[1]),
        int(numbers[2]),
        float(numbers[3]),
    )
    if name == "facility":
        case, start = facility_case(samples, seed), time.perf_counter()
        result = drtsp.solve(*case, theta, time_limit=limit)
        objective, proved = result.objective, result.exact
    else:
        problem, start = smps_problem(name, samples, theta, seed), time.perf_counter()
        if solver in PEERS:
            objective, proved = PEERS[solver](problem, limit)
        else:
            result = solve_problem(problem, solver, SolverOptions(time_limit=limit))
            objective, proved = result.objective, result.exact
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # macOS counts bytes, and Linux kilobytes.
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([seconds, objective, bool(proved), megabytes]))


if __name__ == "__main__":
    main(*sys.argv[1:])
