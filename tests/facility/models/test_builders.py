import pyomo.environ as pyo
import pytest

from drtsp import InputError, facility
from drtsp.solver import solve_model

INSTANCE = facility.Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]], emergency_cost=100)
SAMPLES = facility.Samples([[1, 1]], [[1, 1]])


def test_a_researcher_can_add_a_constraint():
    model = facility.build(30, INSTANCE, SAMPLES, theta=0.5)
    assert solve_model(model).objective == pytest.approx(5 + 1.5 * 3)
    model.both = pyo.Constraint(expr=sum(model.open.values()) >= 2)
    assert solve_model(model).objective == pytest.approx(12)


def test_a_model_too_large_to_print_is_refused():
    many = facility.Samples([[1, 1]] * 500_000, [[1, 1]] * 500_000)
    with pytest.raises(InputError, match="3,000,000 variables"):
        facility.build(30, INSTANCE, many, theta=0)


@pytest.mark.parametrize(
    ("samples", "theta", "message"),
    [
        (SAMPLES, -1, "theta must be"),
        (facility.Samples([[1, 0.5]], [[1, 1]]), 0, "site 'b' is neither 0 nor 1"),
        (facility.Samples([[1]], [[1, 1]]), 0, "1 sites and 2 customers"),
    ],
)
def test_bad_arguments_are_named(samples, theta, message):
    with pytest.raises(InputError, match=message):
        facility.solve(30, INSTANCE, samples, theta)
