"""Solve and test every cell of the grid."""

import itertools
import time
from collections.abc import Iterator

from drtsp.config.schema import Config
from drtsp.study.problem import Problem
from drtsp.study.rows import Row
from drtsp.study.statistics import mean_interval


def count_cells(config: Config, problem: Problem) -> int:
    return (
        config.replications * len(problem.probabilities) * len(problem.models) * len(config.theta)
    )


def run_cells(config: Config, problem: Problem) -> Iterator[Row]:
    for replication, p in itertools.product(range(config.replications), problem.probabilities):
        train = problem.samples("train", replication, p)
        test = problem.samples("test", replication, p)
        for model, theta in itertools.product(problem.models, config.theta):
            start = time.perf_counter()
            answer = problem.solve(model, theta, train)
            seconds = time.perf_counter() - start
            scores: tuple[float, ...] = ()
            if answer.decision is not None:
                scores = mean_interval(problem.costs(answer.decision, test), config.confidence)
            yield Row(
                replication,
                model,
                p,
                theta,
                answer.status,
                answer.objective,
                answer.bound,
                seconds,
                answer.decision,
                **dict(zip(("test_mean", "ci_low", "ci_high"), scores, strict=False)),
                note=answer.note,
            )
