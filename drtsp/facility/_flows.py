"""Who serves whom: the cheapest flows from the open sites in each sample."""

from typing import NamedTuple

import numpy as np

from drtsp.facility._instance import Instance, can_fill
from drtsp.facility._samples import Samples


class Shipments(NamedTuple):
    """(N,) costs and unserved quantities; (T, S) `flows` and (T,) `emergency` as means."""

    shipping_cost: np.ndarray
    emergency_cost: np.ndarray
    unserved: np.ndarray
    flows: np.ndarray
    emergency: np.ndarray


def shipments(instance: Instance, samples: Samples, is_open: np.ndarray) -> Shipments:
    """The cheapest flows from the open sites. The emergency facility wins a tie with a site."""
    cost, share = instance.unit_cost[:, is_open], samples.up[:, is_open]
    capacity = instance.capacity[is_open]
    if can_fill(capacity, samples.demand):
        # Importing Numba takes half a second, which a network without capacities need not pay.
        from drtsp.facility._decomposition.transport import solve_transport

        network = cost, instance.emergency_cost, capacity
        plan = solve_transport(*network, share, samples.demand, weights=samples.probability)
        costs, mean = (plan.shipping_cost, plan.emergency_cost, plan.unserved), plan.flows
    else:
        costs, mean = _nearest_first(cost, instance.emergency_cost, share, samples)
    flows = np.zeros_like(instance.unit_cost)
    flows[:, is_open] = mean[:, :-1]
    return Shipments(*costs, flows, mean[:, -1])


def _nearest_first(
    cost: np.ndarray, emergency: np.ndarray, share: np.ndarray, samples: Samples
) -> tuple[tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """The three (N,) fields of `Shipments`, and (T, K + 1) mean flows."""
    demand, probability = samples.demand, samples.probability
    customers = np.arange(len(cost))
    mean = np.zeros((len(cost), cost.shape[1] + 1))
    shipping, unserved = np.zeros(len(demand)), demand.copy()
    for nearest in np.argsort(cost, axis=1, kind="stable").T:
        price = cost[customers, nearest]
        served = np.minimum(unserved, share[:, nearest] * demand) * (price < emergency)
        mean[customers, nearest] = probability @ served
        shipping += served @ price
        unserved -= served
        if not unserved.any():
            break
    mean[:, -1] = probability @ unserved
    return (shipping, unserved @ emergency, unserved.sum(axis=1)), mean
