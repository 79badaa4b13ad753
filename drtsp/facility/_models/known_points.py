"""The recourse of a model whose worst points are the same for every decision."""

import numpy as np

from drtsp._risk import CVaR
from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance, can_fill, useful_unit_cost
from drtsp.facility._samples import distinct_samples, merge_patterns

# From this many customer-pattern pairs, compiled loops repay the half second that Numba takes
# to load.
_WORTH_COMPILING = 20_000


def recourse_at(
    instance: Instance,
    sites: np.ndarray,
    share: np.ndarray,
    demand: np.ndarray,
    probability: np.ndarray,
    risk: CVaR,
) -> Recourse:
    """The measure over (N, S) availabilities and (N, T) demands, for the marked sites."""
    costs = useful_unit_cost(instance)[:, sites], instance.emergency_cost
    share, limited = share[:, sites], can_fill(instance.capacity[sites], demand)
    if not limited and not risk.weight:
        patterns, weight = merge_patterns(share, demand, probability)
        if weight.size < _WORTH_COMPILING:
            return AssignmentRecourse(*costs, patterns, weight)
        if (demand != demand[0]).any():
            # The cost is linear in demand, so samples with the same outages can be one.
            share, demand = patterns, weight * len(weight)
            probability = np.full(len(weight), 1 / len(weight))
    from drtsp.facility._decomposition.capacity import CapacityRecourse
    from drtsp.facility._decomposition.compiled_assignment import CompiledAssignmentRecourse

    (share, demand, probability), _ = distinct_samples(share, demand, probability)
    if not limited:
        return CompiledAssignmentRecourse(*costs, share, demand, probability, risk)
    terms = Aggregation(probability, risk)
    return CapacityRecourse(*costs, instance.capacity[sites], share, demand, terms)
