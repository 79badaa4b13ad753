"""The cells that a study needs, and the key under which each is stored."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from drtsp._config.choice import ChoiceConfig
from drtsp._config.schema import Config
from drtsp._risk import CVaR
from drtsp._study.problem import Problem
from drtsp._study.splits import Validation
from drtsp._study.storage.digests import digest


class Task(NamedTuple):
    """One solve. `fold` is None for a cell of the table, which trains on all training samples."""

    replication: int
    probability: float | None
    size: int | None
    model: str
    theta: float
    fold: int | None = None


class Plan(BaseModel):
    """All that is needed to find a study's stored cells without any of its input files."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")

    # What determines every cell, by config key: a setting, or the hash of parsed data.
    inputs: dict[str, str]
    replications: int
    probabilities: list[float | None]
    sizes: list[int | None]
    thetas: list[float]
    # Each model's effective radius at θ = 0, and then at each of `thetas`.
    radii: dict[str, list[float]]
    choice: ChoiceConfig
    validation: Validation | None
    confidence: float
    risk: CVaR | None = None

    @property
    def folds(self) -> range:
        return range((self.validation.folds or 1) if self.validation else 0)

    def sweeps(self) -> Iterator[tuple[float | None, int | None, str]]:
        return itertools.product(self.probabilities, self.sizes, self.radii)

    def tasks(self) -> Iterator[Task]:
        """Every solve once: radii that give a model the same problem share one."""
        for replication, sweep in itertools.product(range(self.replications), self.sweeps()):
            for fold in (None, *self.folds):
                # Replications are compared with the sample average, even if 0 is off the grid.
                sample_average = [0.0] if fold is None and self.replications > 1 else []
                radii = self._radius[sweep[2]]
                first_theta = {
                    radii[theta]: theta for theta in reversed(sample_average + self.thetas)
                }
                for theta in sorted(first_theta.values()):
                    yield Task(replication, *sweep, theta, fold)

    def key(self, task: Task) -> str:
        """Stored folders depend on this: change it only with the folder's format."""
        fold = None if task.fold is None else (self.validation, task.fold)
        cell = task.replication, task.probability, task.size, task.model
        return digest([self._inputs_digest, cell, self._radius[task.model][task.theta], fold])[:32]

    def changes_since(self, old: "Plan") -> list[str]:
        """The config keys whose change does more than add cells to the old study."""
        keys = sorted({*self.inputs, *old.inputs})
        kept = {key: self.inputs.get(key) == old.inputs.get(key) for key in keys}
        grid = {
            "replications": old.replications <= self.replications,
            "samples.disruption_probability": set(old.probabilities) <= set(self.probabilities),
            "samples.train": set(old.sizes) <= set(self.sizes),
            "theta": set(old.thetas) <= set(self.thetas),
            "models": set(old.radii) <= set(self.radii),
            "choose_theta": (old.choice, old.validation) == (self.choice, self.validation),
            "confidence": old.confidence == self.confidence,
        }
        return list(dict.fromkeys(key for key, same in (*kept.items(), *grid.items()) if not same))

    @cached_property
    def _inputs_digest(self) -> str:
        return digest(self.inputs)

    @cached_property
    def _radius(self) -> dict[str, dict[float, float]]:
        return {
            model: dict(zip([0.0, *self.thetas], radii, strict=True))
            for model, radii in self.radii.items()
        }


def make_plan(config: Config, problem: Problem) -> Plan:
    return Plan(
        inputs=_inputs(config, problem),
        replications=config.replications,
        probabilities=list(problem.probabilities),
        sizes=config.samples.train_sizes(),
        thetas=config.theta,
        radii={
            model: [problem.effective_radius(model, theta) for theta in (0.0, *config.theta)]
            for model in problem.models
        },
        choice=config.choose_theta,
        validation=Validation.of(config),
        confidence=config.confidence,
        risk=config.measure,
    )


def _inputs(config: Config, problem: Problem) -> dict[str, str]:
    """What determines the cells, by config key. A proved cell does not depend on the time limit."""
    samples = config.samples
    settings: dict[str, Any] = {
        "samples.seed": samples.seed,
        "samples.test": samples.draws("test"),
        "samples.test_share": samples.test_share and (samples.test_share, samples.split),
        "samples.demand": getattr(samples.demand, "uniform", samples.demand),
        "norm": config.norm,
        "support": (config.support.availability, config.support.demand),
        "method": config.method,
        "solver.name": config.solver.name,
        "solver.gap": config.solver.gap,
    }
    # These are hashed only when set, so that cells of release 0.1 keep their keys.
    if risk := config.measure:
        settings["risk"] = risk.level, risk.weight
    if config.solver.options:
        settings["solver.options"] = sorted(config.solver.options.items())
    inputs = {key: str(value) for key, value in settings.items()}
    for key, data in problem.fingerprint().items():
        inputs[key] = f"sha256:{digest([settings.get(key), data])}"
    return inputs
