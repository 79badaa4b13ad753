"""The ambiguity set: how far each sample may move, and within what support."""

import math
from dataclasses import dataclass

import numpy as np

from drtsp._errors import InputError
from drtsp._norms import check_ball
from drtsp._risk import MEAN, CVaR
from drtsp.facility._instance import Instance
from drtsp.facility._samples import Samples, mean_demand


@dataclass(frozen=True)
class Support:
    """Limits that the worst case must respect (the paper's Section 5). The default is no limit.

    Args:
        availability: keep availability within [0, 1] in Models (12), (22) and (23).
        demand: the least and the greatest possible demand, in Models (12), (16) and (30).

    Examples:
        >>> Support(availability=True, demand=(0.05, 1.0)).demand
        (0.05, 1.0)
    """

    availability: bool = False
    demand: tuple[float, float] = (-math.inf, math.inf)


@dataclass(frozen=True)
class AmbiguitySet:
    """Every sample may move a distance of `theta` in the `norm`-norm, within the support.

    This set is also called the ball. In a model with fixed demand, `fixed_demand` says whether
    that is the mean or each sample's own. The objective is the worst value of `risk` over the set.
    """

    theta: float
    norm: float
    support: Support
    fixed_demand: str = "mean"
    risk: CVaR = MEAN

    def __post_init__(self) -> None:
        check_ball(self.theta, self.norm)
        if self.fixed_demand not in ("mean", "observed"):
            raise InputError(
                f"fixed_demand must be 'mean' or 'observed', not {self.fixed_demand!r}"
            )


def fixed_demands(samples: Samples, ball: AmbiguitySet) -> np.ndarray:
    """(N, T) demands of Models (22), (23) and (42)."""
    if ball.fixed_demand == "observed":
        return samples.demand
    return np.tile(mean_demand(samples), (len(samples), 1))


def highest_demand(instance: Instance, samples: Samples, ball: AmbiguitySet) -> np.ndarray:
    """(N, T) worst demands under the ∞-norm: d + θ, cut off at the support."""
    return np.minimum(samples.demand + ball.theta * instance.demand_scale, ball.support.demand[1])


def supported(availability: np.ndarray, ball: AmbiguitySet) -> np.ndarray:
    return availability.clip(0, 1) if ball.support.availability else availability


def openable_sites(instance: Instance, samples: Samples, ball: AmbiguitySet) -> np.ndarray:
    """(S,) booleans: the sites that Models (12), (22) and (23) can open.

    Without a support, a site's availability δ can fall to δ − θ < 0. Its shipments y ≥ 0 then
    cannot meet y ≤ (δ − θ)x unless the site is closed.
    """
    if ball.support.availability:
        return np.ones(len(instance.sites), dtype=bool)
    return (samples.up.min(axis=0) >= ball.theta) | ~instance.can_fail
