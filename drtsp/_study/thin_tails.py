"""Say when the tail of the risk measure holds too few samples to mean much."""

from drtsp._config.schema import Config
from drtsp._study.estimates import LEAST_TAIL, tail_size
from drtsp._study.problem import Problem
from drtsp._study.splits import Validation, train_and_test

# Tail samples below which we warn. A test interval needs more of them than a fit does.
_FEW_TO_FIT, _FEW_TO_TEST = 10, 20


def thin_tails(config: Config, problem: Problem) -> list[str]:
    """A sentence for each thin tail. Weighted samples are a whole distribution, so have none."""
    if not (risk := config.measure):
        return []
    smallest = config.samples.train_sizes()[0]
    train, test = train_and_test(config, problem, 0, problem.probabilities[0], smallest)
    found = []

    def check(kind: str, count: int, few: int, effect: str) -> None:
        if 0 < (tail := tail_size(risk, count)) < few:
            found.append(
                f"The tail holds {tail:.3g} of the {count:,} {kind} samples, so {effect}. "
                f"For {few} or more, take more samples or lower risk.cvar."
            )

    if train.weights is None:
        check("training", len(train), _FEW_TO_FIT, "the objective may understate the risk")
    if (validation := Validation.of(config)) and validation.scored(len(train)) < len(train):
        check("validation", validation.scored(len(train)), _FEW_TO_FIT, "the choice of θ is noisy")
    if test.weights is None:
        none = tail_size(risk, len(test)) < LEAST_TAIL
        effect = "the test risk has no interval" if none else "its interval may be too narrow"
        check("test", len(test), _FEW_TO_TEST, effect)
    return found
