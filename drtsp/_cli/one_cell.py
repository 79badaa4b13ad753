"""The flags that single out one cell of a config."""

from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

if TYPE_CHECKING:
    from drtsp._risk import CVaR
    from drtsp._study.problem import Problem

_ONLY_ONE = "needed if the config has several."
ModelChoice = Annotated[int | None, typer.Option(help=f"The model; {_ONLY_ONE}")]
ThetaChoice = Annotated[float | None, typer.Option(help=f"The radius; {_ONLY_ONE}")]
ProbabilityChoice = Annotated[
    float | None, typer.Option(help=f"The disruption probability; {_ONLY_ONE}")
]
ReplicationChoice = Annotated[int, typer.Option(min=0, help="Which draw of the samples, from 0.")]


class ChosenCell(NamedTuple):
    problem: "Problem"
    model: str
    theta: float
    train: Any
    risk: "CVaR | None"


def choose_cell(
    config_name: str,
    overrides: list[str] | None,
    model: int | None,
    theta: float | None,
    probability: float | None,
    replication: int,
) -> ChosenCell:
    from drtsp._study.problems import load_study, only
    from drtsp._study.splits import training_samples

    flags = {"models": model, "theta": theta}
    chosen = [f"{key}={value}" for key, value in flags.items() if value is not None]
    config, problem = load_study(config_name, [*(overrides or ()), *chosen], probability)
    label, radius = only("--model", problem.models), only("--theta", config.theta)
    probability = only("--probability", problem.probabilities)
    train = training_samples(config, problem, replication, probability)
    return ChosenCell(problem, label, radius, train, config.measure)
