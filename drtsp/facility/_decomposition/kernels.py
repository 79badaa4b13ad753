"""The inner loops of the recourse functions, compiled on first use and then cached.

`order` and `price` are (T, S): each customer's sites and their unit costs, nearest first.
`patterns` is (P, S). The loops avoid array expressions, which are slow to compile.
"""

from collections.abc import Callable
from typing import Any

import numba
from numpy import ndarray

_TOLERANCE = 1e-9


def _compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # No folder can hold the cache, as on some clusters.
        return numba.njit(nogil=True)(function)


@_compiled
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
                total += demand[t] * paid
            costs[j, r] = total


@_compiled
def add_tangents(
    order: ndarray,
    price: ndarray,
    emergency: ndarray,
    demand: ndarray,
    patterns: ndarray,
    x: ndarray,
    amount: float,
    constant: ndarray,
    slope: ndarray,
) -> None:
    """Add each pattern's tangent at x of the cost of buying `amount` to (P,) and (P, S) arrays."""
    for j in range(patterns.shape[0]):
        for t in range(order.shape[0]):
            supplied, level, nearer = 0.0, emergency[t], order.shape[1]
            for rank in range(order.shape[1]):
                supplied += patterns[j, order[t, rank]] * x[order[t, rank]]
                if supplied >= amount - _TOLERANCE:
                    level, nearer = price[t, rank], rank
                    break
            constant[j] += demand[t] * amount * level
            for rank in range(nearer):
                site = order[t, rank]
                slope[j, site] += demand[t] * (level - price[t, rank]) * patterns[j, site]


@_compiled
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
