"""The costs of a given decision: on samples, and in the worst case around them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from drtsp._errors import InputError
from drtsp._risk import risk_value
from drtsp._twostage.affine_policies import offer_affine_policies, suits_affine_policies
from drtsp._twostage.ball import Region
from drtsp._twostage.bounds import Bounds
from drtsp._twostage.choice import choose
from drtsp._twostage.form import Rows, StandardForm
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.recourse import FEASIBILITY, RecourseSolver, UnfinishedError
from drtsp._twostage.results import WorstCase
from drtsp._twostage.scenarios.adversary import Adversary, WorstPoint
from drtsp._twostage.scoring import recourse_costs
from drtsp._twostage.solving import upper_bound
from drtsp.solver._options import Deadline, SolverOptions
from drtsp.solver._outcome import Status

_GAP = 1e-6
_FAILURE = "HiGHS failed on the recourse of a sample; bring the model's numbers closer to 1"


def check_decision(form: StandardForm, x: np.ndarray) -> None:
    first = form.first
    slack = FEASIBILITY * (1 + np.abs(x))
    faulty = ~((x >= first.lower - slack) & (x <= first.upper + slack))
    faulty |= first.integer & (np.abs(x - np.round(x)) > 1e-5)
    for at in np.flatnonzero(faulty)[:1]:
        raise InputError(f"the decision has {first.names[at]} = {x[at]:g}, outside its domain")
    for row in np.flatnonzero(
        _RowCheck(form, form.first_rows, x).violated(np.zeros(len(form.parameters)))
    )[:1]:
        raise InputError(f"the decision breaks the constraint '{form.first_rows.names[row]}'")


def realised_costs(form: StandardForm, x: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """First-stage plus recourse cost in each sample, in the form's units; inf without recourse."""
    robust = _RowCheck(form, form.robust_rows, x)
    points, groups = np.unique(samples, axis=0, return_inverse=True)
    costs = np.full(len(points), math.inf)
    met = np.array([not robust.violated(point).any() for point in points], dtype=bool)
    try:
        costs[met] = recourse_costs(form, x, points[met])
    except UnfinishedError:
        raise InputError(_FAILURE) from None
    return form.first_cost(x) + costs[groups.ravel()]


def recourse_table(form: StandardForm, x: np.ndarray, points: np.ndarray, piecewise: bool) -> Any:
    """A DataFrame of a cheapest y at each point. It has no columns for a piecewise loss."""
    import pandas as pd

    recourse, robust = RecourseSolver(form, x), _RowCheck(form, form.robust_rows, x)
    values = np.full((len(points), len(form.recourse)), math.nan)
    try:
        for row, point in enumerate(points):
            if not robust.violated(point).any():
                values[row] = recourse.values_at(point, Deadline(None))
    except UnfinishedError:
        raise InputError(_FAILURE) from None
    table = pd.DataFrame(values, columns=form.recourse.names).rename_axis("sample")
    return table.iloc[:, :0] if piecewise else table


def worst_case_of(problem: TwoStageProblem, x: np.ndarray, time_limit: float | None) -> WorstCase:
    """A sample of weight 0 keeps its row, but stays where it is and has the cost NaN."""
    worst = _worst_case(choose(problem.weighted_only()).problem, x, time_limit)
    kept = np.flatnonzero(problem.weights)
    points, costs = problem.samples.astype(float), np.full(len(problem.samples), math.nan)
    points[kept], costs[kept] = worst.points, worst.costs
    return replace(worst, points=points, costs=costs, infeasible=kept[worst.infeasible].tolist())


def _worst_case(problem: TwoStageProblem, x: np.ndarray, time_limit: float | None) -> WorstCase:
    form, deadline, regions = problem.form, Deadline(time_limit), problem.regions
    # The local search ignores the time limit, so that there is always a distribution to return.
    local_search, robust = (
        Adversary(problem, x, Deadline(None)),
        _RowCheck(form, form.robust_rows, x),
    )
    worst_points = [
        robust.violation_in(region) or _guess(local_search, region) for region in regions
    ]
    bounds, status = Bounds(), Status.OPTIMAL

    def total(values: list[float]) -> float:
        return form.first_cost(x) + risk_value(problem.risk, np.array(values), problem.weights)

    bounds.lower = total([worst.cost for worst in worst_points])
    if not all(map(local_search.is_quick, regions)) and bounds.lower < math.inf:
        held = replace(form.first, lower=x, upper=x, integer=np.zeros(len(x), dtype=bool))
        decided = replace(problem, form=replace(form, first=held))
        upper_bound(decided, bounds, SolverOptions(), deadline)
        unproved = not (bounds.are_closed(_GAP) or local_search.is_complete_everywhere())
        if unproved and suits_affine_policies(decided):
            offer_affine_policies(decided, bounds, SolverOptions(), deadline)
            status = Status.TIME_LIMIT if deadline.passed else status
    if not bounds.are_closed(_GAP):
        adversary = Adversary(problem, x, deadline)
        for sample, region in enumerate(regions):
            try:
                if worst_points[sample].cost < math.inf and adversary.is_complete(region):
                    found = adversary.prove(region, deadline.remaining / (len(regions) - sample))
                    if found.cost < worst_points[sample].cost:
                        found = worst_points[sample]._replace(upper_bound=found.upper_bound)
                    worst_points[sample] = found
                    if found.upper_bound > found.cost + _GAP * abs(found.cost) and time_limit:
                        status = Status.TIME_LIMIT
            except UnfinishedError as stop:
                status = stop.status
                break
        bounds.offer(x, total([worst.upper_bound for worst in worst_points]))
    points = np.array([worst.point for worst in worst_points])
    costs = realised_costs(form, x, points)
    bounds.lower = risk_value(problem.risk, costs, problem.weights)
    bounds.upper = max(bounds.upper, bounds.lower)
    if exact := bounds.are_closed(_GAP) or bounds.lower == bounds.upper:
        infinite = {math.inf: Status.INFEASIBLE, -math.inf: Status.UNBOUNDED}
        status = infinite.get(bounds.upper, Status.OPTIMAL)
    ends = bounds.upper * form.unit, bounds.lower * form.unit
    infeasible = np.flatnonzero(costs == math.inf).tolist()
    return WorstCase(status, *ends, exact, form.parameters, points, costs * form.unit, infeasible)


def _guess(adversary: Adversary, region: Region) -> WorstPoint:
    try:
        return adversary.guess(region)
    except UnfinishedError:
        return WorstPoint(region.centre, -math.inf)


class _RowCheck:
    """Checks rows without recourse variables at one decision."""

    def __init__(self, form: StandardForm, rows: Rows, x: np.ndarray) -> None:
        self._equal = rows.equal
        self._offset, self._technology = rows.at(x, len(form.parameters))
        self._size = abs(rows.matrix[:, : form.split]) @ np.abs(np.append(1.0, x))

    def violated(self, point: np.ndarray) -> np.ndarray:
        values = self._offset + self._technology @ point
        shortfall = np.where(self._equal, np.abs(values), -values)
        return shortfall > FEASIBILITY + 1e-7 * self._size

    def violation_in(self, region: Region) -> WorstPoint | None:
        """A point of the region at which a row is violated, if there is one."""
        for slopes, equal in zip(self._technology.toarray(), self._equal, strict=True):
            for sign in (-1, 1)[: 1 + int(equal)]:
                if self.violated(point := region.steepest(sign * slopes)).any():
                    return WorstPoint(point, math.inf)
        return None
