"""What a model's module provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from drtsp.facility._ambiguity_set import AmbiguitySet
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance
from drtsp.facility._samples import Samples


def every_site(instance: Instance, samples: Samples, ball: AmbiguitySet) -> np.ndarray:
    return np.ones(len(instance.sites), dtype=bool)


def one_scenario(instance: Instance, ball: AmbiguitySet) -> int:
    return 1


def theta_itself(instance: Instance, ball: AmbiguitySet) -> float:
    return ball.theta


def never(ball: AmbiguitySet) -> bool:
    return False


def no_check(instance: Instance, samples: Samples, ball: AmbiguitySet) -> None:
    return None


@dataclass(frozen=True)
class Model:
    """One model, both as the paper prints it and as a recourse for the branch and cut."""

    build: Callable[[Instance, Samples, AmbiguitySet], Any]
    # The last argument marks the openable sites; the recourse is a function of those alone.
    recourse: Callable[[Instance, Samples, AmbiguitySet, np.ndarray], Recourse]
    # The last argument marks the open sites.
    worst_case: Callable[[Instance, Samples, AmbiguitySet, np.ndarray], Samples]
    norm: float
    norm_is_free: bool = False
    # Which data move continuously within the ball. Only those are limited by a support.
    continuous_availability: bool = False
    continuous_demand: bool = False
    openable: Callable[[Instance, Samples, AmbiguitySet], np.ndarray] = every_site
    # How many copies of the assignment variables `build` makes for each sample.
    scenarios: Callable[[Instance, AmbiguitySet], int] = one_scenario
    needs_cones: Callable[[AmbiguitySet], bool] = never
    # Two radii with the same effective radius give the same problem, which a study solves once.
    effective_radius: Callable[[Instance, AmbiguitySet], float] = theta_itself
    # Raises `InputError` for a problem that the model cannot solve exactly.
    check: Callable[[Instance, Samples, AmbiguitySet], None] = no_check
