"""A general two-stage problem behind the study's interface.

A study speaks of costs, so the objective of a model that maximises is negated throughout.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from drtsp._config.general import GeneralInstanceConfig
from drtsp._config.schema import Config
from drtsp._errors import InputError, warn
from drtsp._norms import flip_budget
from drtsp._study.general.inputs import ROLES, Points, read_general_inputs
from drtsp._study.problem import Answer, Decision, Role
from drtsp._twostage.assessment import check_decision, realised_costs, worst_case_of
from drtsp._twostage.choice import choose
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.solving import pyomo_form, solve_problem
from drtsp.solver._options import SolverOptions
from drtsp.solver._outcome import Watcher

_NEGATED = "The model maximises, so its values are negated and read as costs."


class GeneralProblem:
    models = ("general",)
    probabilities = (None,)

    def __init__(self, config: Config) -> None:
        assert isinstance(config.instance, GeneralInstanceConfig)
        self._config, self._integral = config, config.instance.integral
        self._norm = config.norm or math.inf
        self._inputs = inputs = read_general_inputs(config)
        self.left_out = inputs.left_out
        self._negated = inputs.form.unit < 0
        self._form = replace(inputs.form, unit=abs(inputs.form.unit))
        for replication in range(config.replications):
            for role in ROLES:
                drawn = self.samples(role, replication, None).values
                try:
                    inputs.support.check(drawn, self._form.parameters, limits=role == "train")
                except InputError as error:
                    raise InputError(f"samples.{role}, as drawn: {error}") from None

    def fingerprint(self) -> Mapping[str, object]:
        inputs = self._inputs
        instance = [inputs.form, inputs.support, self._integral, inputs.draws.fingerprint()]
        # Absent weights are left out of a cell's key, so that older keys stay valid.
        files = {
            f"samples.{role}": rows.values if rows.weights is None else rows
            for role, rows in inputs.observed.items()
        }
        return {"instance": instance, **files}

    def describe(self) -> list[tuple[str, str]]:
        form, binary = self._form, int(self._inputs.support.binary.sum())
        theta, first = max(self._config.theta), form.first
        choice = choose(self._problem(theta, self.samples("train", 0, None)))
        first_rows = len(form.first_rows) + len(form.robust_rows)
        return [
            (
                "First stage",
                f"{len(first)} variables ({first.integer.sum()} integer), {first_rows} constraints",
            ),
            ("Recourse", f"{len(form.recourse)} variables, {len(form.rows)} constraints"),
            (
                "Uncertain",
                f"{len(form.parameters)} parameters ({binary} binary): {form.in_objective.sum()} "
                f"in the objective, {form.in_rows.sum()} in the recourse constraints",
            ),
            ("Objective", _NEGATED if self._negated else "minimised"),
            (f"At θ = {theta:g}", str(choice)),
            *(("Rows", sentence) for sentence in self.left_out),
        ]

    def samples(
        self, role: Role, replication: int, probability: float | None, size: int | None = None
    ) -> Points:
        if role in self._inputs.observed:
            return self._inputs.observed[role]
        size = self._config.samples.draws(role) if size is None else size
        if size == 0:
            return Points(np.zeros((0, len(self._form.parameters))))
        return Points(self._inputs.draws.take(role, replication, size))

    def sample_table(self, samples: Points) -> tuple[Sequence[str], np.ndarray]:
        return self._form.parameters, samples.values

    def effective_radius(self, model: str, theta: float) -> float:
        if not self._inputs.support.binary.all():
            return theta
        return float(flip_budget(theta, self._norm, len(self._form.parameters)))

    def solve(
        self, model: str, theta: float, train: Points, watch: Watcher | None = None
    ) -> Answer:
        options = SolverOptions(**self._config.solver.model_dump())
        result = solve_problem(self._problem(theta, train), self._config.method, options, watch)
        label, _, reason = result.formulation.partition(": ")
        notes = [f"{label} is {reason}"] * (not result.exact) + [_NEGATED] * self._negated
        objective, bound = (
            end if math.isfinite(end) else math.nan for end in (result.objective, result.bound)
        )
        note = " ".join(notes)
        # The sentences after the theorem's say how it was solved. An inexact cell's note has them.
        method = reason.partition(". ")[2] if result.exact else ""
        return Answer(
            result.status, objective, bound, result.decision, note, result.exact, label, method
        )

    def checked_decision(self, values: Mapping[str, float]) -> Decision:
        decision = dict.fromkeys(self._form.first.names, 0.0)
        for name in values:
            if name not in decision:
                raise InputError(f"'{name}' is not a first-stage variable")
        decision.update(values)
        check_decision(self._form, self._vector(decision))
        return decision

    def costs(self, decision: Decision, samples: Points) -> np.ndarray:
        return realised_costs(self._form, self._vector(decision), samples.values) * self._form.unit

    def worst_samples(self, model: str, theta: float, train: Points, decision: Decision) -> Points:
        limit = self._config.solver.time_limit
        worst = worst_case_of(self._problem(theta, train), self._vector(decision), limit)
        if not worst.exact:
            how = "by the risk measure" if self._config.measure else "on average"
            warn(
                f"these samples cost {worst.bound:.8g} {how}, and are the worst found; "
                f"the worst case is only proved to cost at most {worst.objective:.8g}"
            )
        return Points(worst.points, train.weights)

    def build(self, model: str, theta: float, train: Points) -> Any:
        built = pyomo_form(self._problem(theta, train))
        if hasattr(built, "cone") and self._norm != 2:
            raise InputError(f"no LP or MPS file can hold the cones of the {self._norm:g}-norm")
        return built

    def _problem(self, theta: float, train: Points) -> TwoStageProblem:
        ball = self._inputs.support, train.values, theta, self._norm
        problem = TwoStageProblem.of(self._form, *ball, train.weights, self._config.measure)
        return replace(problem, integral=self._integral)

    def _vector(self, decision: Decision) -> np.ndarray:
        return np.array([decision.get(name, 0.0) for name in self._form.first.names])
