"""Build or solve one of the paper's models on an instance and its training samples."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from drtsp._errors import InputError
from drtsp._risk import CVaR, checked_risk
from drtsp.facility._allowed import AllowedSets, LinearRule
from drtsp.facility._ambiguity_set import AmbiguitySet, Support
from drtsp.facility._decomposition.chords import search_for
from drtsp.facility._instance import Instance, site_mask
from drtsp.facility._literal import check_literal_size, solve_printed
from drtsp.facility._models import model_numbered
from drtsp.facility._models.components import add_rules
from drtsp.facility._no_effect import unused_arguments, unused_solver_settings, warn_of_unused
from drtsp.facility._rules import Constraints, Rules, allowed_sets
from drtsp.facility._samples import Samples, aligned, labelled_like, with_positive_weight
from drtsp.facility._solution import Solution
from drtsp.solver._options import Deadline, solver_options
from drtsp.solver._outcome import Status, Watcher
from drtsp.solver._progress_printer import ProgressPrinter


def build(
    model: int,
    instance: Instance,
    samples: Samples,
    theta: float,
    *,
    norm: float | None = None,
    support: Support | None = None,
    fixed_demand: str = "mean",
    risk: CVaR | None = None,
    rules: Rules | None = None,
    constraints: Constraints | None = None,
) -> Any:
    """The paper's model of that number as a Pyomo model, to extend, solve or export.

    Args:
        model: the model's number in the paper: 12, 16, 22, 23, 30 or 42.
        instance: the sites, customers and costs.
        samples: the training samples.
        theta: the radius θ: how far each sample may move. At 0 none moves.
        norm: p, for Models (16) and (42), whose defaults are 2 and 1. The others fix their own.
        support: limits that availability and demand never leave; none by default.
        fixed_demand: in Models (22), (23) and (42), every sample has the "mean" demand, or keeps
            its "observed" one.
        risk: the measure of the shipping cost, such as `drtsp.CVaR(0.9)`; the mean by default.
        rules: which sets of sites may be built; any by default.
        constraints: a function that adds linear constraints on `open[site]` to the Pyomo model
            it is given, which also has `sites`, `customers` and `building_cost`.

    Returns:
        An unsolved `ConcreteModel`. Its components are `open[site]`,
            `assign[scenario, customer, site]`, `emergency[scenario, customer]`, `served_once`,
            `available` and the objective `total_cost`. Capacities add `within_capacity`, and rules
            add `rules`.

    Examples:
        >>> from drtsp.solver import solve_model
        >>> instance = Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]])
        >>> pyomo_model = build(30, instance, Samples([[1, 1]], [[1, 1]]), theta=0.5)
        >>> pyomo_model.open["a"].fix(0)
        >>> solve_model(pyomo_model).objective
        11.5
    """
    samples = aligned(instance, samples)
    ball = checked_ball(model, instance, samples, theta, norm, support, fixed_demand, risk)
    samples = with_positive_weight(samples)
    check_literal_size(model, instance, len(samples), ball)
    allowed = allowed_sets(instance, rules, constraints)
    pyomo_model = model_numbered(model).build(instance, samples, ball)
    add_rules(pyomo_model, allowed.rows)
    return pyomo_model


def solve(
    model: int,
    instance: Instance,
    samples: Samples,
    theta: float,
    *,
    norm: float | None = None,
    support: Support | None = None,
    fixed_demand: str = "mean",
    risk: CVaR | None = None,
    rules: Rules | None = None,
    constraints: Constraints | None = None,
    method: str = "auto",
    solver: Any = None,
    time_limit: float | None = None,
    gap: float = 1e-6,
    options: Mapping[str, Any] | None = None,
    tee: bool = False,
    watch: Watcher | None = None,
) -> Solution:
    """Choose the sites with the least worst-case expected cost.

    An argument that has no effect on the model or the method gives an `InputWarning`.

    Args:
        model: the model's number in the paper: 12, 16, 22, 23, 30 or 42.
        instance: the sites, customers and costs.
        samples: the training samples.
        theta: the radius θ: how far each sample may move. At 0 none moves.
        norm: p, for Models (16) and (42), whose defaults are 2 and 1. The others fix their own.
        support: limits that availability and demand never leave; none by default.
        fixed_demand: in Models (22), (23) and (42), every sample has the "mean" demand, or keeps
            its "observed" one.
        risk: the measure of the shipping cost, such as `drtsp.CVaR(0.9)`; the mean by default.
        rules: which sets of sites may be built; any by default.
        constraints: a function that adds linear constraints on `open[site]` to the Pyomo model
            it is given, which also has `sites`, `customers` and `building_cost`.
        method: "auto" is our branch and cut, which always runs on HiGHS. "literal" hands the
            model that `build` gives to the solver.
        solver: for "literal", a name that Pyomo's `SolverFactory` knows, or a solver object;
            HiGHS by default. A `SolverOptions` holds this and the next four arguments in one.
        time_limit: in seconds.
        gap: the relative gap that counts as optimal.
        options: for "literal", the solver's own options.
        tee: print the objective, bound and gap as they change; for "literal", the solver's log.
        watch: for "auto", a function that is called now and then with the best objective and the
            bound. It takes the place of the lines that `tee` prints during the search.

    Returns:
        The best sites found, with their cost and a lower bound. If the rules allow no set of
            sites, the status is "infeasible" and the note names the rules in conflict.

    Examples:
        >>> instance = Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]])
        >>> print(solve(30, instance, Samples([[1, 1]], [[1, 1]]), theta=0.5))
        optimal: cost 9.5 (bound 9.5), build a
    """
    if method not in ("auto", "literal"):
        raise InputError(f"method must be 'auto' or 'literal', not {method!r}")
    settings = solver_options(solver, time_limit, gap, options, tee)
    warn_of_unused(unused_solver_settings(method, settings))
    if watch and method == "literal":
        warn_of_unused({"watch": "method 'literal' does not call it; tee=True prints the log"})
    deadline = Deadline(settings.time_limit)
    definition = model_numbered(model)
    samples = aligned(instance, samples)
    ball = checked_ball(model, instance, samples, theta, norm, support, fixed_demand, risk)
    samples = with_positive_weight(samples)
    openable = definition.openable(instance, samples, ball)
    allowed = allowed_sets(instance, rules, constraints)
    among_openable = allowed.among(openable)
    if among_openable.example is None:
        barred = LinearRule(_barred_sites_note(openable, ball), 1.0 * ~openable, 0, 0)
        note = allowed.conflict() or AllowedSets([*allowed.rows, barred], len(openable)).conflict()
        return Solution(Status.INFEASIBLE, math.nan, math.nan, (), note)
    recourse = definition.recourse(instance, samples, ball, openable)
    if method == "literal":
        problem = model, instance, samples, ball, recourse, allowed
        outcome, chosen = solve_printed(*problem, settings, deadline)
    else:
        costs = instance.fixed_cost[openable], instance.unit_cost[:, openable]
        search = search_for(*costs, recourse, among_openable, settings.gap, deadline)
        printer = ProgressPrinter(maximise=False) if settings.tee else None
        outcome, chosen = search.run(watch or printer), search.best.is_open
        if printer:
            printer.show(outcome.objective, outcome.bound)
    sites = itertools.compress(itertools.compress(instance.sites, openable), chosen)
    note = "; ".join(filter(None, [outcome.message, _barred_sites_note(openable, ball)]))
    return Solution(outcome.status, outcome.objective, outcome.bound, tuple(sites), note)


def worst_case(
    model: int,
    instance: Instance,
    samples: Samples,
    theta: float,
    open_sites: Iterable[object],
    *,
    norm: float | None = None,
    support: Support | None = None,
    fixed_demand: str = "mean",
) -> Samples:
    """The worst-case distribution for the open sites: each sample, moved to where it costs most.

    It is the worst for every risk measure. That measure of `realised_costs` over it is the
    model's objective at those sites.

    Args:
        model: the model's number in the paper: 12, 16, 22, 23, 30 or 42.
        instance: the sites, customers and costs.
        samples: the training samples.
        theta: the radius θ: how far each sample may move. At 0 none moves.
        open_sites: the ids of the sites that are built.
        norm: p, for Models (16) and (42), whose defaults are 2 and 1. The others fix their own.
        support: limits that availability and demand never leave; none by default.
        fixed_demand: in Models (22), (23) and (42), every sample has the "mean" demand, or keeps
            its "observed" one.

    Returns:
        The moved samples with their weights, and with their columns in the instance's order.

    Examples:
        >>> instance = Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]])
        >>> worst = worst_case(12, instance, Samples([[1, 1]], [[1, 1]]), 0.25, ["a"])
        >>> worst.up.tolist(), worst.demand.tolist()
        ([[0.75, 1.0]], [[1.25, 1.25]])
    """
    definition = model_numbered(model)
    samples = aligned(instance, samples)
    ball = checked_ball(model, instance, samples, theta, norm, support, fixed_demand)
    is_open = site_mask(instance, open_sites)
    if (
        barred := is_open & ~definition.openable(instance, with_positive_weight(samples), ball)
    ).any():
        site = instance.sites[int(barred.argmax())]
        raise InputError(
            f"Model ({model}) cannot open site {site!r} at θ = {theta:g}: its availability can "
            "fall below 0, unless the support keeps it within [0, 1]"
        )
    moved = definition.worst_case(instance, with_positive_weight(samples), ball, is_open)
    up, demand, counts = samples.up.copy(), samples.demand.copy(), samples.probability > 0
    up[counts], demand[counts] = moved.up, moved.demand
    return labelled_like(samples, Samples(up, demand, samples.weights))


def ball_for(
    model: int,
    theta: float,
    norm: float | None,
    support: Support | None,
    fixed_demand: str = "mean",
) -> AmbiguitySet:
    definition = model_numbered(model)
    norm = norm if definition.norm_is_free and norm is not None else definition.norm
    return AmbiguitySet(theta, norm, support or Support(), fixed_demand)


def checked_ball(
    model: int,
    instance: Instance,
    samples: Samples,
    theta: float,
    norm: float | None,
    support: Support | None,
    fixed_demand: str,
    risk: CVaR | None = None,
) -> AmbiguitySet:
    """The model's ambiguity set. Refuses bad input, and warns of arguments without effect."""
    ball = replace(ball_for(model, theta, norm, support, fixed_demand), risk=checked_risk(risk))
    check_training_samples(instance, samples, ball.support)
    check_model(model, instance, samples, ball)
    warn_of_unused(unused_arguments(model, norm=norm, support=support, fixed_demand=fixed_demand))
    return ball


