"""A researcher's Pyomo constraints on `open`, read as rows for the engine."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from drtsp._errors import InputError
from drtsp.facility._allowed import LinearRule
from drtsp.facility._instance import Instance
from drtsp.facility._models.components import site_choice

_CURE = "add it to the model from facility.build, and solve that with solver.solve_model"
_READABLE = (pyo.Constraint, pyo.Var, pyo.Param, pyo.Set, pyo.RangeSet, pyo.Expression, pyo.Block)


def rows_of_constraints(
    instance: Instance, constraints: Callable[[Any], object]
) -> Iterator[LinearRule]:
    """The rows that the function adds to a model of the first stage, with the sites it fixes."""
    model = site_choice("first_stage", instance)
    try:
        returned = constraints(model)
    except AttributeError as error:
        if error.obj is not model:
            raise
        raise InputError(
            f"constraints can use open, sites, customers and building_cost, but not "
            f"{error.name}; for a constraint on shipments, {_CURE}"
        ) from None
    if returned is not None and getattr(returned, "model", lambda: None)() is not model:
        raise InputError(
            "constraints must add to the model, as in model.rule = Constraint(expr=...); "
            "what it returns is not used"
        )
    for component in model.component_objects(active=True):
        if component.ctype not in (*_READABLE, pyo.SetOf, pyo.Suffix):
            raise InputError(f"{component.name} is not a linear constraint on open; {_CURE}")
    column = {id(x): site for site, x in enumerate(model.open.values())}
    for x in model.open.values():
        lower, upper = (x.value, x.value) if x.fixed else x.bounds
        if not x.is_integer() or lower is None or upper is None or lower < 0 or upper > 1:
            raise InputError(f"{x.name} must stay binary")
        if (lower, upper) != (0, 1):
            weights = 1.0 * (np.arange(len(column)) == column[id(x)])
            yield LinearRule(f"{x.name} from {lower:g} to {upper:g}", weights, lower, upper)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        yield _row(constraint, column)


def _row(constraint: Any, column: dict[int, int]) -> LinearRule:
    linear = generate_standard_repn(constraint.body, quadratic=False)
    if not linear.is_linear():
        raise InputError(f"{constraint.name} is not linear; {_CURE}")
    weights = np.zeros(len(column))
    for variable, weight in zip(linear.linear_vars, linear.linear_coefs, strict=True):
        if id(variable) not in column:
            raise InputError(f"{constraint.name} uses {variable.name}, and not open alone; {_CURE}")
        weights[column[id(variable)]] += weight
    if not np.isfinite(weights).all() or not math.isfinite(linear.constant):
        raise InputError(f"{constraint.name} has a coefficient that is not a finite number")
    lower = -math.inf if constraint.lb is None else constraint.lb - linear.constant
    upper = math.inf if constraint.ub is None else constraint.ub - linear.constant
    return LinearRule(constraint.name, weights, lower, upper)
