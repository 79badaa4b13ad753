"""Which samples train a cell, which choose θ, and which score the choice."""

from typing import Any, NamedTuple

import numpy as np

from drtsp._config.schema import Config
from drtsp._errors import InputError
from drtsp._study.estimates import LEAST_TAIL, tail_size
from drtsp._study.problem import Problem
from drtsp._study.seeds import stream


class Validation(NamedTuple):
    """How the training samples are cut up: into `folds`, or else once, holding back `share`."""

    folds: int | None
    share: float | None
    ordered: bool

    @classmethod
    def of(cls, config: Config) -> "Validation | None":
        choice, ordered = config.choose_theta, config.samples.split == "ordered"
        if choice.method == "holdout":
            return cls(None, choice.validation_share, ordered)
        return cls(choice.folds, None, ordered) if choice.method == "kfold" else None

    def cut(self, rows: np.ndarray, fold: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows that this fold trains on, and those that it is scored on."""
        if self.folds is None:
            return _hold_back(rows, self.share or 0)
        if self.ordered:
            blocks = np.array_split(rows, self.folds + 1)
            return np.concatenate(blocks[: fold + 1]), blocks[fold + 1]
        blocks = np.array_split(rows, self.folds)
        held_back = blocks.pop(fold)
        return np.sort(np.concatenate(blocks)), np.sort(held_back)

    def scored(self, count: int) -> int:
        """How many of `count` training samples some fold is scored on."""
        return sum(len(self.cut(np.arange(count), fold)[1]) for fold in range(self.folds or 1))


def train_and_test(
    config: Config, problem: Problem, replication: int, probability: float | None, size: int | None
) -> tuple[Any, Any]:
    train = problem.samples("train", replication, probability, size)
    settings = config.samples
    if settings.test_share is None:
        return train, problem.samples("test", replication, probability)
    rows = np.arange(len(train))
    if settings.split == "random":
        rows = stream(settings.seed, replication, "test", "split").permutation(rows)
    kept, held_back = _hold_back(rows, settings.test_share)
    if not len(kept):
        raise InputError("samples.test_share needs a file of at least 2 observations")
    return train[kept], train[held_back]


def training_samples(
    config: Config, problem: Problem, replication: int, probability: float | None
) -> Any:
    """What `drtsp run` trains on, for a config with one training size."""
    return train_and_test(config, problem, replication, probability, only_train_size(config))[0]


def only_train_size(config: Config) -> int | None:
    first, *others = config.samples.train_sizes()
    if others:
        raise InputError(
            f"samples.train has several sizes; choose one: --set samples.train={first}"
        )
    return first


def fold_samples(
    train: Any, validation: Validation, fold: int, seed: int, replication: int
) -> tuple[Any, Any]:
    """A fold's own training and validation samples, both taken from `train`."""
    rows = np.arange(len(train))
    if not validation.ordered:
        rows = stream(seed, replication, "train", "split").permutation(rows)
    kept, held_back = validation.cut(rows, fold)
    return train[kept], train[held_back]


def check_splits(config: Config, problem: Problem) -> None:
    smallest = config.samples.train_sizes()[0]
    count = len(train_and_test(config, problem, 0, problem.probabilities[0], smallest)[0])
    if validation := Validation.of(config):
        needed = validation.folds + validation.ordered if validation.folds else 2
        if count < needed:
            key = "choose_theta.folds" if validation.folds else "choose_theta.method"
            raise InputError(f"{key} needs at least {needed} training samples, not {count}")
        if (risk := config.measure) and config.choose_theta.goal == "reliability":
            tail = tail_size(risk, validation.scored(count))
            if tail < LEAST_TAIL:
                raise InputError(
                    f"choose_theta.reliability needs {LEAST_TAIL} or more validation samples in "
                    f"the tail, but it holds {tail:g}; lower risk.cvar, or train on more samples"
                )


def _hold_back(rows: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
    kept = len(rows) - max(1, min(round(share * len(rows)), len(rows) - 1))
    return np.sort(rows[:kept]), np.sort(rows[kept:])
