"""A program as a Pyomo model, with one component for each name of its blocks."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from drtsp.solver._model_rows import ModelRows
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status
from drtsp.solver._program import Key, Labels, Program, ProgramSolution, as_matrix
from drtsp.solver._pyomo_models import solve_and_check
from drtsp.solver._scaling import lifting_factors, row_factors, scaled
from drtsp.solver._terms import stack


def as_pyomo(program: Program, name: str) -> Any:
    """Cones are quadratic constraints under the 2-norm, and sums of powers under others."""
    import pyomo.environ as pyo
    from pyomo.common.gc_manager import PauseGC

    lower = np.concatenate([block.lower for block in program.variables])
    upper = np.concatenate([block.upper for block in program.variables])
    # Collecting garbage among so many new objects would make building worse than linear.
    with PauseGC():
        model, variables = _linear_model(program, name, (lower, upper))
    if program.cones:
        model.cone = pyo.ConstraintList(starting_index=0)
    for cone in program.cones:
        power = 2 if cone.exponent == 2 else cone.exponent
        powers = sum(variables[member] ** power for member in cone.members)
        model.cone.add(powers <= variables[cone.length] ** power)
    return model


def solve_through_pyomo(
    program: Program,
    bounds: tuple[np.ndarray, np.ndarray],
    units: np.ndarray,
    options: SolverOptions,
    deadline: Deadline,
) -> ProgramSolution:
    """Solve the program without its cones, within these column bounds and in these units."""
    if deadline.passed:
        return ProgramSolution(Status.TIME_LIMIT)
    model, variables = _linear_model(program, "program", bounds, units)
    outcome = solve_and_check(model, ModelRows(model), options, deadline)
    bound = -math.inf if math.isnan(outcome.bound) else outcome.bound
    if not outcome.has_solution:
        return ProgramSolution(outcome.status, bound=bound)
    # A variable in no row and no cost gets no value from the solver.
    values = np.array([1.0, *(variable.value or 0.0 for variable in variables[1:])]) * units
    return ProgramSolution(outcome.status, outcome.objective, bound, np.clip(values, *bounds))


def _linear_model(
    program: Program,
    name: str,
    bounds: tuple[np.ndarray, np.ndarray],
    units: np.ndarray | None = None,
) -> tuple[Any, list[Any]]:
    """With `units` the model is scaled for a solver; without, it is as the program states it."""
    import pyomo.environ as pyo
    from pyomo.core.expr import LinearExpression, MonomialTermExpression

    cost = program.cost_vector()
    matrix, constants = as_matrix(stack([row.terms for row in program.rows]), program.width)
    if units is not None:
        factors = row_factors(matrix, constants, units)
        factors *= lifting_factors(scaled(matrix, factors, units))
        matrix, constants = scaled(matrix, factors, units), constants * factors
        cost, bounds = cost * units, (bounds[0] / units, bounds[1] / units)
    model = pyo.ConcreteModel(name=name)
    blocks = program.variables[1:]
    places = _places(model, pyo.Var, ((b.name, b.key, b.labels, len(b.lower)) for b in blocks))
    variables = [None, *(component[index] for component, index in places)]
    integer = np.concatenate([block.integer for block in program.variables])
    for column, (lower, upper) in enumerate(zip(*(end.tolist() for end in bounds), strict=True)):
        if (variable := variables[column]) is not None:
            variable.bounds = lower, upper
            if integer[column]:
                variable.domain = pyo.Binary if (lower, upper) == (0, 1) else pyo.Integers

    def linear(constant: float, columns: np.ndarray, values: np.ndarray) -> Any:
        pairs = zip(values.tolist(), columns.tolist(), strict=True)
        terms = [MonomialTermExpression((value, variables[column])) for value, column in pairs]
        return LinearExpression([constant, *terms] if constant or not terms else terms)

    costly = np.flatnonzero(cost[1:]) + 1
    model.total_cost = pyo.Objective(expr=linear(float(cost[0]), costly, cost[costly]))
    equal = [flag for row in program.rows for flag in row.equal]
    shapes = ((row.name, row.key, row.labels, row.terms.size) for row in program.rows)
    for row, (component, index) in enumerate(_places(model, pyo.Constraint, shapes)):
        span, side = slice(*matrix.indptr[row : row + 2]), 0.0 - float(constants[row])
        if span.start == span.stop and side <= 1e-9 and not (equal[row] and side < -1e-9):
            continue
        body = linear(0.0, matrix.indices[span], matrix.data[span])
        component[index] = (body, side) if equal[row] else (side, body, None)
    return model, variables


def _places(
    model: Any, kind: Any, blocks: Iterable[tuple[str, Key, Labels, int]]
) -> list[tuple[Any, Any]]:
    """Declare the components, and give the component and index of every member in order."""
    import pyomo.environ as pyo

    counts: Counter[tuple[str, Key]] = Counter()
    indices = defaultdict(list)
    members = []
    for name, key, labels, size in blocks:
        start = counts[name, key]
        counts[name, key] += size
        for label in range(start, start + size) if labels is None else labels:
            indices[name].append((*key, label) if key else label)
            members.append((name, indices[name][-1]))
    components = {name: kind(pyo.Set(initialize=own, dimen=None)) for name, own in indices.items()}
    for name, component in components.items():
        model.add_component(name, component)
    return [(components[name], index) for name, index in members]
