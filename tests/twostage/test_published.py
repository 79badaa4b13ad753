"""SIPLIB's integer problems and SSN, against extensive forms that SciPy solves."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import milp

from drtsp._readers.smps.core import read_core
from drtsp._readers.smps.problem import read_smps
from drtsp._readers.tables.source import Source
from drtsp._twostage.ball import ParameterSupport
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.solving import solve_problem
from drtsp.solver import SolverOptions

FOLDER = Path(__file__).parents[3] / "shared" / "data" / "smps"
pytestmark = pytest.mark.skipif(not FOLDER.exists(), reason="needs the shared SMPS files")


def extensive_form(path, first, entries, points, gap):
    """From the core file's own columns. Returns the best value and the bound."""
    core = read_core(Source(path, "core"))
    rows, names, columns = list(core.rows), list(core.columns), list(core.columns.values())
    dense = np.array([[column.entries.get(row, 0.0) for column in columns] for row in rows])
    kinds, top = np.array(list(core.rows.values())), rows.index(core.objective)
    matrices, sides = [], []
    for point in points:
        matrices.append(dense.copy())
        sides.append(np.array([core.sides.get(row, 0.0) for row in rows]))
        for (name, row), value in zip(entries, point, strict=True):
            if name:
                matrices[-1][rows.index(row), names.index(name)] = value
            else:
                sides[-1][rows.index(row)] = value
    left = np.vstack([matrix[:, :first] for matrix in matrices])
    whole = sparse.hstack([left, sparse.block_diag([each[:, first:] for each in matrices])]).tocsr()
    order = [*range(first), *list(range(first, len(names))) * len(points)]
    side, kind = np.concatenate(sides), np.tile(kinds, len(points))
    ends = (
        np.where(np.isin(kind, ["E", k]), side, end) for k, end in (("G", -np.inf), ("L", np.inf))
    )
    answer = milp(
        whole[top :: len(rows)].toarray().mean(axis=0),
        integrality=[columns[at].integer for at in order],
        bounds=tuple(np.array([columns[at].bounds for at in order]).T),
        constraints=(whole, *ends),
        options={"mip_rel_gap": gap},
    )
    return answer.fun, answer.mip_dual_bound or answer.fun


@pytest.mark.parametrize(
    ("name", "count", "theta", "worst", "gap"),
    [
        ("sslp_5_25_50", 3, 0, 0, 1e-6),
        ("sizes3", 3, 0, 0, 2e-2),
        ("dcap233_200", 3, 0, 0, 1e-6),
        ("dcap233_200", 2, 0.1, 1, 1e-6),
        ("ssn", 3, 0.5, 1, 1e-6),
    ],
)
def test_the_optimum_is_that_of_the_extensive_form(name, count, theta, worst, gap):
    paths = [FOLDER / name / f"{name}.{ending}" for ending in ("cor", "tim", "sto")]
    form, distribution = read_smps(*paths)
    samples, ones = (
        distribution.draw(np.random.default_rng(0), count),
        np.ones(len(form.parameters)),
    )
    if name == "sizes3":
        samples = distribution.scenarios()[0]
    problem = TwoStageProblem.of(
        form, ParameterSupport(ones < 0, 0 * ones, math.inf * ones, ones), samples, theta, math.inf
    )
    result = solve_problem(problem, "auto", SolverOptions(gap=gap))
    points = samples + worst * theta
    value, bound = extensive_form(paths[0], len(form.first), distribution.entries, points, gap)
    assert result.exact
    assert max(bound, result.bound) <= min(value, result.objective) + 1e-6 * abs(value)
    assert result.objective == pytest.approx(value, rel=2 * gap)
