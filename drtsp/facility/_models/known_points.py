"""The recourse of a model whose worst points are the same for every decision."""

import numpy as np

from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance, can_fill, useful_unit_cost
from drtsp.facility._samples import distinct_samples, merge_patterns


def recourse_at(
    instance: Instance, sites: np.ndarray, share: np.ndarray, demand: np.ndarray
) -> Recourse:
    """The mean cost over (N, S) availabilities and (N, T) demands, for the marked sites."""
    costs = useful_unit_cost(instance)[:, sites], instance.emergency_cost
    if can_fill(instance.capacity[sites], demand):
        # Importing Numba takes half a second, which the other cases need not pay.
        from drtsp.facility._decomposition.capacity import CapacityRecourse

        distinct, _ = distinct_samples(share[:, sites], demand)
        return CapacityRecourse(*costs, instance.capacity[sites], *distinct)
    return AssignmentRecourse(*costs, *merge_patterns(share[:, sites], demand))
