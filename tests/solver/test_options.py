"""The solver keywords that the entry points share."""

import pytest

from drtsp import InputError
from drtsp.solver import SolverOptions
from drtsp.solver._options import solver_options


def test_keywords_alone_make_the_options():
    assert solver_options(None, None, 1e-6, None, False) == SolverOptions()
    made = solver_options("highs", 5, 0.01, {"presolve": "off"}, True)
    assert made == SolverOptions("highs", 5, 0.01, {"presolve": "off"}, True)


def test_a_keyword_replaces_a_field_only_when_it_differs_from_its_default():
    given = SolverOptions("highs", 60, 0.02, {"presolve": "off", "random_seed": 1}, True)
    assert solver_options(given, None, 1e-6, None, False) == given
    made = solver_options(given, 0, 0, {"random_seed": 2}, False)
    assert made == SolverOptions("highs", 0, 0, {"presolve": "off", "random_seed": 2}, True)


def test_keywords_beside_solver_options_are_checked():
    with pytest.raises(InputError, match="must map names to values"):
        solver_options(SolverOptions(), None, 1e-6, ["presolve"], False)
    with pytest.raises(InputError, match="gap must be"):
        solver_options(SolverOptions(), None, 2, None, False)
