"""Read what a general config names: the model, its samples, and a way to draw more."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from drtsp._config.files import SamplesFile, TableFile
from drtsp._config.general import ParameterConfig, PythonInstanceConfig, SmpsInstanceConfig
from drtsp._config.schema import Config
from drtsp._errors import InputError, warn
from drtsp._readers.limits import MAX_CELLS
from drtsp._readers.smps.problem import read_smps
from drtsp._readers.smps.stoch import Distribution
from drtsp._readers.tables.reading import reading_of
from drtsp._readers.tables.table import Table, read_table
from drtsp._readers.tables.weights import read_weights
from drtsp._study.problem import Role
from drtsp._study.seeds import stream
from drtsp._twostage.ball import ParameterSupport
from drtsp._twostage.form import StandardForm

ROLES: tuple[Role, ...] = ("train", "test")
MAX_SCENARIOS = 100_000
# Up to this many, a user who draws may well have meant to take them all.
_FEW_SCENARIOS = 1_000


@dataclass(frozen=True)
class Points:
    """(N, m) samples, and their (N,) weights if they have any."""

    values: np.ndarray
    weights: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice | np.ndarray) -> "Points":
        return Points(self.values[rows], None if self.weights is None else self.weights[rows])


class Draws(Protocol):
    def take(self, role: Role, replication: int, size: int) -> np.ndarray: ...

    def fingerprint(self) -> object: ...


@dataclass(frozen=True)
class GeneralInputs:
    """All that the files say, so that nothing later needs a disk or the user's code."""

    form: StandardForm
    support: ParameterSupport
    observed: dict[Role, Points]
    draws: Draws
    left_out: list[str]


@dataclass(frozen=True)
class SmpsDraws:
    distribution: Distribution
    seed: int

    def take(self, role: Role, replication: int, size: int) -> np.ndarray:
        return self.distribution.draw(stream(self.seed, replication, role, "parameters"), size)

    def fingerprint(self) -> object:
        return self.distribution


def read_general_inputs(config: Config) -> GeneralInputs:
    settings = config.instance
    draws: Draws
    observed: dict[Role, Points] = {}
    if isinstance(settings, SmpsInstanceConfig):
        assert settings.time and settings.stoch
        form, distribution = read_smps(settings.smps, settings.time, settings.stoch)
        config.samples.refuse_oversized_draws(len(form.parameters))
        kinds = [settings.uncertain] * len(form.parameters)
        draws = SmpsDraws(distribution, config.samples.seed)
        for role in ROLES:
            if getattr(config.samples, role) == "all":
                observed[role] = _all_scenarios(distribution, role, settings.stoch)
        drawn = config.samples.draws("train")
        if drawn and (count := distribution.count()) <= max(
            _FEW_SCENARIOS, min(drawn, MAX_SCENARIOS)
        ):
            warn(
                f"{settings.stoch} has {count:,} scenarios, and {drawn:,} samples are drawn from "
                "them; set samples.train to all to take each once, with its probability"
            )
    else:
        from drtsp._study.general.python import read_python_model

        assert isinstance(settings, PythonInstanceConfig)
        form, kinds, draws = read_python_model(settings, config)
    support = _support(kinds)
    left_out: list[str] = []
    for role in ROLES:
        if isinstance(file := getattr(config.samples, role), SamplesFile):
            observed[role], sentences = _read_samples(file, role, form, support)
            left_out += sentences
    return GeneralInputs(form, support, observed, draws, list(dict.fromkeys(left_out)))


def _all_scenarios(distribution: Distribution, role: Role, path: Path) -> Points:
    count, most = distribution.count(), min(MAX_SCENARIOS, MAX_CELLS // len(distribution.entries))
    if count <= most:
        return Points(*distribution.scenarios())
    if any(factor.law != "DISCRETE" for factor in distribution.factors):
        cause = "a continuous distribution"
    else:
        size = f"{count:,}" if count < 1e15 else "over 1e15"
        cause = f"{size} scenarios, more than the limit of {most:,}"
    raise InputError(f"samples.{role} is all, but {path} has {cause}; give a number to draw")


def _support(kinds: list[ParameterConfig]) -> ParameterSupport:
    binary = np.array([kind.kind == "binary" for kind in kinds])
    lower = [-math.inf if kind.support[0] is None else kind.support[0] for kind in kinds]
    upper = [math.inf if kind.support[1] is None else kind.support[1] for kind in kinds]
    scale = np.array([math.nan if kind.scale == "std" else kind.scale for kind in kinds])
    return ParameterSupport(
        binary, np.where(binary, 0.0, lower), np.where(binary, 1.0, upper), scale
    )


def _read_samples(
    file: SamplesFile, role: Role, form: StandardForm, support: ParameterSupport
) -> tuple[Points, list[str]]:
    """The samples, and a sentence for each reason that rows were left out."""
    key = f"samples.{role}"
    for setting in file.model_fields_set - {*TableFile.model_fields, "weights"}:
        raise InputError(
            f"{key}.{setting} is for facility location; a general problem's file has one row for "
            "each observation"
        )
    table = read_table(file.source(key), form.parameters)
    table.check_mapping(form.parameters)
    points = table.read(lambda: _points(table, file, role, form, support))
    return points, reading_of(table).left_out


def _points(
    table: Table, file: SamplesFile, role: Role, form: StandardForm, support: ParameterSupport
) -> Points:
    positions = np.array([table.require(name) for name in form.parameters])
    for position in np.flatnonzero(np.bincount(positions) > 1):
        names = " and ".join(
            repr(form.parameters[at]) for at in np.flatnonzero(positions == position)
        )
        raise table.header_error(f"{names} need a column each, named exactly so")
    samples, binary = np.empty((len(table), len(positions))), support.binary
    if binary.any():
        samples[:, binary] = table.flags(positions[binary].tolist())
    if not binary.all():
        samples[:, ~binary] = table.matrix(positions[~binary].tolist(), -1e14, 1e14)
    table.used |= dict(zip(positions.tolist(), form.parameters, strict=True))
    weights = read_weights(table, file.weights)
    # Only training samples must lie in the support. Test samples may show it to be wrong.
    outside = (role == "train") & ((samples < support.lower) | (samples > support.upper))
    for row, at in np.argwhere(outside):
        raise table.error(row, int(positions[at]), f"{samples[row, at]:g} is outside the support")
    return Points(samples, weights)
