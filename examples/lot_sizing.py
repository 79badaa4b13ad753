"""Stock six shops before demand is known; afterwards, move goods between them or buy in a rush.

Demand only ever tightens its constraints, so Theorem 1 is exact under the ∞-norm and Theorem 3
under the 1-norm. Run this file, or `drtsp run examples/lot_sizing.yaml` for a sweep of the radius.
"""

import math

import numpy as np
import pyomo.environ as pyo

import drtsp

SHOPS = {"A": (0, 0), "B": (3, 1), "C": (1, 4), "D": (6, 5), "E": (8, 1), "F": (4, 8)}
STOCK_COST, RUSH_COST, SHELF = 10, 40, 35


def build_model() -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.shops = pyo.Set(initialize=list(SHOPS))
    model.routes = pyo.Set(initialize=[(i, j) for i in SHOPS for j in SHOPS if i != j])
    model.demand = pyo.Param(model.shops, mutable=True)
    model.stock = pyo.Var(model.shops, bounds=(0, SHELF))
    model.move = pyo.Var(model.routes, domain=pyo.NonNegativeReals)
    model.rush = pyo.Var(model.shops, domain=pyo.NonNegativeReals)

    @model.Constraint(model.shops)
    def served(m, i):
        arrivals = sum(m.move[j, i] - m.move[i, j] for j in m.shops if j != i)
        return m.stock[i] + arrivals + m.rush[i] >= m.demand[i]

    model.cost = pyo.Objective(
        expr=sum(STOCK_COST * model.stock[i] + RUSH_COST * model.rush[i] for i in SHOPS)
        + sum(math.dist(SHOPS[i], SHOPS[j]) * model.move[i, j] for i, j in model.routes)
    )
    return model


def draw(random: np.random.Generator, count: int) -> dict[str, np.ndarray]:
    """A busy week is busy everywhere."""
    season = random.lognormal(0, 0.2, (count, 1))
    return {"demand": season * random.gamma(8, 2.5, (count, len(SHOPS)))}


def main() -> None:
    model, random = build_model(), np.random.default_rng(3)
    past = drtsp.Continuous(model.demand, draw(random, 10)["demand"], support=(0, None))
    future = drtsp.Continuous(model.demand, draw(random, 500)["demand"])
    print("θ  promised  delivered (95% interval)")
    for theta in (0, 1, 2, 4):
        result = drtsp.solve(model, [model.stock], [past], theta)
        test = drtsp.evaluate(model, [model.stock], [future])
        interval = f"({test.ci_low:.0f} to {test.ci_high:.0f})"
        print(f"{theta}  {result.objective:8.0f}  {test.mean:9.0f} {interval}")
    print(result.formulation)


if __name__ == "__main__":
    main()
