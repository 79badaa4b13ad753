"""Every way of writing a model that the extraction accepts, and those that it refuses."""

import io
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import drtsp
from drtsp import Binary, Continuous, InputError

DEMANDS = [8, 10, 15]
# At θ = 1 the best order is 11, and the rush of 5 units comes once in three.
OPTIMUM = 11 + 2 * 5 / 3


def newsvendor():
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(mutable=True)
    m.order = pyo.Var(bounds=(0, None))
    m.rush = pyo.Var(bounds=(0, None))
    m.meet = pyo.Constraint(expr=m.order + m.rush >= m.demand)
    m.cost = pyo.Objective(expr=m.order + 2 * m.rush)
    return m


def solve(m, theta=1, **options):
    return drtsp.solve(m, [m.order], [Continuous(m.demand, DEMANDS)], theta, **options)


def in_a_block(m):
    m.meet.deactivate()
    m.b = pyo.Block([1, 2])
    m.b[1].meet = pyo.Constraint(expr=m.order + m.rush >= m.demand)
    m.b[2].never = pyo.Constraint(expr=m.order >= 99)
    m.b[2].deactivate()


def through_expressions(m):
    m.need = pyo.Expression(expr=(2 * m.demand - m.order * 2) / 2)
    m.meet.set_value(-m.rush <= -m.need)


def as_a_range(m):
    m.meet.set_value((m.demand, m.order + m.rush, 100))


def as_a_bound(m):
    m.total = pyo.Var(domain=pyo.NonNegativeReals, bounds=(m.demand, None))
    m.meet.set_value(m.total == m.order + m.rush)


def with_fixed_variables(m):
    m.rate = pyo.Var(domain=pyo.Integers)
    m.rate.fix(2)
    m.cost.expr = m.order + m.rate * m.rush


def with_functions_of_certain_data(m):
    m.four = pyo.Param(mutable=True, initialize=4)
    one = pyo.Expr_if(m.four >= 3, 1, m.order**2)
    m.cost.expr = one * m.order**1 + pyo.sqrt(m.four) * m.rush + abs(4 - m.four) + 2**m.four - 16


def nested_deeply(m):
    m.carried = pyo.Expression(range(1500), rule=lambda m, t: m.carried[t - 1] if t else m.order)
    m.meet.set_value(m.carried[1499] + m.rush >= m.demand)


def with_trivial_constraints(m):
    m.always = pyo.Constraint(rule=lambda _: pyo.Constraint.Feasible)
    m.loose = pyo.Constraint(expr=(-math.inf, m.order - m.order, math.inf))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)


def with_an_integer_order(m):
    m.order.domain = pyo.NonNegativeIntegers


@pytest.mark.parametrize(
    "rewrite",
    [
        in_a_block,
        through_expressions,
        as_a_range,
        as_a_bound,
        with_fixed_variables,
        with_functions_of_certain_data,
        nested_deeply,
        with_trivial_constraints,
        with_an_integer_order,
    ],
)
def test_equivalent_models_have_one_optimum(rewrite):
    m = newsvendor()
    rewrite(m)
    result = solve(m)
    assert (result.objective, result.exact, m.order.value) == (pytest.approx(OPTIMUM), True, 11)


@pytest.mark.parametrize("factor", [-1, 1e-9, -1e-9, 1e7])
def test_the_sense_and_size_of_the_objective(factor):
    m = newsvendor()
    m.cost.expr = factor * m.cost.expr
    m.cost.sense = pyo.minimize if factor > 0 else pyo.maximize
    for norm in (1, math.inf):
        assert solve(m, norm=norm).objective == pytest.approx(factor * OPTIMUM, rel=1e-9, abs=0)
    demand = Continuous(m.demand, DEMANDS)
    assert drtsp.worst_case(m, m.order, demand, 1).objective / factor == pytest.approx(OPTIMUM)
    assert drtsp.evaluate(m, m.order, demand).costs / factor == pytest.approx([11, 11, 19])
    assert drtsp.reformulate(m, m.order, demand, 1).total_cost.sense == m.cost.sense


def test_a_maximum_lies_between_objective_and_bound():
    m = newsvendor()
    m.left = pyo.Var(bounds=(0, None))
    m.spare = pyo.Constraint(expr=m.left >= m.order - m.demand)
    m.cost.expr, m.cost.sense = -m.rush - m.left, pyo.maximize
    result = solve(m, theta=3)
    assert result.objective < -(3 + 7 / 3) <= result.bound + 1e-9
    assert not result.exact
    assert solve(m, theta=3, method="exact").objective == pytest.approx(-(3 + 7 / 3))


