"""Run the Python file that a config names, and keep only its standard form and its draws."""

import sys
import traceback
import types
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from drtsp._config.general import ParameterConfig, PythonInstanceConfig
from drtsp._config.schema import Config
from drtsp._errors import InputError, warn
from drtsp._readers.limits import MAX_CELLS
from drtsp._study.problem import Role
from drtsp._study.seeds import stream
from drtsp._twostage.form import StandardForm
from drtsp._twostage.modelling.declaration import distinct_names
from drtsp._twostage.modelling.extraction import extract, first_stage_variables
from drtsp._twostage.modelling.parameters import Continuous, Member, members_of, observed

_MODULE = "drtsp_user_model"


@dataclass(frozen=True)
class StoredDraws:
    """Samples drawn in advance, because a worker has none of the user's code.

    `probe` is a draw with a fixed seed. Its hash shows when the user has changed the sampler.
    """

    samples: dict[tuple[Role, int], np.ndarray]
    probe: np.ndarray | None

    def take(self, role: Role, replication: int, size: int) -> np.ndarray:
        if len(stored := self.samples.get((role, replication), ())) < size:
            raise InputError(
                f"the config draws no {size} {role} samples for replication {replication}; "
                f"raise replications or samples.{role}"
            )
        return np.asarray(stored)[:size]

    def fingerprint(self) -> object:
        return self.probe


def read_python_model(
    settings: PythonInstanceConfig, config: Config
) -> tuple[StandardForm, list[ParameterConfig], StoredDraws]:
    with _user_code(settings.python) as namespace:
        model = _named(namespace, settings.model, "model")
        if callable(model) and not hasattr(model, "component_data_objects"):
            model = model()
        first_stage_variables(model, [])
        first_stage = [_component(model, name, "first_stage") for name in settings.first_stage]
        parameters = {name: _component(model, name, "uncertain") for name in settings.uncertain}
        groups = {name: members_of(parameter) for name, parameter in parameters.items()}
        variables = first_stage_variables(model, first_stage)
        form = extract(model, variables, distinct_names(list(groups.values())))
        owners = np.array([name for name, members in groups.items() for _ in members])
        for name in groups:
            if not form.in_use[owners == name].any():
                warn(f"{settings.python}: '{name}' is in no active constraint or objective")
        draws = _draws(namespace, settings, config, parameters, groups)
    return form, [settings.uncertain[name] for name in owners], draws


def _draws(
    namespace: Mapping[str, Any],
    settings: PythonInstanceConfig,
    config: Config,
    parameters: Mapping[str, Any],
    groups: Mapping[str, list[Member]],
) -> StoredDraws:
    roles: list[Role] = [role for role in ("train", "test") if config.samples.draws(role)]
    if not roles:
        return StoredDraws({}, None)
    if settings.sampler is None:
        raise InputError(
            f"samples.{roles[0]} should name a file, or instance.sampler a function that draws them"
        )
    sampler = _named(namespace, settings.sampler, "sampler")
    width = sum(map(len, groups.values()))
    if width * config.replications * sum(map(config.samples.draws, roles)) > MAX_CELLS:
        raise InputError(f"all replications together draw more than {MAX_CELLS:,} values")

    def draw(random: np.random.Generator, count: int) -> np.ndarray:
        drawn, tables = sampler(random, count), []
        for name, parameter in parameters.items():
            if not isinstance(drawn, Mapping) or name not in drawn:
                raise InputError(f"{settings.sampler} should return a dict with the key '{name}'")
            tables.append(observed(Continuous(parameter, drawn[name]))[1])
            if tables[-1].shape != (shape := (count, len(groups[name]))):
                raise InputError(
                    f"{settings.sampler} gave '{name}' the shape {tables[-1].shape}, not {shape}"
                )
        return np.hstack(tables)

    seed = config.samples.seed
    samples = {
        (role, replication): draw(
            stream(seed, replication, role, "parameters"), config.samples.draws(role)
        )
        for role in roles
        for replication in range(config.replications)
    }
    return StoredDraws(samples, draw(stream(0, 0, "train", "parameters"), 200))


def _named(namespace: Mapping[str, Any], name: str, key: str) -> Any:
    if name not in namespace:
        raise InputError(f"the file defines no '{name}'; set instance.{key} to the right name")
    return namespace[name]


def _component(model: Any, name: str, key: str) -> Any:
    try:
        component = model.find_component(name)
    except (OSError, ValueError, KeyError, TypeError):
        component = None
    if component is None:
        raise InputError(f"instance.{key} has '{name}', which is not a component of the model")
    return component


@contextmanager
def _user_code(path: Path) -> Iterator[dict[str, Any]]:
    """Run the file, and yield its namespace.

    It can import its neighbours, and what it prints goes to standard error.
    """
    module = sys.modules[_MODULE] = types.ModuleType(_MODULE)
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
            yield vars(module)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f", line {lines[-1]}" if lines else ""
        cause = " ".join(str(error).split())
        raise InputError(f"{path}{place}: {type(error).__name__}: {cause}") from None
    finally:
        sys.path.remove(str(path.parent))
        del sys.modules[_MODULE]
