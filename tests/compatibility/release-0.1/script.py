import pyomo.environ as pyo

import drtsp
from drtsp import facility
from drtsp.report import load_results, plot_objective
from drtsp.solver import SolverOptions, solve_model

instance = facility.Instance(["a", "b"], fixed_cost=[5, 7], unit_cost=[[0, 3], [3, 0]])
samples = facility.Samples(up=[[1, 1]], demand=[[1, 1]])
best = facility.solve(30, instance, samples, theta=0.5, solver=SolverOptions(time_limit=60))
printed = facility.build(30, instance, samples, theta=0.5)
printed.without_a = pyo.Constraint(expr=printed.open["a"] == 0)

model = pyo.ConcreteModel()
model.demand = pyo.Param(mutable=True)
model.order, model.rush = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
model.meet = pyo.Constraint(expr=model.order + model.rush >= model.demand)
model.cost = pyo.Objective(expr=model.order + 2 * model.rush)
demand = drtsp.Continuous(model.demand, [8, 10, 15])

answers = {
    "facility": best.objective,
    "extended": solve_model(printed).objective,
    "realised": facility.realised_costs(instance, samples, best.open_sites)[0],
    "general": drtsp.solve(model, first_stage=[model.order], uncertain=[demand], theta=1).objective,
    "worst": drtsp.worst_case(model, [model.order], [demand], theta=1).objective,
}
assert drtsp.load_case("study.yaml").instance.sites == ("007", "b", "c")
assert plot_objective(load_results("folder"), model=12).get_lines()
