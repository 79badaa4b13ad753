"""Solve one cell and score its decision. This is all that a worker does."""

import math
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from drtsp._config.schema import Config
from drtsp._errors import InputError, printable
from drtsp._risk import CVaR
from drtsp._study.estimates import estimate_mean, estimate_risk, exceedance, possible
from drtsp._study.plan import Task
from drtsp._study.problem import Decision, Problem
from drtsp._study.splits import Validation, fold_samples, train_and_test
from drtsp.solver._outcome import Status

# Called with the best objective and the bound of a task that is still running.
GapListener = Callable[[Task, float, float], None]
_SECONDS_BETWEEN_GAPS = 1.0


@dataclass(frozen=True)
class Cell:
    """What is stored for one solve. A number that does not exist is NaN."""

    status: Status
    objective: float = math.nan
    bound: float = math.nan
    decision: Decision | None = None
    note: str = ""
    exact: bool = True
    formulation: str = ""
    seconds: float = 0.0
    train_size: int = 0
    test_size: int = 0
    test_mean: float = math.nan
    test_std: float = math.nan
    test_infeasible: int = 0
    method: str = ""
    # Whether the test samples have weights, and so are a whole distribution.
    test_weighted: bool = False
    # The rest is stored only under a risk measure. These three make a `RiskEstimate`.
    risk_value: float = math.nan
    risk_std: float = math.nan
    risk_skewness: float = math.nan
    # A fold keeps every cost, because CVaR over all folds is not the mean of each fold's CVaR.
    held_back_costs: tuple[float, ...] = ()
    # Points for the plot of the cost's distribution, stored only in the first replication. They
    # come from the test samples, or from the training samples if there are none.
    exceedance: tuple[tuple[float, float], ...] = ()

    @property
    def test_risk(self) -> float:
        """The test samples' value of what the objective measures: the risk, or else the mean."""
        return self.test_mean if math.isnan(self.risk_value) else self.risk_value

    @property
    def proved(self) -> bool:
        """Whether `objective` is known to be the optimum."""
        return self.status is Status.OPTIMAL and self.exact

    @property
    def open_sites(self) -> tuple[str, ...] | None:
        """A facility cell's network; None if it has no decision, or scoring that failed."""
        failed = self.decision is None or self.status is Status.FAILED
        return None if failed else tuple(self.decision or ())

    @property
    def shortfall(self) -> str:
        """Why it is not proved: its status, or that it is only a bound."""
        return "bound" if self.status is Status.OPTIMAL else str(self.status)

    @property
    def settled(self) -> bool:
        """Whether solving again could not change it."""
        return self.status not in (Status.FAILED, Status.TIME_LIMIT)

    @property
    def gap(self) -> float:
        gap = self.objective - self.bound
        return math.inf if math.isnan(gap) else gap


def scored(
    cell: Cell, costs: np.ndarray, weights: np.ndarray | None = None, risk: CVaR | None = None
) -> Cell:
    """The cell with its test statistics.

    A sample without a feasible recourse makes the mean infinite. Dropping it would hide the fault.
    """
    infeasible = int((possible(costs, weights) == math.inf).sum())
    mean, std = (math.inf, math.nan) if infeasible else estimate_mean(costs, weights)
    if risk:
        value, spread, skewness = estimate_risk(risk, costs, weights)
        cell = replace(cell, risk_value=value, risk_std=spread, risk_skewness=skewness)
    return replace(
        cell,
        test_size=len(costs),
        test_mean=mean,
        test_std=std,
        test_infeasible=infeasible,
        test_weighted=weights is not None,
    )


class CellSolver:
    """Holds every input, so that it can be sent to a worker without a shared disk."""

    def __init__(self, config: Config, problem: Problem) -> None:
        self._config, self._problem = config, problem
        self._drawn: tuple[object, tuple[Any, Any]] | None = None

    def solve(self, task: Task, on_gap: GapListener) -> Cell:
        """Never raises for a fault of one cell, which must not stop the rest."""
        cell = Cell(Status.FAILED)
        try:
            train, test = self._samples(task)
            cell = replace(cell, train_size=len(train))
            start = last_told = time.perf_counter()

            def watch(objective: float, bound: float) -> None:
                nonlocal last_told
                if time.perf_counter() - last_told >= _SECONDS_BETWEEN_GAPS:
                    last_told = time.perf_counter()
                    on_gap(task, float(objective), float(bound))

            answer = self._problem.solve(task.model, task.theta, train, watch)
            cell = replace(cell, **asdict(answer), seconds=time.perf_counter() - start)
            return self._scored(cell, task, train, test)
        except Exception as error:
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            return replace(cell, status=Status.FAILED, note=printable(str(cause)))

    def _scored(self, cell: Cell, task: Task, train: Any, test: Any) -> Cell:
        risk = self._config.measure
        plotted = risk and task.replication == 0 and task.fold is None
        if cell.decision is None or not (len(test) or plotted):
            return cell
        samples = test if len(test) else train
        costs = self._problem.costs(cell.decision, samples)
        if plotted:
            cell = replace(cell, exceedance=tuple(exceedance(costs, samples.weights)))
        if risk and task.fold is not None:
            cell = replace(cell, held_back_costs=tuple(costs.tolist()))
        return scored(cell, costs, test.weights, risk) if len(test) else cell

    def _samples(self, task: Task) -> tuple[Any, Any]:
        draw = task.replication, task.probability, task.size
        if self._drawn is None or self._drawn[0] != draw:
            self._drawn = draw, train_and_test(self._config, self._problem, *draw)
        train, test = self._drawn[1]
        validation = Validation.of(self._config)
        if task.fold is None or validation is None:
            return train, test
        seed = self._config.samples.seed
        return fold_samples(train, validation, task.fold, seed, task.replication)
