"""One sample's recourse under capacities: a transport problem, by successive shortest paths.

There are T customers and K sites, and the emergency facility is column K. The paths run between
the columns, which are few: a step moves one customer's flow from a column to another. A last
node, the hub, buys each column's load, and so carries its capacity.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from drtsp._compiled import compiled
from drtsp.facility._decomposition.protocol import OutOfTimeError
from drtsp.facility._samples import distinct_rows
from drtsp.solver._options import Deadline

# A quantity below this share of a sample's total demand is rounding.
_ROUNDING = 1e-13
# Lanes between two looks at the clock.
_BATCH = 200_000


class Transport(NamedTuple):
    """R solved problems. `flows` is their (T, K + 1) sum, and the first three fields are (R,).

    `customer_price`, (R, T), is what one more unit of each demand would cost, and `cover_price`,
    (R,), one more unit of `least_unserved`.
    """

    shipping_cost: ndarray
    emergency_cost: ndarray
    unserved: ndarray
    flows: ndarray
    customer_price: ndarray
    cover_price: ndarray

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
    weights: ndarray | None = None,
    reach: ndarray | None = None,
    least_unserved: ndarray | None = None,
    deadline: Deadline | None = None,
) -> Transport:
    """Serve R rows of demands at the least cost.

    Args:
        cost, emergency, capacity: (T, K), (T,) and (K,).
        share: (R, K) scales a site's capacity, and the part of each demand that it can serve.
        demand: (R, T).
        weights: (R,) what each row counts in the sum of the flows; 1 by default.
        reach: (T,) scales that part further; 1 by default.
        least_unserved: (R,) a quantity that must go to the emergency facility.
    """
    customers, columns = demand.shape[1], len(capacity) + 1
    least = np.zeros(len(demand)) if least_unserved is None else least_unserved
    # Samples that differ only in closed sites are one problem.
    first, row = distinct_rows(share, demand, least[:, None])
    usable = np.where(cost < emergency[:, None], cost, np.inf)
    reach = np.ones(customers) if reach is None else reach
    network = np.column_stack([usable, emergency]), capacity, reach
    problems = share[first], demand[first], least[first], np.bincount(row, weights)
    totals, flows = np.zeros((len(first), 4)), np.zeros((customers, columns))
    customer_price = np.zeros((len(first), customers))
    size = max(1, _BATCH // flows.size)
    for batch in (slice(start, start + size) for start in range(0, len(first), size)):
        if deadline and deadline.passed:
            raise OutOfTimeError
        data = *network, *(part[batch] for part in problems)
        arrays = (np.ascontiguousarray(array, dtype=float) for array in data)
        _solve_rows(*arrays, totals[batch], customer_price[batch], flows)
    shipping_cost, emergency_cost, unserved, cover_price = totals[row].T
    return Transport(
        shipping_cost, emergency_cost, unserved, flows, customer_price[row], cover_price
    )


@compiled
def _solve_rows(
    cost: ndarray,
    capacity: ndarray,
    reach: ndarray,
    share: ndarray,
    demand: ndarray,
    least_unserved: ndarray,
    weights: ndarray,
    totals: ndarray,
    customer_price: ndarray,
    flows: ndarray,
) -> None:
    """`room` is what each `flow` can still gain, and `excess` the load that a node has not sold.

    Both have a last row for the hub: how much more it can buy from each column, and how much less.
    """
    customers, hub = cost.shape
    last = hub - 1
    flow, room = np.empty((customers + 1, hub)), np.empty((customers + 1, hub))
    price, excess = np.empty(hub + 1), np.empty(hub + 1)
    for r in range(demand.shape[0]):
        total = 0.0
        for t in range(customers):
            total += demand[r, t]
            for s in range(last):
                room[t, s] = demand[r, t] * reach[t] * share[r, s]
            room[t, last] = np.inf
        for s in range(hub + 1):
            price[s], excess[s] = 0.0, -total * (s == hub)
        _assign(cost, demand[r], flow, room, excess)
        for s in range(hub):
            least, most = least_unserved[r], 2 * total
            if s < last:
                least, most = 0.0, min(capacity[s], 2 * total) * share[r, s]
            bought = min(max(excess[s], least), most)
            flow[-1, s], room[-1, s] = most - bought, bought - least
            excess[s] -= bought
            excess[hub] += bought
        _balance(cost, price, flow, room, excess, _ROUNDING * total)
        totals[r, 3] = max(price[hub] - price[last], 0.0)
        for t in range(customers):
            for s in range(hub):
                # A vast emergency cost must not magnify what rounding leaves unserved.
                if flow[t, s] > _ROUNDING * demand[r, t]:
                    flows[t, s] += flow[t, s] * weights[r]
                    paid = cost[t, s] + (price[s] - price[hub])
                    customer_price[r, t] = max(customer_price[r, t], paid)
                    totals[r, int(s == last)] += flow[t, s] * cost[t, s]
                    totals[r, 2] += flow[t, s] * (s == last)


@compiled
def _assign(cost: ndarray, demand: ndarray, flow: ndarray, room: ndarray, load: ndarray) -> None:
    """Fill each demand from its cheapest columns, whatever their capacities."""
    customers, columns = cost.shape
    offer = np.empty(columns)
    for t in range(customers):
        for s in range(columns):
            flow[t, s], offer[s] = 0.0, cost[t, s] if room[t, s] > 0 else np.inf
        left = demand[t]
        while left > _ROUNDING * demand[t]:
            best = _least(offer)
            amount = min(left, room[t, best])
            flow[t, best], offer[best] = amount, np.inf
            room[t, best] -= amount
            load[best] += amount
            left -= amount


@compiled
def _least(values: ndarray) -> int:
    best, least = 0, values[0]
    for k in range(1, len(values)):
        if values[k] < least:
            best, least = k, values[k]
    return best


@compiled
def _balance(
    cost: ndarray, price: ndarray, flow: ndarray, room: ndarray, excess: ndarray, rounding: float
) -> None:
    """Push each node's excess along shortest paths to nodes that lack some, keeping the prices.

    `length[a, b]` is the least cost of moving a unit from column a to b, and `mover[a, b]` the
    customer who can. A row is made on first use, and an entry mended when its mover is used up.
    """
    customers, hub = cost.shape
    # A narrower step is never taken, so that rounding cannot keep the loop going.
    thin = rounding / (hub + 2)
    length, mover = np.empty((hub, hub)), np.empty((hub, hub), np.int64)
    known = np.zeros(hub, np.bool_)
    distance, waiting = np.empty(hub + 1), np.empty(hub + 1)
    before, through = np.empty(hub + 1, np.int64), np.empty(hub + 1, np.int64)
    for source in range(hub + 1):
        while excess[source] > rounding:
            # A node's distance is in `waiting` until it is final.
            for b in range(hub + 1):
                distance[b], waiting[b] = np.inf, np.inf
            a, waiting[source], through[source] = source, 0.0, -1
            while waiting[a] < np.inf and excess[a] >= -thin:
                distance[a], waiting[a] = waiting[a], np.inf
                start = distance[a] - price[a]
                if a < hub and not known[a]:
                    known[a] = True
                    _find_moves(cost, flow, room, thin, a, length, mover)
                for b in range(hub + 1):
                    direct = a == hub or b == hub
                    reached = start + price[b] + (0.0 if direct else length[a, b])
                    if reached >= waiting[b] or distance[b] < np.inf:
                        continue
                    t = customers if direct else mover[a, b]
                    if (a < hub and flow[t, a] <= thin) or (b < hub and room[t, b] <= thin):
                        if direct:
                            continue
                        t = _find_move(cost, flow, room, thin, a, b, length, mover)
                        reached = start + price[b] + length[a, b]
                    if reached < waiting[b]:
                        # Two moves of one customer are one, which the flow between does not limit.
                        twice = t == through[a] and not direct
                        waiting[b], through[b], before[b] = reached, t, before[a] if twice else a
                a = _least(waiting)
            if waiting[a] == np.inf:
                break
            for b in range(hub + 1):
                price[b] += max(waiting[a] - distance[b], 0.0)
            amount, b = min(excess[source], -excess[a]), a
            while b != source:
                if before[b] < hub:
                    amount = min(amount, flow[through[b], before[b]])
                if b < hub:
                    amount = min(amount, room[through[b], b])
                b = before[b]
            excess[source] -= amount
            excess[a] += amount
            while a != source:
                _move(cost, flow, room, thin, through[a], before[a], a, amount, length, mover)
                a = before[a]


@compiled
def _find_moves(
    cost: ndarray,
    flow: ndarray,
    room: ndarray,
    thin: float,
    a: int,
    length: ndarray,
    mover: ndarray,
) -> None:
    for b in range(cost.shape[1]):
        length[a, b] = np.inf
    for t in range(cost.shape[0]):
        if flow[t, a] > thin:
            for b in range(cost.shape[1]):
                if room[t, b] > thin and cost[t, b] - cost[t, a] < length[a, b]:
                    length[a, b], mover[a, b] = cost[t, b] - cost[t, a], t


@compiled
def _find_move(
    cost: ndarray,
    flow: ndarray,
    room: ndarray,
    thin: float,
    a: int,
    b: int,
    length: ndarray,
    mover: ndarray,
) -> int:
    best, least = 0, np.inf
    for t in range(cost.shape[0]):
        if flow[t, a] > thin and room[t, b] > thin and cost[t, b] - cost[t, a] < least:
            best, least = t, cost[t, b] - cost[t, a]
    length[a, b], mover[a, b] = least, best
    return best


@compiled
def _move(
    cost: ndarray,
    flow: ndarray,
    room: ndarray,
    thin: float,
    t: int,
    a: int,
    b: int,
    amount: float,
    length: ndarray,
    mover: ndarray,
) -> None:
    """Move row t's flow from node a to b, and note the moves that this makes possible."""
    customers, hub = cost.shape
    if a < hub:
        flow[t, a] -= amount
        room[t, a] += amount
    if b < hub:
        flow[t, b] += amount
        room[t, b] -= amount
    for s in range(hub if t < customers else 0):
        if room[t, s] > thin and cost[t, s] - cost[t, b] < length[b, s]:
            length[b, s], mover[b, s] = cost[t, s] - cost[t, b], t
        if flow[t, s] > thin and cost[t, a] - cost[t, s] < length[s, a]:
            length[s, a], mover[s, a] = cost[t, a] - cost[t, s], t
