"""Facility location behind the study's interface."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from drtsp import facility
from drtsp.config.schema import Config
from drtsp.facility.models import MODELS
from drtsp.facility.solving import ball_for, check_literal_size, check_training_samples
from drtsp.solver.options import SolverOptions
from drtsp.solver.outcome import Watcher
from drtsp.study.facility_draws import facility_samples
from drtsp.study.facility_inputs import read_inputs
from drtsp.study.problem import Answer, Decision, Role


class FacilityProblem:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.inputs = read_inputs(config)
        self.instance = self.inputs.instance
        self.models = [str(model) for model in config.models]
        self.support = facility.Support(
            availability=config.support.availability is not None,
            demand=config.support.demand or (-math.inf, math.inf),
        )
        self._refuse_what_no_cell_could_solve()

    @property
    def probabilities(self) -> Sequence[float | None]:
        settings = self._config.samples
        drawn = any(isinstance(size, int) and size for size in (settings.train, settings.test))
        return list(dict.fromkeys(settings.disruption_probability)) if drawn else [None]

    def samples(self, role: Role, replication: int, probability: float | None) -> facility.Samples:
        return facility_samples(self.inputs, self._config.samples, role, replication, probability)

    def effective_radius(self, model: str, theta: float) -> float:
        ball = ball_for(int(model), theta, self._config.norm, self.support)
        return MODELS[int(model)].effective_radius(self.instance, ball)

    def solve(
        self, model: str, theta: float, train: facility.Samples, watch: Watcher | None = None
    ) -> Answer:
        solution = facility.solve(
            int(model),
            self.instance,
            train,
            theta,
            norm=self._config.norm,
            support=self.support,
            method=self._config.method,
            solver=SolverOptions(**self._config.solver.model_dump()),
            watch=watch,
        )
        found = math.isfinite(solution.objective)
        decision = dict.fromkeys(solution.open_sites, 1.0) if found else None
        return Answer(solution.status, solution.objective, solution.bound, decision, solution.note)

    def costs(self, decision: Decision, samples: facility.Samples) -> np.ndarray:
        return facility.realised_costs(self.instance, samples, decision)

    def build(self, model: str, theta: float, train: facility.Samples) -> Any:
        return facility.build(
            int(model), self.instance, train, theta, norm=self._config.norm, support=self.support
        )

    def _refuse_what_no_cell_could_solve(self) -> None:
        config = self._config
        train = self.samples("train", 0, self.probabilities[0])
        check_training_samples(self.instance, train, self.support)
        if config.method == "literal":
            for model in config.models:
                ball = ball_for(model, max(config.theta), config.norm, self.support)
                check_literal_size(model, self.instance, len(train), ball)
