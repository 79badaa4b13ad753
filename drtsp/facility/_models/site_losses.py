"""What Models (22), (23) and (42) share: mean demand, and a budget of sites lost in each sample."""

import numpy as np

from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance, useful_unit_cost
from drtsp.facility._samples import Samples, merge_patterns
from drtsp.solver._options import Deadline


def recourse_after_losses(
    instance: Instance, samples: Samples, sites: np.ndarray, budget: float
) -> Recourse:
    cost, demand = useful_unit_cost(instance)[:, sites], samples.demand.mean(axis=0)
    can_fail = instance.can_fail[sites]
    up, share = merge_patterns(samples.up[:, sites], np.ones((len(samples), 1)))
    if not 0 < budget < can_fail.sum():
        left = up * ~can_fail if budget else up
        return AssignmentRecourse(cost, instance.emergency_cost, left, share * demand)
    # Importing Numba takes half a second, which the other models need not pay.
    from drtsp.facility._decomposition.removal import RemovalRecourse

    probability = share.ravel()
    return RemovalRecourse(cost, instance.emergency_cost, demand, up, probability, can_fail, budget)


def worst_losses(
    instance: Instance, samples: Samples, is_open: np.ndarray, budget: float
) -> Samples:
    demand, exposed = samples.demand.mean(axis=0), instance.can_fail & is_open
    if 0 < budget < exposed.sum():
        from drtsp.facility._decomposition.removal import RemovalRecourse

        cost, equal = useful_unit_cost(instance), np.full(len(samples), 1 / len(samples))
        recourse = RemovalRecourse(
            cost, instance.emergency_cost, demand, samples.up, equal, exposed, budget
        )
        left = recourse.worst_removals(is_open, Deadline(None))[1]
    else:
        left = ~exposed if budget else np.ones(len(exposed))
    return Samples(samples.up * left, np.tile(demand, (len(samples), 1)))