def check_model(model: int, instance: Instance, samples: Samples, ball: AmbiguitySet) -> None:
    """Refuse a problem that the model cannot solve exactly."""
    model_numbered(model).check(instance, with_positive_weight(samples), ball)


def check_training_samples(instance: Instance, samples: Samples, support: Support) -> None:
    """Refuse samples outside the support. Their columns must be in the instance's order."""
    if not len(samples):
        raise InputError("there are no training samples")
    low, high = support.demand
    faults = (
        ((samples.up != 0) & (samples.up != 1), instance.sites, "site {!r} is neither 0 nor 1"),
        (
            (samples.up == 0) & ~instance.can_fail,
            instance.sites,
            "site {!r} is down but cannot fail",
        ),
        (
            ~((samples.demand >= low) & (samples.demand <= high)),
            instance.customers,
            f"the demand of {{!r}} lies outside support.demand, [{low:g}, {high:g}]",
        ),
    )
    for wrong, ids, cause in faults:
        for row, column in np.argwhere(wrong & (samples.probability > 0)[:, None])[:1]:
            raise InputError(f"training sample {row + 1}: {cause.format(ids[column])}")


def _barred_sites_note(openable: np.ndarray, ball: AmbiguitySet) -> str:
    if openable.all():
        return ""
    cause = "θ exceeds 1" if ball.theta > 1 else "each is disrupted in some training sample"
    left, barred = int(openable.sum()), int((~openable).sum())
    return f"{left} of {len(openable)} sites are left to open; {barred} cannot, because {cause}"
