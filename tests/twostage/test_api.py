"""What a modeller passes in and gets back."""

import dataclasses
import json
import math
import pickle
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pk
import pytest

import drtsp
from drtsp.solver._progress_printer import ProgressPrinter

DEMANDS = [8, 10, 15]


def shop(demand=None):
    m = pyo.ConcreteModel()
    m.d = pyo.Param(mutable=True, initialize=5) if demand is None else demand
    m.x, m.y = pyo.Var(bounds=(0, 20)), pyo.Var(bounds=(0, None))
    m.meet = pyo.Constraint(expr=m.x + m.y >= (sum(m.d.values()) if m.d.is_indexed() else m.d))
    m.cost = pyo.Objective(expr=m.x + 2 * m.y)
    return m


def test_a_fixed_variable_is_data():
    m = shop(pyo.Var())
    m.d.fix(3)
    result = drtsp.solve(m, m, drtsp.Continuous(m.d, DEMANDS), 1)
    assert result.objective == pytest.approx(16)
    assert drtsp.solve(m, m.x, drtsp.Continuous(m.d, DEMANDS), 1).objective == pytest.approx(43 / 3)
    assert (m.d.fixed, m.d.value) == (True, 3)


@pytest.mark.parametrize("kind", ["Param", "Var"])
def test_a_slice_is_labelled_by_its_open_indices(kind):
    sets = ["a", "b"], [1, 2]
    m = shop(pyo.Param(*sets, mutable=True, initialize=1) if kind == "Param" else pyo.Var(*sets))
    if kind == "Var":
        m.d.fix(1)
    demand = drtsp.Continuous(m.d[:, 2], {"b": [3], "a": [4]}, scale={"a": 2, "b": 0})
    assert drtsp.solve(m, m.x, demand, 1).objective == pytest.approx(1 + 1 + 3 + (4 + 2))


@pytest.mark.parametrize("method", ["auto", "exact", "literal"])
def test_a_model_without_uncertainty_is_solved_as_it_stands(method):
    m = shop()
    result = drtsp.solve(m, m.x, [], 0, method=method)
    assert (result.objective, result.exact) == (pytest.approx(5), True)
    assert drtsp.evaluate(m, m.x, []).mean == pytest.approx(5)
    assert drtsp.worst_case(m, m.x, [], 0).objective == pytest.approx(5)


def test_a_solver_object_and_options_are_used():
    m, solver = shop(), pyo.SolverFactory("highs")
    arguments = m, m.x, drtsp.Continuous(m.d, DEMANDS), 1
    assert drtsp.solve(*arguments, solver=solver).objective == pytest.approx(43 / 3)
    assert drtsp.solve(*arguments, options={"presolve": "off"}).objective == pytest.approx(43 / 3)
    with pytest.raises(drtsp.InputError, match="presolv"):
        drtsp.solve(*arguments, options={"presolv": "off"})


def test_both_solves_take_solver_options_and_a_keyword_overrides_them():
    m, stopped = shop(), drtsp.solver.SolverOptions(time_limit=0)
    demand = drtsp.Continuous(m.d, DEMANDS)
    assert drtsp.solve(m, m.x, demand, 1, solver=stopped).status == "time_limit"
    result = drtsp.solve(m, m.x, demand, 1, solver=stopped, time_limit=60)
    assert result.objective == pytest.approx(43 / 3)
    m.meet.deactivate()
    arguments = m, [0, 2 * (m.d - m.x)], demand, 1
    m.cost.set_value(m.x)
    assert drtsp.solve_piecewise(*arguments, solver=stopped).status == "time_limit"
    assert drtsp.solve_piecewise(*arguments, solver=None).objective == pytest.approx(43 / 3)


def test_tee_prints_values_in_the_sense_of_the_model(capfd):
    m = shop()
    m.cost.set_value(-m.cost.expr)
    m.cost.sense = pyo.maximize
    drtsp.solve(m, m.x, drtsp.Continuous(m.d, DEMANDS), 1)
    assert not capfd.readouterr().out
    drtsp.solve(m, m.x, drtsp.Continuous(m.d, DEMANDS), 1, tee=True)
    assert "objective -14.333333  bound -14.333333  gap 0.0000%" in capfd.readouterr().out
    printer = ProgressPrinter(maximise=True)
    for _ in range(5):
        printer(-8, -10)
    assert capfd.readouterr().out.count("objective 8  bound 10  gap 25.0000%") == 1


