"""Other open solvers on a sample average whose right-hand sides alone are uncertain.

Each takes a problem and a limit in seconds, and gives its objective and whether it is proved.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from drtsp._twostage.deterministic_equivalent import one_copy_each
from drtsp._twostage.form import Rows
from drtsp._twostage.problem import TwoStageProblem
from drtsp.solver._options import Deadline
from drtsp.solver._program_solver import ProgramSolver


def extensive_form(problem: TwoStageProblem, limit: float) -> tuple[float, bool]:
    deadline = Deadline(limit)
    solution = ProgramSolver(one_copy_each(problem)).solve(deadline)
    return solution.objective * problem.form.unit, solution.status == "optimal"


def mpi_sppy(problem: TwoStageProblem, limit: float) -> tuple[float, bool]:
    """Its L-shaped method in one process. It has no time limit, so the caller must stop it."""
    import pyomo.environ as pyo
    from mpisppy.opt.lshaped import LShapedMethod
    from mpisppy.utils.sputils import attach_root_node

    form, names = problem.form, [f"sample{j}" for j in range(len(problem.samples))]

    def scenario(name: str) -> Any:
        m, first, second = pyo.ConcreteModel(), form.first, form.recourse
        m.x = pyo.Var(range(len(first)), bounds=lambda m, i: (first.lower[i], first.upper[i]))
        m.y = pyo.Var(range(len(second)), bounds=lambda m, i: (second.lower[i], second.upper[i]))
        v, sample = [1, *m.x.values(), *m.y.values()], problem.samples[names.index(name)]
        m.rows = pyo.ConstraintList()
        for rows in (form.first_rows, form.rows):
            for row in _constraints(rows, v, sample):
                m.rows.add(row)
        m.cost = pyo.Objective(expr=_dot(form.cost, v))
        attach_root_node(m, _dot(form.cost[: form.split], v), [m.x])
        m._mpisppy_probability = 1 / len(names)
        return m

    # No cost of the problems here is negative.
    options = {"root_solver": "highs", "sp_solver": "highs", "max_iter": 1000, "verbose": False}
    options |= {"valid_eta_lb": dict.fromkeys(names, 0), "tol": 1e-7}
    method = LShapedMethod(options, names, scenario)
    method.lshaped_algorithm()
    return pyo.value(method.root.obj) * form.unit, method.first_stage_solution_available


def scip_benders(problem: TwoStageProblem, limit: float) -> tuple[float, bool]:
    """SCIP's default Benders decomposition, which links the stages' variables by name."""
    from pyscipopt import SCIP_PARAMSETTING, Model

    form, deadline = problem.form, Deadline(limit)

    def variables(model: Any, stage: Any, letter: str) -> list[Any]:
        ends = np.clip([stage.lower, stage.upper], -1e20, 1e20).T.tolist()
        return [model.addVar(f"{letter}{i}", lb=low, ub=high) for i, (low, high) in enumerate(ends)]

    master, subproblems = Model(), {}
    master.hideOutput()
    v = [1, *variables(master, form.first, "x")]
    master.addConss(list(_constraints(form.first_rows, v, problem.samples[0])))
    master.setObjective(_dot(form.cost[: form.split], v))
    for j, sample in enumerate(problem.samples):
        subproblems[j] = model = Model()
        model.hideOutput()
        v = [1, *variables(model, form.first, "x"), *variables(model, form.recourse, "y")]
        model.addConss(list(_constraints(form.rows, v, sample)))
        model.setObjective(_dot(form.cost[form.split :] * problem.weights[j], v[form.split :]))
    master.setPresolve(SCIP_PARAMSETTING.OFF)
    master.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False})
    master.setParams({"benders/copybenders": False, "limits/gap": 1e-6})
    master.initBendersDefault(subproblems)
    master.setParam("limits/time", deadline.remaining)
    master.optimize()
    objective = master.getPrimalbound() * form.unit if master.getNSols() else math.inf
    return objective, master.getStatus() in ("optimal", "gaplimit")


def _constraints(rows: Rows, v: Sequence[Any], sample: np.ndarray) -> Iterator[Any]:
    sides = rows.at(np.zeros(rows.technology.shape[1] - 1), len(sample))[1] @ sample
    for row, side, equal in zip(rows.matrix.toarray(), sides.tolist(), rows.equal, strict=True):
        yield _dot(row, v) == -side if equal else _dot(row, v) >= -side


def _dot(coefficients: np.ndarray, v: Sequence[Any]) -> Any:
    return sum(float(coefficients[i]) * v[i] for i in np.flatnonzero(coefficients))


PEERS: dict[str, Callable[[TwoStageProblem, float], tuple[float, bool]]] = {
    "mpi-sppy": mpi_sppy,
    "scip": scip_benders,
    "extensive": extensive_form,
}
