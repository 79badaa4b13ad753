"""The entry points for Pyomo models."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from drtsp._errors import InputError, warn
from drtsp._intervals import mean_interval
from drtsp._risk import MEAN, CVaR, checked_risk, probabilities, risk_value
from drtsp._twostage.assessment import check_decision, realised_costs, recourse_table, worst_case_of
from drtsp._twostage.modelling.declaration import Declaration, Uncertain, declare
from drtsp._twostage.no_effect import unused_arguments, unused_solver
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.results import Evaluation, Result, WorstCase, attach_recourse
from drtsp._twostage.solving import pyomo_form, solve_problem
from drtsp.solver._options import SolverOptions, solver_options
from drtsp.solver._progress_printer import ProgressPrinter
from drtsp.solver._pyomo_models import require_solver

Method = Literal["auto", "exact", "literal"]


def solve(
    model: Any,
    first_stage: Any,
    uncertain: Uncertain,
    theta: float,
    norm: float = math.inf,
    method: Method = "auto",
    *,
    integral: bool = False,
    solver: Any = "highs",
    time_limit: float | None = None,
    gap: float = 1e-6,
    weights: ArrayLike | None = None,
    risk: CVaR | None = None,
    options: Mapping[str, Any] | None = None,
    tee: bool = False,
) -> Result:
    """The best decision against every distribution within `theta` of the samples.

    `model` is a deterministic model of one scenario. Its variables outside `first_stage` are the
    recourse. The decision is loaded into it, and nothing else changes.

    Args:
        model: a Pyomo `ConcreteModel` of one scenario.
        first_stage: the variables that are decided before the parameters are known, as variables,
            their members, slices or blocks. All other variables are the recourse.
        uncertain: `Continuous` and `Binary` declarations, which hold the samples. Row j of each
            belongs to the same observation. An empty list takes the model as it stands.
        theta: the radius θ, 0 or more, which is how far each sample may move. 0 gives the sample
            average.
        norm: the p of the p-norm that measures that distance, from 1 to `math.inf`.
        method: "auto" solves the paper's reformulation, and adds a lower bound where that is not
            exact. "exact" then also works to close the gap. "literal" is "auto" with the
            reformulation built whole in Pyomo, as `reformulate` gives it.
        integral: declares that the worst case over binary cost parameters is no worse if they may
            take values between 0 and 1, which is the integrality condition of Theorems 4(ii) and 5.
            It is not checked, so a false declaration gives a false `exact`.
        solver: a name that Pyomo's `SolverFactory` knows, a solver object, or a
            `drtsp.solver.SolverOptions`. `time_limit`, `gap` and `tee` replace the fields of the
            last where they differ from their defaults, and `options` are merged into it. Continuous
            programs with cones and the search for worst points always use HiGHS.
        time_limit: in seconds, or None for no limit. At the limit, the best decision and bound so
            far are returned.
        gap: the relative gap between objective and bound that counts as closed.
        weights: one number for each sample, 0 or more, in any scale; equal if None. A sample of
            weight 0 is as if absent.
        risk: a `CVaR` to use in place of the mean.
        options: the solver's own options, such as `{"presolve": "off"}`.
        tee: print the solver's log, and the objective, bound and gap as they change.

    Returns:
        The decision, its worst-case objective, a bound on the optimum, and whether it is exact.

    Examples:
        >>> import drtsp, pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.demand = pyo.Param(mutable=True)
        >>> model.order = pyo.Var(bounds=(0, None))
        >>> model.rush = pyo.Var(bounds=(0, None))
        >>> model.meet = pyo.Constraint(expr=model.order + model.rush >= model.demand)
        >>> model.cost = pyo.Objective(expr=model.order + 2 * model.rush)
        >>> demand = drtsp.Continuous(model.demand, [8, 10, 15])
        >>> result = drtsp.solve(model, [model.order], [demand], theta=1)
        >>> round(result.objective, 2), result.exact, model.order.value
        (14.33, True, 11.0)
    """
    declaration = declare(model, first_stage, uncertain, weighted=weights is not None)
    problem = declaration.problem(theta, norm, integral, weights, risk)
    settings = solver_options(solver, time_limit, gap, options, tee)
    return _solve_and_load(model, declaration, problem, method, settings)


def solve_piecewise(
    model: Any,
    pieces: Iterable[Any],
    uncertain: Uncertain,
    theta: float,
    norm: float = math.inf,
    *,
    solver: Any = "highs",
    time_limit: float | None = None,
    gap: float = 1e-6,
    weights: ArrayLike | None = None,
    risk: CVaR | None = None,
    options: Mapping[str, Any] | None = None,
    tee: bool = False,
) -> Result:
    """Minimise the model's objective, if it has one, plus the worst expected maximum of `pieces`.

    Every variable is in the first stage, and the decision is loaded into the model. The
    reformulations, (21) and (40) in the paper, are exact under every norm.

    Args:
        model: a Pyomo `ConcreteModel`. Its objective, if it has one, must be minimised.
        pieces: Pyomo expressions whose maximum is the loss. Each is affine in the variables, and
            affine in the uncertain parameters.
        uncertain: `Continuous` and `Binary` declarations, which hold the samples. Row j of each
            belongs to the same observation. An empty list takes the model as it stands.
        theta: the radius θ, 0 or more, which is how far each sample may move. 0 gives the sample
            average.
        norm: the p of the p-norm that measures that distance, from 1 to `math.inf`.
        solver: a name that Pyomo's `SolverFactory` knows, a solver object, or a
            `drtsp.solver.SolverOptions`. `time_limit`, `gap` and `tee` replace the fields of the
            last where they differ from their defaults, and `options` are merged into it. Continuous
            programs with cones and the search for worst points always use HiGHS.
        time_limit: in seconds, or None for no limit. At the limit, the best decision and bound so
            far are returned.
        gap: the relative gap between objective and bound that counts as closed.
        weights: one number for each sample, 0 or more, in any scale; equal if None. A sample of
            weight 0 is as if absent.
        risk: a `CVaR` to use in place of the mean.
        options: the solver's own options, such as `{"presolve": "off"}`.
        tee: print the solver's log, and the objective, bound and gap as they change.

    Returns:
        The decision, its worst-case objective, a bound on the optimum, and whether it is exact.

    Examples:
        >>> import drtsp, pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.demand = pyo.Param(mutable=True)
        >>> model.order = pyo.Var()
        >>> pieces = [model.order - model.demand, model.demand - model.order]
        >>> demand = drtsp.Continuous(model.demand, [8, 10, 15])
        >>> round(drtsp.solve_piecewise(model, pieces, [demand], theta=1).objective, 2)
        3.33
    """
    declaration = declare(model, model, uncertain, pieces, weighted=weights is not None)
    problem = declaration.problem(theta, norm, weights=weights, risk=risk)
    settings = solver_options(solver, time_limit, gap, options, tee)
    return _solve_and_load(model, declaration, problem, "auto", settings)


def reformulate(
    model: Any,
    first_stage: Any,
    uncertain: Uncertain,
    theta: float,
    norm: float = math.inf,
    *,
    integral: bool = False,
    pieces: Iterable[Any] | None = None,
    weights: ArrayLike | None = None,
    risk: CVaR | None = None,
) -> Any:
    """Build the reformulation that `solve` chooses, without solving it.

    Args:
        model: a Pyomo `ConcreteModel` of one scenario.
        first_stage: the variables that are decided before the parameters are known, as variables,
            their members, slices or blocks. All other variables are the recourse.
        uncertain: `Continuous` and `Binary` declarations, which hold the samples. Row j of each
            belongs to the same observation. An empty list takes the model as it stands.
        theta: the radius θ, 0 or more, which is how far each sample may move. 0 gives the sample
            average.
        norm: the p of the p-norm that measures that distance, from 1 to `math.inf`.
        integral: declares that the worst case over binary cost parameters is no worse if they may
            take values between 0 and 1, which is the integrality condition of Theorems 4(ii) and 5.
            It is not checked, so a false declaration gives a false `exact`.
        pieces: the pieces given to `solve_piecewise`, for a problem of that kind.
        weights: one number for each sample, 0 or more, in any scale; equal if None. A sample of
            weight 0 is as if absent.
        risk: a `CVaR` to use in place of the mean.

    Returns:
        A new Pyomo model. Its `doc` names the reformulation, and says whether it is exact.

    Examples:
        >>> import drtsp, pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.demand = pyo.Param(mutable=True)
        >>> model.order, model.rush = pyo.Var(), pyo.Var(bounds=(0, None))
        >>> model.meet = pyo.Constraint(expr=model.order + model.rush >= model.demand)
        >>> model.cost = pyo.Objective(expr=model.order + 2 * model.rush)
        >>> robust = drtsp.reformulate(model, model.order, drtsp.Continuous(model.demand, [8]), 1)
        >>> print(robust.recourse_constraint[0, "meet"].expr)
        9.0  <=  first_stage[order] + recourse[0,rush]
    """
    declaration = declare(model, first_stage, uncertain, pieces, weighted=weights is not None)
    problem = declaration.problem(theta, norm, integral, weights, risk)
    _warn_of(unused_arguments(problem))
    return pyomo_form(problem)


def worst_case(
    model: Any,
    first_stage: Any,
    uncertain: Uncertain,
    theta: float,
    norm: float = math.inf,
    *,
    pieces: Iterable[Any] | None = None,
    time_limit: float | None = None,
    weights: ArrayLike | None = None,
    risk: CVaR | None = None,
) -> WorstCase:
    """The worst distribution, and its expected cost, for the decision that the model holds.

    Args:
        model: a Pyomo `ConcreteModel` of one scenario, whose first-stage variables hold the
            decision.
        first_stage: the variables that are decided before the parameters are known, as variables,
            their members, slices or blocks. All other variables are the recourse.
        uncertain: `Continuous` and `Binary` declarations, which hold the samples. Row j of each
            belongs to the same observation. An empty list takes the model as it stands.
        theta: the radius θ, 0 or more, which is how far each sample may move. 0 gives the sample
            average.
        norm: the p of the p-norm that measures that distance, from 1 to `math.inf`.
        pieces: the pieces given to `solve_piecewise`, for a problem of that kind.
        time_limit: in seconds, or None for no limit. A first local search always finishes, so there
            is always a distribution to return.
        weights: one number for each sample, 0 or more, in any scale; equal if None. A sample of
            weight 0 is as if absent.
        risk: a `CVaR` to use in place of the mean.

    Returns:
        The worst point found around each sample, their costs, and a bound on the worst case.

    Examples:
        >>> import drtsp, pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.demand, model.order = pyo.Param(mutable=True), pyo.Var(initialize=9)
        >>> pieces = [model.order - model.demand, model.demand - model.order]
        >>> demand = drtsp.Continuous(model.demand, [8, 12])
        >>> worst = drtsp.worst_case(model, model.order, demand, theta=1, pieces=pieces)
        >>> worst.objective, worst.points.tolist()
        (3.0, [[7.0], [13.0]])
    """
    declaration = declare(model, first_stage, uncertain, pieces, weighted=weights is not None)
    check_decision(declaration.form, x := declaration.decision())
    limit = SolverOptions(time_limit=time_limit).time_limit
    problem = declaration.problem(theta, norm, weights=weights, risk=risk)
    _warn_of(unused_arguments(problem))
    worst = worst_case_of(problem, x, limit)
    attach_recourse(worst, _table_maker(declaration, x, worst.points))
    return worst


def evaluate(
    model: Any,
    first_stage: Any,
    uncertain: Uncertain,
    *,
    pieces: Iterable[Any] | None = None,
    confidence: float = 0.95,
    weights: ArrayLike | None = None,
    risk: CVaR | None = None,
) -> Evaluation:
    """The cost, on the samples in `uncertain`, of the decision that the model holds.

    Args:
        model: a Pyomo `ConcreteModel` of one scenario, whose first-stage variables hold the
            decision.
        first_stage: the variables that are decided before the parameters are known, as variables,
            their members, slices or blocks. All other variables are the recourse.
        uncertain: `Continuous` and `Binary` declarations, which hold the test samples. Their
            `support` and `scale` are not used.
        pieces: the pieces given to `solve_piecewise`, for a problem of that kind.
        confidence: the level of the interval around the mean, between 0 and 1.
        weights: one number for each sample, 0 or more, in any scale; equal if None. A sample of
            weight 0 is as if absent.
        risk: a `CVaR` to report beside the mean.

    Returns:
        The cost in each sample, their mean, and a confidence interval for it.

    Examples:
        >>> import drtsp, pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.demand, model.order = pyo.Param(mutable=True), pyo.Var(initialize=9)
        >>> model.meet = pyo.Constraint(expr=model.order >= model.demand)
        >>> model.cost = pyo.Objective(expr=2 * model.order)
        >>> test = drtsp.evaluate(model, model.order, drtsp.Continuous(model.demand, [8, 12, 9]))
        >>> test.costs.tolist(), test.mean, test.infeasible
        ([18.0, inf, 18.0], inf, [1])
    """
    if not 0 < confidence < 1:
        raise InputError(f"confidence must be between 0 and 1, not {confidence}")
    declaration = declare(model, first_stage, uncertain, pieces, weighted=weights is not None)
    form, samples = declaration.form, declaration.samples
    declaration.support.check(samples, form.parameters, limits=False)
    check_decision(form, x := declaration.decision())
    probability, measure = probabilities(weights, len(samples)), checked_risk(risk)
    costs, counted = realised_costs(form, x, samples), probability > 0
    scores = risk_value(MEAN, costs, probability) * form.unit, math.nan, math.nan
    # Scenarios of unequal weight are no random sample, so they give no interval.
    if np.ptp(probability[counted]):
        if confidence != 0.95:
            warn("confidence has no effect: samples of unequal weight give no interval")
    elif np.isfinite(costs[counted]).all():
        scores = mean_interval(costs[counted] * form.unit, confidence)
    infeasible = np.flatnonzero(counted & (costs == math.inf)).tolist()
    value = risk_value(measure, costs, probability) * form.unit
    evaluation = Evaluation(*scores, costs * form.unit, infeasible, value)
    attach_recourse(evaluation, _table_maker(declaration, x, samples))
    return evaluation


def _warn_of(unused: Mapping[str, str]) -> None:
    for argument, reason in unused.items():
        warn(f"{argument} has no effect: {reason}")


def _table_maker(declaration: Declaration, x: np.ndarray, points: np.ndarray) -> Callable[[], Any]:
    return partial(recourse_table, declaration.form, x, points.copy(), declaration.piecewise)


def _solve_and_load(
    model: Any,
    declaration: Declaration,
    problem: TwoStageProblem,
    method: str,
    options: SolverOptions,
) -> Result:
    if options.name != "highs":
        require_solver(options.name)
    _warn_of(unused_arguments(problem) | unused_solver(problem, options))
    printer = ProgressPrinter(maximise=problem.form.unit < 0) if options.tee else None
    result = solve_problem(problem, method, options, printer)
    if printer:
        printer.show(result.objective, result.bound)
    if result.decision is not None:
        for variable, name in zip(declaration.variables, problem.form.first.names, strict=True):
            variable.set_value(result.decision[name], skip_validation=True)
        table = _table_maker(declaration, declaration.decision(), declaration.samples)
        attach_recourse(result, table, _remark_on_old_values(model, declaration))
    return result


def _remark_on_old_values(model: Any, declaration: Declaration) -> str:
    """A remark if recourse variables hold stale values. We change only the first stage."""
    from pyomo.environ import Var

    first = set(map(id, declaration.variables))
    old = [
        variable
        for variable in model.component_data_objects(Var, active=True)
        if variable.value is not None and not variable.fixed and id(variable) not in first
    ]
    if not old:
        return ""
    return (
        f"The model's recourse variables, such as '{old[0].name}', still hold earlier values; "
        "this result's recourse has the new ones."
    )
