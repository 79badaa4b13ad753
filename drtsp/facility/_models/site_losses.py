"""What Models (22), (23) and (42) share: fixed demand, and a budget of sites to lose."""

from typing import TYPE_CHECKING

import numpy as np

from drtsp.facility._ambiguity_set import AmbiguitySet, fixed_demands
from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance, can_fill, useful_unit_cost
from drtsp.facility._models.known_points import recourse_at
from drtsp.facility._samples import Samples, distinct_samples
from drtsp.solver._options import Deadline

if TYPE_CHECKING:
    from drtsp.facility._decomposition.capacity_removal import CapacityRemovalRecourse
    from drtsp.facility._decomposition.removal import RemovalRecourse


def recourse_after_losses(
    instance: Instance, samples: Samples, ball: AmbiguitySet, sites: np.ndarray, budget: float
) -> Recourse:
    demand = fixed_demands(samples, ball)
    if not 0 < budget < instance.can_fail[sites].sum():
        left = samples.up * ~instance.can_fail if budget else samples.up
        return recourse_at(instance, sites, left, demand, samples.probability, ball.risk)
    return _removal_recourse(instance, samples, ball, sites, budget)[0]


def worst_losses(
    instance: Instance, samples: Samples, ball: AmbiguitySet, is_open: np.ndarray, budget: float
) -> Samples:
    demand, exposed = fixed_demands(samples, ball), instance.can_fail & is_open
    up = samples.up.copy()
    if 0 < budget < exposed.sum():
        recourse, row = _removal_recourse(instance, samples, ball, is_open, budget)
        everything = np.ones(is_open.sum(), dtype=bool)
        up[:, is_open] *= recourse.worst_removals(everything, Deadline(None))[1][row]
    elif budget:
        up *= ~exposed
    return Samples(up, demand)


def _removal_recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet, sites: np.ndarray, budget: float
) -> "tuple[RemovalRecourse | CapacityRemovalRecourse, np.ndarray]":
    """The recourse over the distinct samples, and each sample's index among them."""
    # Importing Numba takes half a second, which the other models need not pay.
    from drtsp.facility._decomposition.capacity_removal import CapacityRemovalRecourse
    from drtsp.facility._decomposition.removal import RemovalRecourse

    costs = useful_unit_cost(instance)[:, sites], instance.emergency_cost
    capacity, adversary = instance.capacity[sites], (instance.can_fail[sites], budget)
    observed = samples.up[:, sites], fixed_demands(samples, ball), samples.probability
    (up, demand, probability), row = distinct_samples(*observed)
    if can_fill(capacity, demand):
        terms = Aggregation(probability, ball.risk)
        return CapacityRemovalRecourse(*costs, capacity, up, demand, terms, *adversary), row
    return RemovalRecourse(*costs, up, demand, probability, ball.risk, *adversary), row
