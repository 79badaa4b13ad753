"""Build or solve one of the paper's models on an instance and its training samples."""

import itertools
from typing import Any

import numpy as np

from drtsp.errors import InputError
from drtsp.facility.ball import Ball, Support
from drtsp.facility.decomposition.search import Search
from drtsp.facility.instance import Instance
from drtsp.facility.models import model_numbered
from drtsp.facility.samples import Samples, check_shapes
from drtsp.facility.solution import Solution
from drtsp.solver.options import Deadline, SolverOptions
from drtsp.solver.outcome import Status, Watcher, gap_is_closed
from drtsp.solver.pyomo_models import solve_model

# Pyomo and HiGHS need about 8 kB for each variable of these models.
MAX_LITERAL_VARIABLES = 2_500_000


def build(
    model: int,
    instance: Instance,
    samples: Samples,
    theta: float,
    *,
    norm: float | None = None,
    support: Support | None = None,
) -> Any:
    """The paper's model of that number as a Pyomo model, to extend, solve or export.

    Its components are `open[site]`, `assign[scenario, customer, site]`,
    `emergency[scenario, customer]`, `served_once`, `available` and the objective `total_cost`.

    >>> instance = Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]])
    >>> pyomo_model = build(30, instance, Samples([[1, 1]], [[1, 1]]), theta=0.5)
    >>> pyomo_model.open["a"].fix(0)
    >>> solve_model(pyomo_model).objective
    11.5
    """
    ball = checked_ball(model, instance, samples, theta, norm, support)
    check_literal_size(model, instance, len(samples), ball)
    return model_numbered(model).build(instance, samples, ball)


def solve(
    model: int,
    instance: Instance,
    samples: Samples,
    theta: float,
    *,
    norm: float | None = None,
    support: Support | None = None,
    method: str = "auto",
    solver: SolverOptions | None = None,
    watch: Watcher | None = None,
) -> Solution:
    """Choose the sites with the least worst-case expected cost.

    Args:
        model: the model's number in the paper.
        norm: p, for Models (16) and (42), whose defaults are 2 and 1. The others fix their own.
        method: "auto" is the decomposition; "literal" solves the Pyomo model as printed.
        watch: called now and then by "auto" with the best objective and the bound.

    >>> instance = Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]])
    >>> print(solve(30, instance, Samples([[1, 1]], [[1, 1]]), theta=0.5))
    optimal: cost 9.5 (bound 9.5), build a
    """
    if method not in ("auto", "literal"):
        raise InputError(f"method must be 'auto' or 'literal', not {method!r}")
    solver = solver or SolverOptions()
    deadline = Deadline(solver.time_limit)
    definition = model_numbered(model)
    ball = checked_ball(model, instance, samples, theta, norm, support)
    openable = definition.openable(instance, samples, ball)
    note = _barred_sites_note(openable, ball)
    if method == "literal" or definition.recourse is None:
        pyomo_model = build(model, instance, samples, theta, norm=norm, support=support)
        outcome = solve_model(pyomo_model, deadline.limit(solver))
        sites = tuple(s for s in instance.sites if (pyomo_model.open[s].value or 0) > 0.5)
        return Solution(outcome.status, outcome.objective, outcome.bound, sites, note)
    recourse = definition.recourse(instance, samples, ball, openable)
    search = Search(instance.fixed_cost[openable], recourse, solver.gap, deadline)
    search.run(watch)
    is_open = openable.copy()
    is_open[openable] = search.best
    proved = gap_is_closed(search.objective, search.bound, solver.gap)
    status = Status.OPTIMAL if proved else Status.TIME_LIMIT
    sites = tuple(itertools.compress(instance.sites, is_open))
    return Solution(status, search.objective, search.bound, sites, note)


def ball_for(model: int, theta: float, norm: float | None, support: Support | None) -> Ball:
    definition = model_numbered(model)
    norm = norm if definition.norm_is_free and norm is not None else definition.norm
    return Ball(theta, norm, support or Support())


def checked_ball(
    model: int,
    instance: Instance,
    samples: Samples,
    theta: float,
    norm: float | None,
    support: Support | None,
) -> Ball:
    """The model's ball, once the training samples are known to lie in its support."""
    ball = ball_for(model, theta, norm, support)
    check_training_samples(instance, samples, ball.support)
    return ball


def check_training_samples(instance: Instance, samples: Samples, support: Support) -> None:
    check_shapes(instance, samples)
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
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(f"training sample {row + 1}: {cause.format(ids[column])}")


def check_literal_size(model: int, instance: Instance, sample_count: int, ball: Ball) -> None:
    copies = sample_count * model_numbered(model).scenarios(instance, ball)
    variables = copies * len(instance.customers) * (len(instance.sites) + 1)
    if variables > MAX_LITERAL_VARIABLES:
        raise InputError(
            f"Model ({model}) as printed would have {variables:,} variables, and the limit is "
            f"{MAX_LITERAL_VARIABLES:,}; use method: auto, or lower samples.train"
        )


def _barred_sites_note(openable: np.ndarray, ball: Ball) -> str:
    if openable.all():
        return ""
    cause = "θ exceeds 1" if ball.theta > 1 else "each is disrupted in some training sample"
    left, barred = int(openable.sum()), int((~openable).sum())
    return f"{left} of {len(openable)} sites are left to open; {barred} cannot, because {cause}"
