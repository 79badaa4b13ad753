"""The recourse of a model whose worst-case samples do not depend on which sites open."""

import numpy as np

from drtsp._risk import CVaR
from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance, can_fill, useful_unit_cost
from drtsp.facility._samples import distinct_outages, distinct_samples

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
    """The quickest recourse for given (N, S) availabilities and (N, T) demands at `sites`."""
    costs = useful_unit_cost(instance)[:, sites], instance.emergency_cost
    share, limited = share[:, sites], can_fill(instance.capacity[sites], demand)
    if not limited and not risk.weight:
        first, pattern = distinct_outages(share)
        small = len(first) * demand.shape[1] < _WORTH_COMPILING
        if small or (demand != demand[0]).any():
            # The cost is linear in demand, so samples with the same outages can be merged.
            weight = np.zeros((len(first), demand.shape[1]))
            np.add.at(weight, pattern, demand * probability[:, None])
            if small:
                return AssignmentRecourse(*costs, share[first], weight)
            share, demand = share[first], weight * len(weight)
            probability = np.full(len(weight), 1 / len(weight))
    from drtsp.facility._decomposition.capacity import CapacityRecourse
    from drtsp.facility._decomposition.compiled_assignment import CompiledAssignmentRecourse

    (share, demand, probability), _ = distinct_samples(share, demand, probability)
    if not limited:
        return CompiledAssignmentRecourse(*costs, share, demand, probability, risk)
    terms = Aggregation(probability, risk)
    return CapacityRecourse(*costs, instance.capacity[sites], share, demand, terms)