def test_each_result_has_the_recourse_and_old_values_are_remarked_on():
    m = shop()
    demand = drtsp.Continuous(m.d, DEMANDS)
    assert "earlier" not in str(drtsp.solve(m, m.x, demand, 1))
    m.y.value = 10
    result = drtsp.solve(m, m.x, demand, 1)
    assert m.y.value == 10
    assert "such as 'y', still hold earlier values" in str(result)
    assert pickle.loads(pickle.dumps(result)).recourse["y"].tolist() == pytest.approx([0, 0, 4])
    assert json.loads(json.dumps(dataclasses.asdict(result)))["exact"]
    assert drtsp.worst_case(m, m.x, demand, 1).recourse["y"].tolist() == pytest.approx([0, 0, 5])
    m.y.domain = pyo.NonNegativeIntegers
    m.y.setub(3)
    table = drtsp.evaluate(m, m.x, drtsp.Continuous(m.d, [12.5, 8, 15])).recourse
    np.testing.assert_allclose(table.to_numpy(), [[2], [0], [math.nan]])


def test_an_abstract_component_a_kernel_model_and_a_plain_number_are_named():
    abstract = pyo.AbstractModel()
    abstract.shops = pyo.Set(initialize=[1])
    abstract.x, abstract.d = pyo.Var(abstract.shops), pyo.Param(abstract.shops, mutable=True)
    abstract.constant = pyo.Param(abstract.shops, initialize=3)
    m = abstract.create_instance()
    for model, first_stage, parameter, cause in [
        (m, abstract.x, m.d, "'x' belongs to the abstract model"),
        (m, m.x, abstract.d, "'d' belongs to the abstract model"),
        (m, m.x, m.constant[1], "plain number 3.*mutable=True"),
        (m, m.x, m.constant[:], "mutable=True"),
        (m, m.x, m.x, "fix it"),
        (pk.block(), [], m.d, "pyomo.kernel.*ConcreteModel"),
    ]:
        with pytest.raises(drtsp.InputError, match=cause):
            drtsp.solve(model, first_stage, drtsp.Continuous(parameter, [1]), 1)


def test_an_infeasible_ball_is_explained_and_the_advice_cures_it():
    m = shop()
    m.meet.set_value(m.y <= m.x)
    m.market = pyo.Constraint(expr=m.y <= m.d)
    m.cost.set_value(m.x - 3 * m.y)
    result = drtsp.solve(m, m.x, drtsp.Continuous(m.d, [10, 15, 0.25]), 1)
    assert result.status == "infeasible"
    assert result.recourse is None
    assert "sample 2 (counted from 0), 'd' can reach -0.75" in result.formulation
    assert "constraint 'market'; if that cannot occur, declare support=(0, None)" in str(result)
    cured = drtsp.solve(m, m.x, drtsp.Continuous(m.d, [10, 15, 0.25], support=(0, None)), 1)
    assert cured.objective == pytest.approx(-9)
    assert "even at sample 1" in str(drtsp.solve(m, m.x, drtsp.Continuous(m.d, [3, -2]), 1))
    m.floor = pyo.Constraint(expr=m.y >= m.d - 1)
    assert "support=(None, 21)" in str(drtsp.solve(m, m.x, drtsp.Continuous(m.d, [5, 20.5]), 1))


def shown_in_a_notebook(result):
    # IPython prefers the dataclass's own `__repr__` to an inherited `_repr_pretty_`.
    parts = []
    vars(type(result))["_repr_pretty_"](result, SimpleNamespace(text=parts.append), False)
    return "".join(parts)


def test_a_notebook_shows_a_summary_of_each_result():
    m = shop()
    m.spare = pyo.Var(range(10), bounds=(0, 0))
    demand, first = drtsp.Continuous(m.d, DEMANDS), [m.x, m.spare]
    result = drtsp.solve(m, first, demand, 1)
    assert shown_in_a_notebook(result) == f"{result}\nDecision: x = 11; the rest are 0"
    assert shown_in_a_notebook(drtsp.worst_case(m, first, demand, 1)) == (
        "optimal: worst case 14.333333, exact\nOne point for each sample (3), in the parameters: d"
    )
    assert shown_in_a_notebook(drtsp.evaluate(m, first, demand, risk=drtsp.CVaR(0.9))) == (
        "mean 13.666667 over 3 samples, confidence interval 2.1929261 to 25.140407, risk 19"
    )
    m.y.setub(0)
    assert shown_in_a_notebook(drtsp.evaluate(m, first, drtsp.Continuous(m.d, range(11, 22)))) == (
        "mean inf over 11 samples\n"
        "No feasible recourse in rows (counted from 0): 1, 2, 3, 4, 5, 6, 7, 8 and 2 more"
    )
