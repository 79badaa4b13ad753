"""What a model's module provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from drtsp.facility._ball import Ball
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance
from drtsp.facility._samples import Samples


def every_site(instance: Instance, samples: Samples, ball: Ball) -> np.ndarray:
    return np.ones(len(instance.sites), dtype=bool)


def one_scenario(instance: Instance, ball: Ball) -> int:
    return 1


def theta_itself(instance: Instance, ball: Ball) -> float:
    return ball.theta


def never(ball: Ball) -> bool:
    return False


def takes_anything(instance: Instance, samples: Samples, ball: Ball) -> None:
    return None


@dataclass(frozen=True)
class Model:
    """One model, both as the paper prints it and as the decomposition sees it."""

    build: Callable[[Instance, Samples, Ball], Any]
    # The last argument marks the openable sites; the recourse is a function of those alone.
    recourse: Callable[[Instance, Samples, Ball, np.ndarray], Recourse]
    # The last argument marks the open sites.
    worst_case: Callable[[Instance, Samples, Ball, np.ndarray], Samples]
    norm: float
    norm_is_free: bool = False
    openable: Callable[[Instance, Samples, Ball], np.ndarray] = every_site
    # How many copies of the assignment variables `build` makes for each sample.
    scenarios: Callable[[Instance, Ball], int] = one_scenario
    needs_cones: Callable[[Ball], bool] = never
    # Radii with equal values here are the same problem.
    effective_radius: Callable[[Instance, Ball], float] = theta_itself
    # Raises `InputError` for a problem that the model cannot solve exactly.
    check: Callable[[Instance, Samples, Ball], None] = takes_anything
