"""One sample's recourse under capacities: a transport problem, by successive shortest paths.

There are T customers and K sites, and the emergency facility is column K. The paths run between
the columns, which are few: a step moves one customer's flow from a column to another. A last
node, the hub, buys each column's load, and so carries its capacity.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from drtsp.facility._decomposition.kernels import compiled

# A quantity below this share of a sample's total demand is rounding.
_ROUNDING = 1e-13


class Transport(NamedTuple):
    """R solved problems. `flows` is their (T, K + 1) sum, and the first three fields are (R,).

    `customer_price` is (R, T). `site_price` is (R, K + 1): what a unit of capacity is worth, and
    for the emergency facility, minus the price of its least load.
    """

    shipping_cost: ndarray
    emergency_cost: ndarray
    unserved: ndarray
    flows: ndarray
    customer_price: ndarray
    site_price: ndarray

    @property
    def cost(self) -> ndarray:
        return self.shipping_cost + self.emergency_cost


def solve_transport(
    cost: ndarray,
    emergency: ndarray,
    capacity: ndarray,
    share: ndarray,
    demand: ndarray,
    *,
    reach: ndarray | None = None,
    least_unserved: ndarray | None = None,
    site_price: ndarray | None = None,
) -> Transport:
    """Serve R rows of demands at the least cost.

    Args:
        cost, emergency, capacity: (T, K), (T,) and (K,).
        share: (R, K) scales a site's capacity, and the part of each demand that it can serve.
        demand: (R, T).
        reach: (T,) scales that part further; 1 by default.
        least_unserved: (R,) a quantity that must go to the emergency facility.
        site_price: the prices of similar problems, to start from.
    """
    (rows, customers), columns = demand.shape, len(capacity) + 1
    usable = np.where(cost < emergency[:, None], cost, np.inf)
    totals, flows = np.zeros((3, rows)), np.zeros((customers, columns))
    customer_price = np.zeros((rows, customers))
    site_price = np.zeros((rows, columns)) if site_price is None else site_price.copy()
    _solve_rows(
        np.ascontiguousarray(np.column_stack([usable, emergency])),
        np.ascontiguousarray(capacity),
        np.ascontiguousarray(share, dtype=float),
        np.ascontiguousarray(demand),
        np.ones(customers) if reach is None else reach,
        np.zeros(rows) if least_unserved is None else least_unserved,
        totals,
        flows,
        customer_price,
        site_price,
    )
    return Transport(totals[0], totals[1], totals[2], flows, customer_price, site_price)


@compiled
def _solve_rows(
    cost: ndarray,
    capacity: ndarray,
    share: ndarray,
    demand: ndarray,
    reach: ndarray,
    least_unserved: ndarray,
    totals: ndarray,
    flows: ndarray,
    customer_price: ndarray,
    site_price: ndarray,
) -> None:
    customers, hub = cost.shape
    last = hub - 1
    flow, room = np.empty((hub, customers)), np.empty((customers, hub))
    price, excess = np.empty(hub + 1), np.empty(hub + 1)
    # How far the hub can buy more of each column's load, and less.
    more, less = np.empty(hub), np.empty(hub)
    for r in range(demand.shape[0]):
        total = 0.0
        for t in range(customers):
            total += demand[r, t]
            for s in range(last):
                room[t, s] = demand[r, t] * reach[t] * share[r, s]
            room[t, last] = np.inf
        for s in range(hub):
            price[s] = site_price[r, s]
        price[hub], excess[hub] = 0.0, -total
        _assign(cost, price, demand[r], flow, room, excess)
        for s in range(hub):
            least, most = least_unserved[r], 2 * total
            if s < last:
                least, most = 0.0, min(capacity[s], 2 * total) * share[r, s]
            bought = min(max(excess[s], least), most)
            if price[s] != 0:
                bought = most if price[s] > 0 else least
            more[s], less[s] = most - bought, bought - least
            excess[s] -= bought
            excess[hub] += bought
        _balance(cost, price, flow, room, more, less, excess, _ROUNDING * total)
        for s in range(hub):
            price[s] -= price[hub]
            site_price[r, s] = max(price[s], 0.0) if s < last else min(price[s], 0.0)
            for t in range(customers):
                if flow[s, t] > 0:
                    flows[t, s] += flow[s, t]
                    customer_price[r, t] = max(customer_price[r, t], cost[t, s] + price[s])
                    # A vast emergency cost must not magnify what rounding leaves unserved.
                    if s < last:
                        totals[0, r] += flow[s, t] * cost[t, s]
                    elif flow[s, t] > _ROUNDING * demand[r, t]:
                        totals[1, r] += flow[s, t] * cost[t, s]
                        totals[2, r] += flow[s, t]


@compiled
def _assign(
    cost: ndarray, price: ndarray, demand: ndarray, flow: ndarray, room: ndarray, load: ndarray
) -> None:
    """Fill each demand from its cheapest columns at these prices, whatever their capacities."""
    customers, columns = cost.shape
    for s in range(columns):
        load[s] = 0.0
        for t in range(customers):
            flow[s, t] = 0.0
    for t in range(customers):
        left = demand[t]
        while left > _ROUNDING * demand[t]:
            best, least = columns - 1, np.inf
            for s in range(columns):
                offer = cost[t, s] + price[s] if room[t, s] > 0 else np.inf
                if offer < least:
                    best, least = s, offer
            amount = min(left, room[t, best])
            flow[best, t] = amount
            room[t, best] -= amount
            load[best] += amount
            left -= amount


@compiled
def _balance(
    cost: ndarray,
    price: ndarray,
    flow: ndarray,
    room: ndarray,
    more: ndarray,
    less: ndarray,
    excess: ndarray,
    rounding: float,
) -> None:
    """Push each node's excess along shortest paths to nodes that lack some, keeping the prices."""
    hub = len(more)
    # A narrower step is never taken, so that rounding cannot keep the loop going.
    thin = rounding / (flow.size + 2)
    distance, settled = np.empty(hub + 1), np.empty(hub + 1, np.bool_)
    before, through = np.empty(hub + 1, np.int64), np.empty(hub + 1, np.int64)
    for source in range(hub + 1):
        while excess[source] > rounding:
            for s in range(hub + 1):
                distance[s], settled[s] = np.inf, False
            node, distance[source] = source, 0.0
            while node >= 0 and excess[node] >= -thin:
                settled[node] = True
                start = distance[node] - price[node]
                if node == hub:
                    for s in range(hub):
                        if start + price[s] < distance[s] and less[s] > thin and not settled[s]:
                            distance[s], before[s] = start + price[s], hub
                else:
                    if start + price[hub] < distance[hub] and more[node] > thin:  # noqa: SIM102
                        if not settled[hub]:
                            distance[hub], before[hub] = start + price[hub], node
                    # Moving one customer twice in a row gains only rounding, and would limit the
                    # step to a flow that it does not change.
                    arrived = through[node] if node != source and before[node] != hub else -1
                    for t in range(flow.shape[1]):
                        if flow[node, t] > thin and t != arrived:
                            freed = start - cost[t, node]
                            for s in range(hub):
                                length = freed + cost[t, s] + price[s]
                                if length < distance[s] and room[t, s] > thin and not settled[s]:
                                    distance[s], before[s], through[s] = length, node, t
                node, nearest = -1, np.inf
                for s in range(hub, -1, -1):
                    if distance[s] < nearest and not settled[s]:
                        node, nearest = s, distance[s]
            if node < 0:
                break
            for s in range(hub + 1):
                if settled[s]:
                    price[s] += distance[node] - distance[s]
            _push(source, node, before, through, flow, room, more, less, excess)


@compiled
def _push(
    source: int,
    target: int,
    before: ndarray,
    through: ndarray,
    flow: ndarray,
    room: ndarray,
    more: ndarray,
    less: ndarray,
    excess: ndarray,
) -> None:
    """Move all that the path can carry. It enters s from `before[s]`, by customer `through[s]`."""
    hub = len(more)
    amount, s = min(excess[source], -excess[target]), target
    while s != source:
        if s == hub:
            amount = min(amount, more[before[s]])
        elif before[s] == hub:
            amount = min(amount, less[s])
        else:
            amount = min(amount, flow[before[s], through[s]], room[through[s], s])
        s = before[s]
    excess[source] -= amount
    excess[target] += amount
    s = target
    while s != source:
        if s == hub:
            more[before[s]] -= amount
            less[before[s]] += amount
        elif before[s] == hub:
            more[s] += amount
            less[s] -= amount
        else:
            flow[before[s], through[s]] -= amount
            room[through[s], before[s]] += amount
            flow[s, through[s]] += amount
            room[through[s], s] -= amount
        s = before[s]
