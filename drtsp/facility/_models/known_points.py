"""The recourse of a model whose worst points are the same for every decision."""

import numpy as np

from drtsp._risk import CVaR
from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance, can_fill, useful_unit_cost
from drtsp.facility._samples import distinct_samples, merge_patterns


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
    limited = can_fill(instance.capacity[sites], demand)
    if not limited and not risk.weight:
        return AssignmentRecourse(*costs, *merge_patterns(share[:, sites], demand, probability))
    # Importing Numba takes half a second, which the case above need not pay.
    from drtsp.facility._decomposition.assignment_risk import AssignmentRiskRecourse
    from drtsp.facility._decomposition.capacity import CapacityRecourse

    (share, demand, probability), _ = distinct_samples(share[:, sites], demand, probability)
    if not limited:
        return AssignmentRiskRecourse(*costs, share, demand, probability, risk)
    terms = Aggregation(probability, risk)
    return CapacityRecourse(*costs, instance.capacity[sites], share, demand, terms)
