"""Facility location behind the study's interface."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from drtsp import facility
from drtsp._config.schema import Config
from drtsp._errors import InputError, warn
from drtsp._study.facility.draws import FacilitySampler
from drtsp._study.facility.geography import Geography
from drtsp._study.facility.inputs import read_inputs
from drtsp._study.problem import Answer, Decision, Role
from drtsp.facility._instance import site_mask
from drtsp.facility._literal import check_literal_size, check_literal_solver
from drtsp.facility._models import MODELS
from drtsp.facility._no_effect import unused_arguments, unused_solver_settings
from drtsp.facility._rules import Rules, conflict
from drtsp.facility._solving import ball_for, check_model, check_training_samples
from drtsp.solver._options import SolverOptions
from drtsp.solver._outcome import Watcher

# These are hashed into every cell's key. Any other field is hashed only if it differs from its
# default, so that stored cells keep their keys.
_KEYED_FIELDS = (
    "sites",
    "customers",
    "fixed_cost",
    "unit_cost",
    "emergency_cost",
    "can_fail",
    "demand_scale",
)


class FacilityProblem:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.inputs = read_inputs(config)
        self.instance, self.left_out = self.inputs.instance, self.inputs.left_out
        self.rules, self.baseline = self.inputs.rules, self.inputs.baseline
        self._sampler = FacilitySampler(self.inputs, config.samples)
        self.probabilities = self._sampler.probabilities
        self.models = [str(model) for model in config.models]
        self.support = facility.Support(
            availability=config.support.availability is not None,
            demand=config.support.demand or (-math.inf, math.inf),
        )
        self._solver = SolverOptions(**config.solver.model_dump())
        self._warn_of_unused_keys()
        if config.method == "auto":
            self._solver = replace(self._solver, name="highs", options={})
        train = self.samples("train", 0, self.probabilities[0])
        self._refuse_what_no_cell_could_solve(train)
        self._warn_if_short_of_capacity(train)
        self.conflict = conflict(self.instance, self.rules)
        if self.conflict:
            warn(self.conflict)

    def fingerprint(self) -> Mapping[str, object]:
        instance = {name: getattr(self.instance, name) for name in _KEYED_FIELDS}
        parts = {"instance": instance, **self._sampler.fingerprint()}
        if np.isfinite(self.instance.capacity).any():
            parts["instance.capacity"] = self.instance.capacity
        if self.rules != Rules():
            parts["rules"] = self.rules
        if self._config.fixed_demand != "mean":
            parts["fixed_demand"] = self._config.fixed_demand
        return parts

    def samples(
        self, role: Role, replication: int, probability: float | None, size: int | None = None
    ) -> facility.Samples:
        return self._sampler.samples(role, replication, probability, size)

    def sample_table(self, samples: facility.Samples) -> tuple[Sequence[str], np.ndarray]:
        header = [f"up_{site}" for site in self.instance.sites]
        header += [f"demand_{customer}" for customer in self.instance.customers]
        return header, np.hstack([samples.up, samples.demand])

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
            **self._ball_arguments(model),
            rules=self.rules,
            risk=self._config.measure,
            method=self._config.method,
            solver=self._solver,
            watch=watch if self._config.method == "auto" else None,
        )
        found = math.isfinite(solution.objective)
        decision = dict.fromkeys(solution.open_sites, 1.0) if found else None
        return Answer(
            solution.status,
            solution.objective,
            solution.bound,
            decision,
            solution.note,
            formulation=f"Model ({model})",
        )

    def checked_decision(self, values: Mapping[str, float]) -> Decision:
        for site, value in values.items():
            if value not in (0, 1):
                raise InputError(f"site {site!r} is open (1) or closed (0), not {value:g}")
        site_mask(self.instance, values)
        return {site: 1.0 for site in self.instance.sites if values.get(site)}

    def costs(self, decision: Decision, samples: facility.Samples) -> np.ndarray:
        return facility.realised_costs(self.instance, samples, decision)

    def worst_samples(
        self, model: str, theta: float, train: facility.Samples, decision: Decision
    ) -> facility.Samples:
        ball = self._ball_arguments(model)
        return facility.worst_case(int(model), self.instance, train, theta, decision, **ball)

    def build(self, model: str, theta: float, train: facility.Samples) -> Any:
        ball, risk = self._ball_arguments(model), self._config.measure
        return facility.build(
            int(model), self.instance, train, theta, rules=self.rules, risk=risk, **ball
        )

    def geography(self) -> Geography | None:
        instance = self.instance
        if instance.site_points is None or instance.customer_points is None:
            return None
        return Geography(
            instance.site_points,
            instance.customer_points,
            instance.unit_cost,
            instance.emergency_cost,
            self.inputs.geographic,
        )

    def _unused_keys(self, model: str) -> dict[str, str]:
        norm, demand = self._config.norm, self._config.fixed_demand
        return unused_arguments(int(model), norm=norm, support=self.support, fixed_demand=demand)

    def _ball_arguments(self, model: str) -> dict[str, Any]:
        """The settings that this model uses. Others may be meant for another of the models."""
        unused, default = self._unused_keys(model), facility.Support()
        support = {
            part: getattr(default, part) for part in vars(default) if f"support.{part}" in unused
        }
        given = {
            "norm": self._config.norm,
            "support": replace(self.support, **support),
            "fixed_demand": self._config.fixed_demand,
        }
        return {name: value for name, value in given.items() if name not in unused}

    def _warn_of_unused_keys(self) -> None:
        by_model = [self._unused_keys(model) for model in self.models]
        for key in by_model[0]:
            if all(key in unused for unused in by_model):
                warn(f"{key} has no effect: {'; '.join(unused[key] for unused in by_model)}")
        for key, reason in unused_solver_settings(self._config.method, self._solver).items():
            warn(f"solver.{key} has no effect: {reason}")

    def _refuse_what_no_cell_could_solve(self, train: facility.Samples) -> None:
        config = self._config
        check_training_samples(self.instance, train, self.support)
        for model in config.models:
            ball = ball_for(model, max(config.theta), config.norm, self.support)
            check_model(model, self.instance, train, ball)
            if config.method == "literal":
                check_literal_size(model, self.instance, len(train), ball)
                check_literal_solver(model, ball, config.solver.name)

    def _warn_if_short_of_capacity(self, train: facility.Samples) -> None:
        allowed = ~site_mask(self.instance, self.rules.excluded)
        capacity, demand = self.instance.capacity[allowed].sum(), train.demand.sum(axis=1)
        if allowed.any() and (short := demand > capacity * (1 + 1e-9)).any():
            warn(
                f"all sites that may be built can ship {capacity:,.10g}, but demand is higher in "
                f"{short.sum():,} of {len(train):,} training samples, up to {demand.max():,.7g}; "
                "the rest costs the emergency cost. Are both in the same unit, for the same time?"
            )
