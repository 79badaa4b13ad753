"""The solver's arguments, and the warnings about arguments that have no effect."""

import math

import pyomo.environ as pyo
import pytest

from drtsp import InputError, InputWarning, facility
from drtsp.facility._models import MODELS
from drtsp.facility._no_effect import unused_arguments
from drtsp.solver import SolverOptions
from tests.facility.definition import random_case

pytestmark = pytest.mark.filterwarnings("error::drtsp.InputWarning")
CASE = random_case(1, "plain")
DEFAULTS = {"norm": None, "support": None, "fixed_demand": "mean"}
ARGUMENTS = {
    "norm": {"norm": 3},
    "fixed_demand": {"fixed_demand": "observed"},
    "support.availability": {"support": facility.Support(availability=True)},
    "support.demand": {"support": facility.Support(demand=(0, 1))},
}


@pytest.mark.parametrize("name", ARGUMENTS)
@pytest.mark.parametrize("model", MODELS)
def test_an_argument_warns_exactly_if_it_changes_nothing(model, name):
    def objectives(**arguments):
        case = random_case(0, "plain", observations=12)
        return [
            facility.solve(model, *case, theta, **arguments).objective for theta in (0, 0.4, 1.3)
        ]

    if name in unused_arguments(model, **DEFAULTS | ARGUMENTS[name]):
        with pytest.warns(InputWarning, match=rf"^{name} has no effect: .*Model \({model}\)"):
            assert objectives(**ARGUMENTS[name]) == objectives()
    else:
        assert objectives(**ARGUMENTS[name]) != objectives()


def test_build_and_worst_case_warn_once_at_the_callers_line():
    for function, sites in ((facility.build, ()), (facility.worst_case, (["0"],))):
        with pytest.warns(InputWarning, match="always uses the ∞-norm") as caught:
            function(30, *CASE, 0.1, *sites, norm=2)
        assert [warning.filename for warning in caught] == [__file__]


def test_a_models_own_norm_is_accepted_in_silence():
    facility.solve(30, *CASE, 0.1, norm=math.inf)
    facility.solve(23, *CASE, 0.1, norm=1)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("solver", {"solver": "scip_direct"}),
        ("solver", {"solver": SolverOptions("scip_direct")}),
        ("options", {"options": {"presolve": "off"}}),
        ("watch", {"watch": print, "method": "literal"}),
    ],
)
def test_a_setting_that_the_method_ignores_warns(name, arguments):
    with pytest.warns(InputWarning, match=f"^{name} has no effect") as caught:
        assert facility.solve(30, *CASE, 0.1, **arguments).status == "optimal"
    assert len(caught) == 1


@pytest.mark.parametrize("method", ["auto", "literal"])
def test_a_solver_is_a_name_an_object_or_solver_options(method):
    best = facility.solve(30, *CASE, 0.1)
    for solver in ("highs", pyo.SolverFactory("highs"), SolverOptions(time_limit=60)):
        found = facility.solve(30, *CASE, 0.1, method=method, solver=solver)
        assert found.objective == pytest.approx(best.objective)


def test_tee_prints_the_final_objective_and_gap(capsys):
    best = facility.solve(30, *CASE, 0.1, tee=True)
    last = capsys.readouterr().out.splitlines()[-1]
    assert f"objective {best.objective:.8g}" in last
    assert last.endswith("gap 0.0000%")


def test_the_time_limit_gap_options_and_tee_are_used(capfd):
    assert facility.solve(30, *CASE, 0.1, time_limit=0).status == "time_limit"
    assert facility.solve(30, *CASE, 0.1, solver=SolverOptions(time_limit=0)).status == "time_limit"
    with pytest.raises(InputError, match="gap must be"):
        facility.solve(30, *CASE, 0.1, gap=2)
    facility.solve(30, *CASE, 0.1, method="literal", options={"presolve": "off"}, tee=True)
    assert "HiGHS" in capfd.readouterr().out
