"""What the entry points return, in the sense and the units of the model's own objective."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from drtsp.solver._outcome import Status

# How many names or values a notebook shows.
_MOST_SHOWN = 8


class _WithRecourse:
    """Adds `recourse`. It is not a dataclass field, so `==` and `asdict` do not compute it."""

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
    """The answer of `solve` and `solve_piecewise`.

    bound ≤ optimum ≤ objective when minimising, and the reverse when maximising. An end that is not
    known is infinite.

    Attributes:
        status: how the solve ended. "optimal" says only that the method ran to its end, which may
            leave a gap.
        objective: the decision's worst-case expected value, or risk, is no worse than this.
        bound: no decision has a better worst case than this.
        exact: whether a theorem or a closed gap shows `objective` to be the optimum.
        formulation: which reformulation was used, and the theorem that applies or the condition
            that fails.
        decision: the first-stage values by name, or None if none was found.
        recourse: a DataFrame of a cheapest recourse at each sample, computed on first use.

    Examples:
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

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        lines = [str(self)]
        if self.decision:
            nonzero = [f"{name} = {value:.8g}" for name, value in self.decision.items() if value]
            others = "; the rest are 0" * (len(nonzero) < len(self.decision))
            lines.append(f"Decision: {_first_few(nonzero) + others if nonzero else 'all 0'}")
        printer.text("\n".join(lines))


@dataclass(frozen=True, eq=False)
class WorstCase(_WithRecourse):
    """The answer of `worst_case`: a distribution with sample j's weight on row j of `points`.

    Attributes:
        status: how the search ended.
        objective: no distribution in the ball does worse than this.
        bound: the mean, or the risk, of `costs`, which this distribution attains.
        exact: whether `objective` and `bound` meet, so that this distribution is the worst.
        parameters: the names of the columns of `points`.
        points: an (N, m) array, whose row j is within the radius of sample j.
        costs: the (N,) values of the model's objective at the points. A sample of weight 0 stays
            where it is, and has NaN.
        infeasible: the rows of `points` at which the decision has no feasible recourse.
        recourse: a DataFrame of a cheapest recourse at each point, computed on first use.

    Examples:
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

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        verdict = "exact" if self.exact else f"not exact, {self.bound:.8g} attained"
        printer.text(
            f"{self.status}: worst case {self.objective:.8g}, {verdict}\n"
            f"One point for each sample ({len(self.points)}), in the parameters: "
            f"{_first_few(self.parameters) or 'none'}{_infeasible_line(self.infeasible)}"
        )


@dataclass(frozen=True, eq=False)
class Evaluation(_WithRecourse):
    """The answer of `evaluate`: what a decision costs on test samples.

    Attributes:
        mean: the weighted mean of `costs`.
        ci_low: the lower end of Student's t interval for the mean. It is NaN for a single sample,
            unequal weights or an infinite cost.
        ci_high: the upper end of that interval.
        costs: the (N,) values of the model's objective, infinite where there is no feasible
            recourse.
        infeasible: the samples without a feasible recourse, counted from 0.
        risk: the value of the risk measure, which is the mean unless another was given.
        recourse: a DataFrame of a cheapest recourse at each sample, computed on first use.

    Examples:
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

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        count = len(self.costs)
        summary = f"mean {self.mean:.8g} over {count} sample{'s' * (count != 1)}"
        if not math.isnan(self.ci_low):
            summary += f", confidence interval {self.ci_low:.8g} to {self.ci_high:.8g}"
        if math.isfinite(self.risk) and not math.isclose(self.risk, self.mean, abs_tol=1e-12):
            summary += f", risk {self.risk:.8g}"
        printer.text(summary + _infeasible_line(self.infeasible))


def _first_few(items: Sequence[object]) -> str:
    more = len(items) - _MOST_SHOWN
    return ", ".join(map(str, items[:_MOST_SHOWN])) + f" and {more} more" * (more > 0)


def _infeasible_line(rows: list[int]) -> str:
    return f"\nNo feasible recourse in rows (counted from 0): {_first_few(rows)}" if rows else ""
