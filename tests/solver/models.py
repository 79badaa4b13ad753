"""Pyomo's interfaces to the solvers, and small models to try on them."""

import importlib.util

import numpy as np
import pyomo.environ as pyo
import pytest


def needing(package, *names):
    absent = pytest.mark.skipif(not importlib.util.find_spec(package), reason=f"needs {package}")
    return [pytest.param(name, marks=absent) for name in names]


ONE_OF_EACH = [
    "highs",
    "scip_direct",
    *needing("gurobipy", "gurobi_direct"),
    *needing("cplex", "cplex_direct"),
    *needing("xpress", "xpress"),
]
INTERFACES = [
    *ONE_OF_EACH,
    "appsi_highs",
    "scip_persistent",
    *needing("gurobipy", "gurobi", "gurobi_persistent", "appsi_gurobi"),
    *needing("cplex", "cplex_persistent", "appsi_cplex"),
    *needing("xpress", "xpress_persistent"),
]
DEMANDS = [8, 10, 15]
# The worst demands are 9, 11 and 16. The best order is their median.
NEWSVENDOR_COST = 11 + 2 * 5 / 3


def newsvendor(unit=1.0):
    """The order is counted in multiples of `unit`."""
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(mutable=True, initialize=10)
    model.order, model.short = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.meet = pyo.Constraint(expr=unit * model.order + model.short >= model.demand)
    model.cost = pyo.Objective(expr=unit * model.order + 2 * model.short)
    return model


def exact_market_split():
    """No search finds a feasible point of this one in seconds."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(50), domain=pyo.Binary)
    model.split = pyo.ConstraintList()
    for row in np.random.default_rng(1).integers(0, 100, (6, 50)).tolist():
        model.split.add(sum(weight * model.x[k] for k, weight in enumerate(row)) == sum(row) // 2)
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    return model
