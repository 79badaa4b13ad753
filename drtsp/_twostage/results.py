"""What the entry points return, in the sense and the units of the model's own objective."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from drtsp.solver._outcome import Status


class _WithRecourse:
    """These are no fields, so a result still compares and converts by its numbers alone."""

    _make_recourse: Callable[[], Any] | None = None
    _remark = ""

    @cached_property
    def recourse(self) -> Any:
        """A DataFrame with a row for each sample and a column for each recourse variable.

        It holds a cheapest recourse, or NaN where there is none, and is computed on first use.
        It is None without a decision.
        """
        return self._make_recourse() if self._make_recourse else None


def attach_recourse(result: _WithRecourse, make: Callable[[], Any], remark: str = "") -> None:
    vars(result).update(_make_recourse=make, _remark=remark)


@dataclass(frozen=True)
class Result(_WithRecourse):
    """The answer of `solve`.

    The decision is guaranteed a worst-case expected value no worse than `objective`, and none is
    better than `bound`. So bound ≤ optimum ≤ objective when minimising, and the reverse when
    maximising. An end that is not known is infinite. `exact` says that a theorem or a closed gap
    shows `objective` to be the optimum; an `optimal` status alone says only that the method ran
    to its end. `decision` has the first-stage values by name, or is None. `recourse` has its
    recourse at each sample.

    >>> import drtsp, pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price, model.buy = pyo.Param(mutable=True), pyo.Var(bounds=(1, 2), initialize=1)
    >>> model.cost = pyo.Objective(expr=model.price * model.buy)
    >>> price = drtsp.Continuous(model.price, [2, 4])
    >>> result = drtsp.solve(model, [model.buy], [price], theta=1)
    >>> round(result.objective, 6), result.exact, result.decision
    (4.0, True, {'buy': 1.0})
    """

    status: Status
    objective: float
    bound: float
    exact: bool
    formulation: str
    decision: dict[str, float] | None = field(repr=False)

    def __str__(self) -> str:
        verdict = "exact" if self.exact else f"not exact, bound {self.bound:.8g}"
        if self.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return f"{self.status}\n{self.formulation}"
        summary = f"{self.status}: objective {self.objective:.8g}, {verdict}"
        return f"{summary}\n{self.formulation}\n{self._remark}".rstrip()


@dataclass(frozen=True, eq=False)
class WorstCase(_WithRecourse):
    """The answer of `worst_case`: a distribution with sample j's weight on row j of `points`.

    Row j of the (N, m) `points` is within the radius of sample j, and `parameters` names the
    columns. The (N,) `costs` are the objective's values there, and `bound` is their mean or
    risk. No distribution in the ball does worse than `objective`; `exact` says that the two meet.
    `infeasible` lists the rows at which the decision has no recourse.

    >>> import drtsp, pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price, model.buy = pyo.Param(mutable=True), pyo.Var(bounds=(1, 2), initialize=1)
    >>> model.cost = pyo.Objective(expr=model.price * model.buy)
    >>> price = drtsp.Continuous(model.price, [2, 4])
    >>> drtsp.worst_case(model, [model.buy], [price], theta=1).points.tolist()
    [[3.0], [5.0]]
    """

    status: Status
    objective: float
    bound: float
    exact: bool
    parameters: list[str] = field(repr=False)
    points: np.ndarray = field(repr=False)
    costs: np.ndarray = field(repr=False)
    infeasible: list[int]


@dataclass(frozen=True, eq=False)
class Evaluation(_WithRecourse):
    """The answer of `evaluate`: the (N,) `costs`, their mean and its Student's t interval.

    `infeasible` lists the samples without a recourse. Each has an infinite cost, so that the
    mean is infinite and the interval NaN. Unequal weights also leave the interval NaN. `risk` is
    the value of the risk measure, which is the mean unless another was given.

    >>> import drtsp, pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price, model.buy = pyo.Param(mutable=True), pyo.Var(bounds=(1, 2), initialize=1)
    >>> model.cost = pyo.Objective(expr=model.price * model.buy)
    >>> price = drtsp.Continuous(model.price, [2, 4])
    >>> drtsp.evaluate(model, [model.buy], [price]).costs.tolist()
    [2.0, 4.0]
    """

    mean: float
    ci_low: float
    ci_high: float
    costs: np.ndarray = field(repr=False)
    infeasible: list[int]
    risk: float = field(default=math.nan, repr=False)
