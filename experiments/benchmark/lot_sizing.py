"""One timed solve of a lot-sizing problem, in a process of its own so that it can be capped.

Usage: python -m experiments.benchmark.lot_sizing TASK SHOPS SAMPLES SEED. It prints the seconds
and the objective as JSON. The time leaves out imports and drawing the data.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

import drtsp

STOCK_COST, RUSH_COST, SHELF = 10.0, 40.0, 60.0
BOX_RADIUS, DIAMOND_RADIUS, ROUND_RADIUS = 2.0, 15.0, 5.0
ROUND_SECONDS = 120


@dataclass(frozen=True)
class Shops:
    """Goods can move from each shop to its `NEIGHBOURS` nearest."""

    NEIGHBOURS = 9

    routes: list[tuple[int, int]]
    distances: np.ndarray
    demands: np.ndarray
    working: np.ndarray

    @staticmethod
    def drawn(count: int, samples: int, seed: int) -> "Shops":
        random = np.random.default_rng(seed)
        places = random.uniform(0, 10, (count, 2))
        distance = np.linalg.norm(places[:, None] - places, axis=2)
        nearest = np.argsort(distance, axis=1)[:, 1 : 1 + Shops.NEIGHBOURS]
        routes = [(shop, int(other)) for shop in range(count) for other in nearest[shop]]
        demands = random.uniform(5, 35, (samples, count))
        working = random.random((samples, count)) > 0.05
        return Shops(routes, np.array([distance[route] for route in routes]), demands, working)

    def model(self) -> Any:
        shops = range(self.demands.shape[1])
        m = pyo.ConcreteModel()
        m.demand = pyo.Param(shops, mutable=True, initialize=20.0)
        m.works = pyo.Param(shops, mutable=True, initialize=1.0)
        m.stock = pyo.Var(shops, bounds=(0, SHELF))
        m.move = pyo.Var(self.routes, bounds=(0, None))
        m.rush = pyo.Var(shops, bounds=(0, None))

        @m.Constraint(shops)
        def served(m: Any, shop: int) -> Any:
            arriving = sum(m.move[route] for route in self.routes if route[1] == shop)
            leaving = sum(m.move[route] for route in self.routes if route[0] == shop)
            return (
                m.works[shop] * m.stock[shop] + arriving - leaving + m.rush[shop] >= m.demand[shop]
            )

        moving = sum(cost * m.move[r] for r, cost in zip(self.routes, self.distances, strict=True))
        buying = sum(STOCK_COST * m.stock[shop] + RUSH_COST * m.rush[shop] for shop in shops)
        m.cost = pyo.Objective(expr=moving + buying)
        return m


def with_drtsp(number: int, method: Any) -> Callable[[Shops], float]:
    def task(shops: Shops) -> float:
        m = shops.model()
        demand = drtsp.Continuous(m.demand, shops.demands)
        uncertain, theta, norm = {
            9: (demand, BOX_RADIUS, math.inf),
            19: (demand, DIAMOND_RADIUS, 1),
            38: (drtsp.Binary(m.works, shops.working), 1, 1),
        }[number]
        if method == "build":
            return drtsp.reformulate(m, m.stock, uncertain, theta, norm).nconstraints()
        result = drtsp.solve(m, m.stock, uncertain, theta, norm, method)
        assert result.exact and result.formulation.startswith(f"({number})"), result
        return result.objective

    return task


def in_round_ball(shops: Shops) -> float:
    """The guaranteed cost under the 2-norm, which is exact only for a few shops."""
    m = shops.model()
    demand = drtsp.Continuous(m.demand, shops.demands)
    result = drtsp.solve(m, m.stock, demand, ROUND_RADIUS, 2, "exact", time_limit=ROUND_SECONDS)
    return result.objective


def with_rsome(*, affine: bool, round_ball: bool = False) -> Callable[[Shops], float]:
    """The same ball as an event-wise ambiguity set, with a policy for each sample."""
    from rsome import E, dro, norm

    def task(shops: Shops) -> float:
        samples, count = shops.demands.shape
        net = np.zeros((count, len(shops.routes)))
        for route, (origin, destination) in enumerate(shops.routes):
            net[origin, route], net[destination, route] = -1, 1
        model = dro.Model(samples)
        demand, ambiguity = model.rvar(count), model.ambiguity()
        for sample, centre in enumerate(shops.demands):
            box = demand >= centre - BOX_RADIUS, demand <= centre + BOX_RADIUS
            ambiguity[sample].suppset(norm(demand - centre) <= ROUND_RADIUS if round_ball else box)
        ambiguity.probset(model.p == 1 / samples)
        stock, move, rush = model.dvar(count), model.dvar(len(shops.routes)), model.dvar(count)
        for recourse in (move, rush):
            for sample in range(samples):
                recourse.adapt(sample)
            if affine:
                recourse.adapt(demand)
        later = shops.distances @ move + RUSH_COST * rush.sum()
        model.minsup(STOCK_COST * stock.sum() + E(later), ambiguity)
        model.st(stock + net @ move + rush >= demand, move >= 0, rush >= 0)
        model.st(stock >= 0, stock <= SHELF)
        if round_ball:
            from rsome import eco_solver

            model.solve(eco_solver, display=False)
        else:
            model.solve(display=False)
        return float(model.get())

    return task


def main(name: str, count: str, samples: str, seed: str) -> None:
    tool, method = name.split("-")
    if tool == "rsome":
        task = with_rsome(affine=method != "static", round_ball=method == "round")
    elif tool == "round":
        task = in_round_ball
    else:
        task = with_drtsp(int(tool), method)
    task(Shops.drawn(3, 2, 0))  # Loads everything that either tool imports late.
    shops = Shops.drawn(int(count), int(samples), int(seed))
    start = time.perf_counter()
    objective = task(shops)
    print(json.dumps({"seconds": time.perf_counter() - start, "objective": objective}))


if __name__ == "__main__":
    main(*sys.argv[1:])