def test_only_the_first_stage_values_change():
    def state(m):
        m.pprint(text := io.StringIO())
        return text.getvalue()

    m = newsvendor()
    m.spare = pyo.Param([1, 2], mutable=True, default=0)
    m.demand, m.rush, m.order = 3, 7, 11.0
    m.cost.expr += m.spare[1]
    before = state(m)
    uncertain = [Continuous(m.demand, DEMANDS), Continuous(m.spare, np.zeros((3, 2)))]
    drtsp.solve(m, m.order, uncertain, 1)
    assert state(m) == before


def test_an_uncertain_first_stage_constraint_holds_throughout_every_ball():
    m = newsvendor()
    m.share = pyo.Param([0, 1], mutable=True)
    m.other = pyo.Var(bounds=(3, 3))
    m.space = pyo.Constraint(expr=m.share[0] * m.order + m.share[1] * m.other <= 12)
    uncertain = [Continuous(m.demand, [20, 20], scale=0), Continuous(m.share, [[1, 1], [0, 0]])]
    result = drtsp.solve(m, [m.order, m.other], uncertain, 1, 2)
    assert (m.order.value, result.exact) == (pytest.approx(4), True)  # 4 + 3 + ‖(4, 3)‖ = 12
    assert "only constraints without recourse" in result.formulation
    assert drtsp.worst_case(m, [m.order, m.other], uncertain, 1, 2).objective == pytest.approx(36)
    assert drtsp.worst_case(m, [m.order, m.other], uncertain, 1.1, 2).infeasible == [0]


def test_signs_are_judged_over_the_feasible_decisions():
    m = newsvendor()
    m.weight = pyo.Var(bounds=(-5, 5))
    m.extra = pyo.Var(bounds=(0, None))
    m.more = pyo.Constraint(expr=m.extra >= m.weight * m.demand)
    m.cost.expr += m.extra
    problem = m, [m.order, m.weight], Continuous(m.demand, DEMANDS), 1
    assert "both signs" in drtsp.solve(*problem).formulation
    m.positive = pyo.Constraint(expr=m.weight >= m.order / 10)
    assert "exact by Theorem 1" in drtsp.solve(*problem).formulation


def test_supports_and_scales():
    m = newsvendor()

    def objective(**settings):
        return drtsp.solve(m, m.order, Continuous(m.demand, DEMANDS, **settings), 1).objective

    assert objective(support=(0, 15)) == pytest.approx(11 + 2 * 4 / 3)
    assert objective(scale=3) == pytest.approx(OPTIMUM + 2)
    assert objective(scale="std") == pytest.approx(OPTIMUM - 1 + np.std(DEMANDS))


def weighted_sum(index):
    m = pyo.ConcreteModel()
    m.p = pyo.Param(index, mutable=True)
    m.cost = pyo.Objective(expr=sum(10**at * m.p[key] for at, key in enumerate(index)))
    return m


@pytest.mark.parametrize(
    ("index", "samples"),
    [
        (["b", "a"], [[1, 2]]),
        (["b", "a"], pd.DataFrame({"a": [2], "date": ["x"], "b": [1]})),
        (["b", "a"], {"p[a]": [2], "p[b]": [1]}),
        ([2, 1], pd.DataFrame({"1": [2], "2": [1]})),
        ([(1, "x"), (1, "y")], pd.DataFrame({(1, "y"): [2], (1, "x"): [1]})),
        ([(1, "x"), (1, "y")], [[[1, 2]]]),
    ],
)
def test_samples_follow_the_index_or_their_labels(index, samples):
    m = weighted_sum(index)
    scale = pd.Series({index[1]: 3, index[0]: 0})
    assert drtsp.solve(m, [], Continuous(m.p, samples, scale=scale), 1).objective == 51


def test_a_sparse_parameter_follows_its_set():
    m = pyo.ConcreteModel()
    m.p = pyo.Param([1, 2, 3], mutable=True, initialize={3: 0, 1: 0})
    m.cost = pyo.Objective(expr=m.p[1] + 10 * m.p[3])
    for sample in ([1, 2], [1, 9, 2]):
        assert drtsp.solve(m, [], Continuous(m.p, [sample]), 0, method="literal").objective == 21


def test_parameters_and_variables_across_blocks():
    m = pyo.ConcreteModel()
    m.b = pyo.Block([1, 2])
    for block in m.b.values():
        block.transfer_attributes_from(newsvendor())
        block.cost.deactivate()
    m.cost = pyo.Objective(expr=sum(block.cost.expr for block in m.b.values()))
    demand = Continuous(pyo.Reference(m.b[:].demand), np.transpose([DEMANDS, DEMANDS]))
    assert drtsp.solve(m, m.b[:].order, demand, 1).objective == pytest.approx(2 * OPTIMUM)


