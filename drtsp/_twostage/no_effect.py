"""Which arguments have no effect on a problem, and why. Only the entry points warn of them."""

import math

import numpy as np

from drtsp._risk import MEAN
from drtsp._twostage.choice import choose
from drtsp._twostage.problem import TwoStageProblem
from drtsp.solver._families import family_of, label_of
from drtsp.solver._options import SolverOptions


def unused_arguments(problem: TwoStageProblem) -> dict[str, str]:
    """Map each argument that cannot change the answer, at any radius, to the reason."""
    unused = {}
    if not problem.form.parameters:
        given = {
            "theta": problem.ball.theta > 0,
            "norm": math.isfinite(problem.ball.norm),
            "risk": problem.risk != MEAN,
        }
        unused = {name: "no parameter is declared uncertain" for name in given if given[name]}
    if problem.integral and (reason := _why_integral_is_unused(problem)):
        unused["integral"] = reason
    return unused


def unused_solver(problem: TwoStageProblem, options: SolverOptions) -> dict[str, str]:
    """The reason, under the key "solver", if the solver is sure to be given no program."""
    form = problem.form
    integer = form.first.integer.any() or form.recourse.integer.any()
    if family_of(options.name) == "highs" or integer or not 1 < problem.ball.norm < math.inf:
        return {}
    choice = choose(problem.merged())
    # Scenario generation may give the solver linear master problems.
    if not choice.exact or choice.reformulation.generated:
        return {}
    if not choice.reformulation.program(choice.problem).cones:
        return {}
    return {
        "solver": f"{choice.label} has cones and no integer variables, so HiGHS solves it in "
        f"place of '{label_of(options.name)}'"
    }


def _why_integral_is_unused(problem: TwoStageProblem) -> str | None:
    form, rows = problem.form, problem.form.rows
    if form.recourse.integer.any():
        return "Theorems 4(ii) and 5 do not cover integer recourse"
    # A product in a constraint may define a stage cost, which `choose` moves into the objective.
    terms = rows.entry_terms
    in_matrix = rows.entry_parameters[terms.rows[terms.columns >= form.split]]
    prices = problem.binary & form.in_recourse_cost
    if not (prices.any() or problem.binary[in_matrix].any()):
        return "no binary parameter multiplies a recourse variable"
    either_sign = prices & np.logical_and(*problem.cost_signs)
    if math.isinf(problem.ball.norm) and not (form.has_uncertain_matrix or either_sign.any()):
        return "under the ∞-norm, the variables' bounds already prove what it declares"
    return None
