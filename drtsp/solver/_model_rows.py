"""The constraints of a Pyomo model as a matrix, to check what goes to a solver and comes back."""

import math
from array import array
from typing import Any

import numpy as np

from drtsp.solver._feasibility import INTEGRALITY, TOLERANCE, meets_rows, within
from drtsp.solver._scaling import refuse_lost_coefficients

# Interior point methods meet a cone less closely than a row.
_NONLINEAR_TOLERANCE = 5 * TOLERANCE


class ModelRows:
    """`variables` are those that a solver gets: not fixed, and in a constraint or the objective."""

    def __init__(self, model: Any) -> None:
        import pyomo.environ as pyo
        from pyomo.common.gc_manager import PauseGC
        from pyomo.repn import generate_standard_repn
        from scipy.sparse import csr_array

        self.objective = next(model.component_data_objects(pyo.Objective, active=True))
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self._linear: list[Any] = []
        self._nonlinear: list[Any] = []
        data, columns, starts, sides = array("d"), array("q"), [0], []
        with PauseGC():
            for constraint in model.component_data_objects(pyo.Constraint, active=True):
                lower, upper = _ends(constraint)
                if (lower, upper) == (-math.inf, math.inf):
                    continue
                row = generate_standard_repn(constraint.body, quadratic=False)
                places = self._place([*row.linear_vars, *row.nonlinear_vars])
                if not row.is_linear():
                    self._nonlinear.append(constraint)
                    continue
                self._linear.append(constraint)
                data.extend(row.linear_coefs)
                columns.extend(places)
                starts.append(len(data))
                sides.append((lower - row.constant, upper - row.constant))
            cost = generate_standard_repn(self.objective.expr, quadratic=False)
        costly = self._place(cost.linear_vars)
        self._place(cost.nonlinear_vars)
        self._cost = np.zeros(len(self.variables))
        self._cost[costly] = cost.linear_coefs
        self._matrix = csr_array((data, columns, starts), shape=(len(sides), len(self.variables)))
        self._sides = np.array(sides, dtype=float).reshape(-1, 2).T
        self._bounds = np.array([_ends(v) for v in self.variables], dtype=float).reshape(-1, 2).T
        self.integer = np.array([not v.is_continuous() for v in self.variables], dtype=bool)

    def refuse_lost_coefficients(self, smallest: float) -> None:
        def describe(row: int, column: int) -> str:
            return (
                f"the coefficient {abs(self._matrix[row, column]):g} of "
                f"'{self.variables[column].name}' in '{self._linear[row].name}'"
            )

        reach = np.abs(self._bounds).max(axis=0)
        refuse_lost_coefficients(self._matrix, self._cost, reach, describe, smallest)

    def are_met(self) -> bool:
        """Whether the variables' present values are feasible."""
        point = np.array([variable.value for variable in self.variables], dtype=float)
        whole = point[self.integer]
        return (
            within(point, self._bounds[0], self._bounds[1], np.abs(point))
            and bool(np.all(np.abs(whole - np.round(whole)) <= INTEGRALITY))
            and meets_rows(self._matrix, self._sides[0], self._sides[1], point)
            and all(map(_holds, self._nonlinear))
        )

    def _place(self, variables: Any) -> list[int]:
        for variable in variables:
            if id(variable) not in self._columns:
                self._columns[id(variable)] = len(self.variables)
                self.variables.append(variable)
        return [self._columns[id(variable)] for variable in variables]


def _ends(component: Any) -> tuple[float, float]:
    lower, upper = component.lb, component.ub
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _holds(constraint: Any) -> bool:
    from pyomo.core.expr import SumExpression, value

    body = constraint.body
    parts = body.args if isinstance(body, SumExpression) else [body]
    # A fractional power of -1e-12 is complex, and nearly 0.
    terms = np.real([value(part, exception=False) for part in parts]).astype(float)
    return within(terms.sum(), *_ends(constraint), np.abs(terms).sum(), _NONLINEAR_TOLERANCE)
