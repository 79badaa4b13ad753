"""The inner loops of the recourse functions, compiled on first use and then cached.

`order` and `price` are (T, S): each customer's sites and their unit costs, nearest first.
`patterns` is (P, S) and `demand` (P, T).
The loops avoid array expressions, which are slow to compile.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy
from numpy import ndarray

_TOLERANCE = 1e-9


def compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # No folder can hold the cache, as on some clusters.
        return numba.njit(nogil=True)(function)


def nearest_first(cost: ndarray, chosen: ndarray) -> tuple[ndarray, ndarray]:
    """`order` and `price` over the chosen sites."""
    cost = numpy.ascontiguousarray(cost[:, chosen])
    return numpy.flatnonzero(chosen)[numpy.argsort(cost, axis=1)], numpy.sort(cost, axis=1)


@compiled
def shipping_costs(
    order: ndarray,
    price: ndarray,
    emergency: ndarray,
    demand: ndarray,
    patterns: ndarray,
    supplies: ndarray,
    costs: ndarray,
) -> None:
    """Fill (P, R) `costs` for each pattern times each of the (R, S) supplies."""
    for j in range(patterns.shape[0]):
        for r in range(supplies.shape[0]):
            total = 0.0
            for t in range(order.shape[0]):
                left, paid = 1.0, 0.0
                for rank in range(order.shape[1]):
                    supply = patterns[j, order[t, rank]] * supplies[r, order[t, rank]]
                    if supply >= left:
                        paid += left * price[t, rank]
                        break
                    paid += supply * price[t, rank]
                    left -= supply
                else:
                    paid += left * emergency[t]
                total += demand[j, t] * paid
            costs[j, r] = total


@compiled
def add_tangents(
    order: ndarray,
    price: ndarray,
    emergency: ndarray,
    demand: ndarray,
    patterns: ndarray,
    x: ndarray,
    amount: float,
    factor: float,
    constant: ndarray,
    slope: ndarray,
) -> None:
    """Add `factor` times each pattern's cut at x for buying `amount` to (P,) and (P, S) arrays."""
    for j in range(patterns.shape[0]):
        for t in range(order.shape[0]):
            supplied, level, nearer = 0.0, emergency[t], order.shape[1]
            for rank in range(order.shape[1]):
                supplied += patterns[j, order[t, rank]] * x[order[t, rank]]
                if supplied >= amount - _TOLERANCE:
                    level, nearer = price[t, rank], rank
                    break
            weight = factor * demand[j, t]
            constant[j] += weight * amount * level
            for rank in range(nearer):
                site = order[t, rank]
                slope[j, site] += weight * (level - price[t, rank]) * patterns[j, site]


@compiled
def tally(
    order: ndarray,
    price: ndarray,
    supply: ndarray,
    enough: float,
    weight: ndarray,
    cost: ndarray,
    down_start: ndarray,
    down_site: ndarray,
    mass: ndarray,
    lost: ndarray,
) -> None:
    """Find each customer's price in each pattern: where `supply` first adds up to `enough`.

    Here `order` has K sites and `price` has the emergency cost after them. `mass`, (T, K + 1),
    gains the (P, T) `weight` at each price. `lost`, (T, S), gains the savings against that price
    of the sites that are down, which `down_start` and `down_site` list by pattern.
    """
    for t in range(order.shape[0]):
        for j in range(supply.shape[0]):
            supplied, rank = 0.0, 0
            while rank < order.shape[1]:
                supplied += supply[j, order[t, rank]]
                if supplied >= enough:
                    break
                rank += 1
            level, demand = price[t, rank], weight[j, t]
            mass[t, rank] += demand
            for entry in range(down_start[j], down_start[j + 1]):
                site = down_site[entry]
                lost[t, site] += demand * max(level - cost[t, site], 0.0)


@compiled
def add_knapsack_savings(
    cost: ndarray,
    capacity: ndarray,
    share: ndarray,
    demand: ndarray,
    price: ndarray,
    slope: ndarray,
) -> None:
    """Add to (P, S) `slope` the most that each site saves against the (P, T) prices.

    `cost` is (S, T). A site fills its capacity with the demands on which it saves most, which
    are found by splitting at a pivot, without a sort.
    """
    saving, size = numpy.empty(cost.shape[1]), numpy.empty(cost.shape[1])
    for j in range(share.shape[0]):
        for s in range(share.shape[1]):
            if share[j, s] == 0:
                continue
            count, pivot, left, saved = 0, 0.0, capacity[s], 0.0
            for t in range(cost.shape[1]):
                saving[count], size[count] = price[j, t] - cost[s, t], demand[j, t]
                count += saving[count] > 0
            while count:
                above, tied, gained = 0.0, 0.0, 0.0
                for k in range(count):
                    amount = size[k] * (saving[k] > pivot)
                    above += amount
                    gained += amount * saving[k]
                    tied += size[k] * (saving[k] == pivot)
                fits = above <= left
                if fits:
                    saved += gained + pivot * min(tied, left - above)
                    left -= above + tied
                    if left <= 0 or pivot == 0:
                        break
                kept = 0
                for k in range(count):
                    saving[kept], size[kept] = saving[k], size[k]
                    kept += saving[k] < pivot if fits else saving[k] > pivot
                count, pivot = kept, saving[kept // 2]
            slope[j, s] += share[j, s] * saved
