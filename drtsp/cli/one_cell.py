"""The flags that single out one cell of a config."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeVar

import typer

from drtsp.errors import InputError

if TYPE_CHECKING:
    from drtsp.study.problem import Problem

_ONLY_ONE = "needed if the config has several."
ModelChoice = Annotated[int | None, typer.Option(help=f"The model; {_ONLY_ONE}")]
ThetaChoice = Annotated[float | None, typer.Option(help=f"The radius; {_ONLY_ONE}")]
ProbabilityChoice = Annotated[
    float | None, typer.Option(help=f"The disruption probability; {_ONLY_ONE}")
]
ReplicationChoice = Annotated[int, typer.Option(min=0, help="Which draw of the samples, from 0.")]

Value = TypeVar("Value")


class ChosenCell(NamedTuple):
    problem: "Problem"
    model: str
    theta: float
    train: Any


def choose_cell(
    config_name: str,
    overrides: list[str] | None,
    model: int | None,
    theta: float | None,
    probability: float | None,
    replication: int,
) -> ChosenCell:
    from drtsp.config.loading import load_config
    from drtsp.study.problems import load_problem
    from drtsp.study.splits import training_samples

    flags = {"models": model, "theta": theta, "samples.disruption_probability": probability}
    chosen = [f"{key}={value}" for key, value in flags.items() if value is not None]
    config = load_config(config_name, [*(overrides or ()), *chosen])
    problem = load_problem(config)
    label, radius = _only("--model", problem.models), _only("--theta", config.theta)
    probability = _only("--probability", problem.probabilities)
    train = training_samples(config, problem, replication, probability)
    return ChosenCell(problem, label, radius, train)


def _only(flag: str, values: Sequence[Value]) -> Value:
    if len(values) > 1:
        raise InputError(
            f"choose one cell with {flag}; the config has {', '.join(map(str, values))}"
        )
    return values[0]
