"""Commit generators the day before; dispatch those that turn out to work, and shed the rest.

Under the 1-norm, θ is the number of outages beyond those on record. Theorem 6 is exact for one.
For two, the paper has only a bound, and `method="exact"` closes the gap.
"""

import numpy as np
import pyomo.environ as pyo

import drtsp

# Capacity in MW, cost of committing, cost for each MWh, chance of an outage.
UNITS = {
    "nuclear": (400, 9000, 10, 0.02),
    "coal": (300, 5000, 25, 0.08),
    "gas 1": (200, 2500, 45, 0.05),
    "gas 2": (200, 2600, 46, 0.05),
    "gas 3": (150, 2200, 50, 0.05),
    "hydro": (120, 1500, 5, 0.02),
    "peaker 1": (100, 900, 110, 0.10),
    "peaker 2": (100, 950, 115, 0.10),
}
LOAD, SHEDDING_COST = 650, 400


def build_model() -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.units = pyo.Set(initialize=list(UNITS))
    model.works = pyo.Param(model.units, mutable=True)
    model.commit = pyo.Var(model.units, domain=pyo.Binary)
    model.output = pyo.Var(model.units, domain=pyo.NonNegativeReals)
    model.shed = pyo.Var(domain=pyo.NonNegativeReals)
    model.balance = pyo.Constraint(expr=sum(model.output.values()) + model.shed == LOAD)

    @model.Constraint(model.units)
    def capacity(m, unit):
        return m.output[unit] <= UNITS[unit][0] * m.works[unit] * m.commit[unit]

    model.cost = pyo.Objective(
        expr=sum(UNITS[u][1] * model.commit[u] + UNITS[u][2] * model.output[u] for u in UNITS)
        + SHEDDING_COST * model.shed
    )
    return model


def main() -> None:
    model, random = build_model(), np.random.default_rng(1)
    record = random.random((30, len(UNITS))) >= [unit[3] for unit in UNITS.values()]
    works = drtsp.Binary(model.works, record)
    for theta, method in ((0, "auto"), (1, "auto"), (2, "auto"), (2, "exact")):
        result = drtsp.solve(model, [model.commit], [works], theta, norm=1, method=method)
        committed = [unit for unit in UNITS if model.commit[unit].value == 1]
        print(f"θ = {theta}, {method}: commit {', '.join(committed) or 'nothing'}\n{result}\n")
    worst = drtsp.worst_case(model, [model.commit], [works], theta=2, norm=1)
    for unit, share in zip(UNITS, 1 - worst.points.mean(axis=0), strict=True):
        print(f"{unit} is out on {share:.0%} of the days in the worst distribution")


if __name__ == "__main__":
    main()