def test_an_unused_parameter_is_pointed_out():
    m = newsvendor()
    m.meet.set_value(m.order >= 3)
    with pytest.warns(UserWarning, match="'demand' is in no active"):
        assert solve(m).objective == 3


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda m: m.meet.set_value(m.order * m.rush >= m.demand), "'meet' has the nonlinear"),
        (lambda m: m.meet.set_value(m.rush >= m.demand**2), "'meet' has the nonlinear"),
        (lambda m: m.meet.set_value(m.rush >= 1 / m.demand), "'meet' has the nonlinear"),
        (lambda m: m.cost.set_value(pyo.exp(m.order)), "objective 'cost' has the nonlinear"),
        (lambda m: m.rush.setub(pyo.sqrt(m.demand)), "bound of 'rush' has the nonlinear"),
        (lambda m: m.cost.set_value(math.nan * m.order), "the number nan"),
        (lambda m: m.cost.deactivate(), "exactly one active objective"),
        (lambda m: m.add_component("two", pyo.Objective(expr=0)), "'cost', 'two'"),
        (lambda m: m.rush.fix(None), "'rush' has no value"),
        (
            lambda m: m.add_component("or_", Disjunction(expr=[[m.order <= 1], [m.order >= 2]])),
            "'or_' is a Disjunction",
        ),
    ],
)
def test_a_model_outside_the_form_is_refused_by_name(spoil, cause):
    m = newsvendor()
    spoil(m)
    with pytest.raises(InputError, match=cause):
        solve(m)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (lambda m: {"uncertain": [Continuous(m.constant, [[1]])]}, "mutable=True"),
        (lambda m: {"uncertain": [Continuous(m.constant[1], [1])]}, "mutable=True"),
        (lambda m: {"uncertain": [Continuous(m.rush, [1])]}, "'rush' is not a mutable Param"),
        (lambda m: {"uncertain": [m.demand]}, "should list Continuous"),
        (lambda m: {"uncertain": [Continuous(m.demand, [1])] * 2}, "twice"),
        (lambda m: {"uncertain": [Continuous(m.demand, [])]}, "a row for each observation"),
        (lambda m: {"uncertain": [Continuous(m.demand, [[1, 2]])]}, "with 1 value"),
        (lambda m: {"uncertain": [Continuous(m.demand, ["many"])]}, "should be numbers"),
        (lambda m: {"uncertain": [Continuous(m.demand, [1, math.nan])]}, "nan in sample 1"),
        (lambda m: {"uncertain": [Binary(m.demand, [0.5])]}, "0 or 1"),
        (lambda m: {"uncertain": [Continuous(m.demand, [3], (0, 2))]}, "outside its support"),
        (lambda m: {"uncertain": [Continuous(m.demand, [3], (5, 2))]}, "lower end first"),
        (lambda m: {"uncertain": [Continuous(m.demand, [3], scale=-1)]}, "not negative"),
        (lambda m: {"uncertain": [Continuous(m.pair, {1: [3], 3: [3]})]}, "labelled 2"),
        (
            lambda m: {"uncertain": [Binary(m.demand, [1, 0]), Binary(m.pair, [[1, 1]])]},
            "same observation",
        ),
        (lambda m: {"first_stage": ["order"]}, "should list variables"),
        (lambda m: {"first_stage": [newsvendor().order]}, "another model"),
        (lambda m: {"model": pyo.AbstractModel()}, "ConcreteModel"),
        (lambda m: {"theta": -1}, "theta"),
        (lambda m: {"theta": math.nan}, "theta"),
        (lambda m: {"norm": 0.5}, "norm"),
        (lambda m: {"method": "fast"}, "method"),
        (lambda m: {"solver": "absent"}, "not installed"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    m = newsvendor()
    m.constant, m.pair = pyo.Param([1], initialize=1), pyo.Param([1, 2], mutable=True)
    usual = {"model": m, "first_stage": m.order, "uncertain": Continuous(m.demand, [1]), "theta": 1}
    with pytest.raises(InputError, match=cause):
        drtsp.solve(**usual | arguments(m))


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, drtsp; assert not {'numpy', 'pyomo'} & set(sys.modules); dir(drtsp)"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert all(getattr(drtsp, name).__doc__ for name in drtsp.__all__)
    assert not hasattr(drtsp, "np")
