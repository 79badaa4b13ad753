"""The recourse cost (11) of a decision: in closed form, unless a site can fill up."""

from collections.abc import Iterable

import numpy as np

from drtsp.facility._flows import shipments
from drtsp.facility._instance import Instance, can_fill, site_mask, useful_unit_cost
from drtsp.facility._samples import Samples, aligned


def realised_costs(
    instance: Instance, samples: Samples, open_sites: Iterable[object]
) -> np.ndarray:
    """What the open sites cost in each sample: their fixed costs plus the cheapest shipping.

    Args:
        instance: the sites, customers and costs.
        samples: the observations to evaluate on, such as test samples or a worst case.
        open_sites: the ids of the sites that are built.

    Returns:
        (N,) costs, in the order of the samples.

    Examples:
        >>> instance = Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]], emergency_cost=10)
        >>> realised_costs(instance, Samples([[1, 1], [0, 1]], [[1, 1], [1, 1]]), ["a"]).tolist()
        [8.0, 25.0]
    """
    samples = aligned(instance, samples)
    is_open = site_mask(instance, open_sites)
    if can_fill(instance.capacity[is_open], samples.demand):
        shipped = shipments(instance, samples, is_open)
        return instance.fixed_cost[is_open].sum() + shipped.shipping_cost + shipped.emergency_cost
    cost = useful_unit_cost(instance)[:, is_open]
    paid = paid_unit_costs(cost, instance.emergency_cost, samples.up[:, is_open])
    return instance.fixed_cost[is_open].sum() + (paid * samples.demand).sum(axis=1)


def paid_unit_costs(cost: np.ndarray, emergency: np.ndarray, share: np.ndarray) -> np.ndarray:
    """(N, T) unit costs when each customer fills its demand from its nearest sites in turn.

    Args:
        cost: (T, K) unit costs of the open sites, none above `emergency`.
        emergency: (T,) unit cost of what they leave unserved.
        share: (N, K) the largest share of a customer's demand that each can serve.
    """
    unserved = np.ones((len(share), len(cost)))
    paid = np.zeros_like(unserved)
    customers = np.arange(len(cost))
    for nearest in np.argsort(cost, axis=1).T:
        served = np.minimum(unserved, share[:, nearest])
        paid += served * cost[customers, nearest]
        unserved -= served
        if not unserved.any():
            return paid
    return paid + unserved * emergency
