"""The problem that a config describes."""

from collections.abc import Sequence
from typing import TypeVar

from drtsp._config.loading import ConfigSource, load_config
from drtsp._config.overrides import ConfigOverrides
from drtsp._config.schema import Config
from drtsp._errors import InputError
from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.problem import Problem
from drtsp.solver._options import SolverOptions
from drtsp.solver._pyomo_models import require_solver

Value = TypeVar("Value")


def load_problem(config: Config) -> Problem:
    """Read and check every input, so that bad input stops a run before its first cell."""
    if config.solver.name != "highs":
        require_solver(config.solver.name)
    SolverOptions(**config.solver.model_dump())  # Refuses an option that HiGHS does not know.
    if config.is_general:
        from drtsp._study.general.problem import GeneralProblem

        return GeneralProblem(config)
    return FacilityProblem(config)


def load_study(
    source: ConfigSource, overrides: ConfigOverrides | None, probability: float | None = None
) -> tuple[Config, Problem]:
    """A config and its problem, narrowed to one disruption probability if that is given."""
    chosen = [] if probability is None else [f"samples.disruption_probability={probability}"]
    config = load_config(source, overrides or (), chosen)
    return config, load_problem(config)


def only(argument: str, values: Sequence[Value]) -> Value:
    """The config's one value; with several, the user must choose by the named argument."""
    if len(values) > 1:
        listed = ", ".join(map(str, values))
        raise InputError(f"choose one with {argument}; the config has {listed}")
    return values[0]
