"""Say which point of which ball leaves no decision feasible, and what would keep it out."""

from dataclasses import replace

import numpy as np

from drtsp._twostage.deterministic_equivalent import one_copy_each
from drtsp._twostage.form import StandardForm
from drtsp._twostage.problem import TwoStageProblem
from drtsp.solver._options import Deadline
from drtsp.solver._outcome import Status
from drtsp.solver._program_solver import ProgramSolver

_MOST_SECONDS = 5.0
_HALVINGS = 24
_GENERAL_HINT = "If some points of the balls cannot occur, declare a support."


def explain_infeasibility(problem: TwoStageProblem, deadline: Deadline) -> str:
    """A sentence on why the problem is infeasible, from moving one parameter at a time."""
    probe = _FeasibilityProbe(problem, Deadline(min(deadline.remaining, _MOST_SECONDS)))
    counted = np.flatnonzero(problem.weights)
    for parameter in np.flatnonzero(problem.movable).tolist():
        for side, ends in zip((-1, 1), problem.boxes, strict=True):
            sample = counted[(side * ends[counted, parameter]).argmax()]
            centre, point = problem.samples[sample], problem.samples[sample].copy()
            point[parameter] = ends[sample, parameter]
            if not probe.is_infeasible(point):
                continue
            if probe.is_infeasible(centre):
                return f"No decision is feasible even at sample {sample} (counted from 0) itself."
            name = problem.form.parameters[parameter]
            constraint = probe.violated_constraint(point, parameter)
            sentence = (
                f"Around sample {sample} (counted from 0), '{name}' can reach "
                f"{point[parameter]:g}, where no decision meets {constraint}"
            )
            if problem.binary[parameter]:
                return f"{sentence}."
            limit = probe.limit(centre, point, parameter)
            support = f"({limit:g}, None)" if side < 0 else f"(None, {limit:g})"
            return f"{sentence}; if that cannot occur, declare support={support} for it."
        if probe.deadline.passed:
            break
    return _GENERAL_HINT if problem.movable.any() else ""


class _FeasibilityProbe:
    """Tests whether any decision is feasible at a single point."""

    def __init__(self, problem: TwoStageProblem, deadline: Deadline) -> None:
        form, self.deadline = problem.form, deadline
        self._form = replace(form, cost=0 * form.cost, exposure=form.exposure * 0)
        self._form.exposure.eliminate_zeros()
        self._ball = replace(problem.ball, theta=0.0)

    def is_infeasible(self, point: np.ndarray, form: StandardForm | None = None) -> bool:
        return self._status(point, form or self._form) is Status.INFEASIBLE

    def violated_constraint(self, point: np.ndarray, parameter: int) -> str:
        """A constraint with this parameter in it, without which the point would be feasible."""
        for kind in ("robust_rows", "rows"):
            rows = getattr(self._form, kind)
            for row in rows.entry_rows[rows.entry_parameters == parameter]:
                others = rows.only(np.arange(len(rows)) != row, self._form.split)
                if self._status(point, replace(self._form, **{kind: others})) is Status.OPTIMAL:
                    return f"the constraint '{rows.names[row]}'"
        return "the constraints"

    def limit(self, feasible: np.ndarray, infeasible: np.ndarray, parameter: int) -> float:
        """Bisect for the parameter's last feasible value, rounded to hide solver tolerance."""
        digits = 5 - int(np.floor(np.log10(abs(feasible - infeasible)[parameter])))
        for _ in range(_HALVINGS):
            middle = (feasible + infeasible) / 2
            if self._status(middle, self._form) is Status.OPTIMAL:
                feasible = middle
            else:
                infeasible = middle
        return round(float(feasible[parameter]), min(digits, 5)) + 0.0

    def _status(self, point: np.ndarray, form: StandardForm) -> Status:
        alone = TwoStageProblem(form, self._ball, point[None], np.ones(1))
        return ProgramSolver(one_copy_each(alone)).solve(self.deadline).status
