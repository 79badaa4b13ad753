import pandas as pd
import pyomo.environ as pyo

import drtsp
from drtsp import facility
from drtsp.report import load_results

unit_cost = pd.DataFrame({"b": [3, 0], "a": [0, 3]}, index=["a", "b"])
fixed_cost = pd.Series({"b": 7, "a": 5})
instance = facility.Instance(["a", "b"], fixed_cost, unit_cost, emergency_cost=6, capacity=1.5)
samples = facility.Samples(pd.DataFrame({"b": [1], "a": [1]}), demand=[[1, 1]])
rules = facility.Rules(excluded=["a"])

model = pyo.ConcreteModel()
model.demand = pyo.Param(mutable=True)
model.order, model.rush = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
model.meet = pyo.Constraint(expr=model.order + model.rush >= model.demand)
model.cost = pyo.Objective(expr=model.order + 2 * model.rush)
demand = drtsp.Continuous(model.demand, [8, 10, 15])
averse = {"weights": [2, 1, 1], "risk": drtsp.CVaR(0.5, weight=0.5), "time_limit": 60}

sites = pd.DataFrame({"id": ["north", "south"], "fixed_cost": [50, 70], "x": 0, "y": [0, 30]})
history = pd.DataFrame({"up_north": [1, 1, 1, 0], "up_south": 1})
config = {
    "instance": {"sites": sites, "emergency_cost": 100},
    "samples": {"train": history, "demand": 1},
    "models": 30,
    "theta": 0.8,
}

answers = {
    "capacity": facility.solve(30, instance, samples, theta=0, time_limit=60, gap=1e-8).objective,
    "rules": facility.solve(30, instance, samples, theta=0, rules=rules).objective,
    "risk": drtsp.solve(model, [model.order], [demand], theta=1, **averse).objective,
    "study": drtsp.run(config).results.objective.item(),
}
stored = load_results("folder")
assert stored.results.exact.all()
assert "007" in set(stored.flows.site)
assert {"open_sites", "mean_cost", "tail_cost"} <= set(stored.networks)
