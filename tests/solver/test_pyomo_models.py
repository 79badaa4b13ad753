import math
import shutil

import numpy as np
import pyomo.environ as pyo
import pytest

from drtsp import InputError
from drtsp.solver import SolverOptions, solve_model

SOLVERS = [
    "highs",
    "scip_direct",
    *(
        pytest.param(name, marks=pytest.mark.skipif(not shutil.which(program), reason="absent"))
        for name, program in (("cbc", "cbc"), ("glpk", "glpsol"))
    ),
]


def one_variable(domain, bounds, least=None, sense=pyo.minimize):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=domain, bounds=bounds)
    model.cost = pyo.Objective(expr=model.x, sense=sense)
    if least is not None:
        model.least = pyo.Constraint(expr=model.x >= least)
    return model


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
@pytest.mark.parametrize("name", SOLVERS)
def test_every_ending_is_a_status(domain, name):
    options = SolverOptions(name)
    assert solve_model(one_variable(domain, (0, 1), least=2), options).status == "infeasible"
    unbounded = one_variable(domain, (0, None), least=1, sense=pyo.maximize)
    assert solve_model(unbounded, options).status == "unbounded"
    model = one_variable(domain, (0, 5), least=2)
    outcome = solve_model(model, options)
    assert (outcome.status, outcome.objective, outcome.bound, model.x.value) == ("optimal", 2, 2, 2)


def test_a_missing_solver_is_named():
    with pytest.raises(InputError, match="solver 'nonesuch' is not installed"):
        solve_model(one_variable(pyo.Reals, (0, 1)), SolverOptions(name="nonesuch"))


def market_split():
    """Cornuéjols and Dawande's problem: easy to satisfy with slack, and far too hard to prove."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(50), domain=pyo.Binary)
    model.slack = pyo.Var(range(6), domain=pyo.NonNegativeReals)
    model.split = pyo.ConstraintList()
    for i, row in enumerate(weights.tolist()):
        taken = sum(weight * model.x[k] for k, weight in enumerate(row))
        model.split.add(taken + model.slack[i] == sum(row) // 2)
    model.cost = pyo.Objective(expr=sum(model.slack.values()))
    return model


def test_a_time_limit_keeps_the_incumbent_and_the_bound():
    model = market_split()
    outcome = solve_model(model, SolverOptions(time_limit=1))
    assert outcome.status == "time_limit"
    assert -1e-6 <= outcome.bound < outcome.objective == pyo.value(model.cost)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_time_limit_before_any_incumbent_is_a_status(name):
    outcome = solve_model(market_split(), SolverOptions(name, time_limit=0))
    assert outcome.status == "time_limit"
    assert math.isnan(outcome.objective)
