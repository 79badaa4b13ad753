"""One sample's recourse under capacities: a transport problem, by successive shortest paths.

There are T customers and K sites, and the emergency facility is column K. The paths run between
the columns, which are few: a step moves one customer's flow from a column to another. A last
node, the sink, receives each column's load through an arc with that column's capacity.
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
# The deadline is checked after about this many customer-site pairs.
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
    """Solve each row's problem: assign without capacities, then move the overloads.

    `room` is the residual capacity of each `flow`, and `excess` is each node's imbalance. The last
    rows of `flow` and `room` say by how much each column's arc to the sink can rise and fall.
    """
    customers, sink = cost.shape
    last = sink - 1
    flow, room = np.empty((customers + 1, sink)), np.empty((customers + 1, sink))
    price, excess = np.empty(sink + 1), np.empty(sink + 1)
    for r in range(demand.shape[0]):
        total = 0.0
        for t in range(customers):
            total += demand[r, t]
            for s in range(last):
                room[t, s] = demand[r, t] * reach[t] * share[r, s]
            room[t, last] = np.inf
        for s in range(sink + 1):
            price[s], excess[s] = 0.0, -total * (s == sink)
        _assign(cost, demand[r], flow, room, excess)
        for s in range(sink):
            least, most = least_unserved[r], 2 * total
            if s < last:
                least, most = 0.0, min(capacity[s], 2 * total) * share[r, s]
            bought = min(max(excess[s], least), most)
            flow[-1, s], room[-1, s] = most - bought, bought - least
            excess[s] -= bought
            excess[sink] += bought
        _balance(cost, price, flow, room, excess, _ROUNDING * total)
        totals[r, 3] = max(price[sink] - price[last], 0.0)
        for t in range(customers):
            for s in range(sink):
                # A vast emergency cost must not magnify what rounding leaves unserved.
                if flow[t, s] > _ROUNDING * demand[r, t]:
                    flows[t, s] += flow[t, s] * weights[r]
                    paid = cost[t, s] + (price[s] - price[sink])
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
    """Push each node's excess along shortest paths to nodes with a deficit, and update prices.

    `length[a, b]` is the least cost of moving a unit from column a to b, and `mover[a, b]` the
    customer who can. Rows are computed on first use, and an entry again when its arc is full.
    """
    customers, sink = cost.shape
    # A narrower step is never taken, so that rounding cannot keep the loop going.
    least_step = rounding / (sink + 2)
    length, mover = np.empty((sink, sink)), np.empty((sink, sink), np.int64)
    known = np.zeros(sink, np.bool_)
    distance, waiting = np.empty(sink + 1), np.empty(sink + 1)
    before, through = np.empty(sink + 1, np.int64), np.empty(sink + 1, np.int64)
    for source in range(sink + 1):
        while excess[source] > rounding:
            # A node's distance is in `waiting` until it is final.
            for b in range(sink + 1):
                distance[b], waiting[b] = np.inf, np.inf
            a, waiting[source], through[source] = source, 0.0, -1
            while waiting[a] < np.inf and excess[a] >= -least_step:
                distance[a], waiting[a] = waiting[a], np.inf
                start = distance[a] - price[a]
                if a < sink and not known[a]:
                    known[a] = True
                    _find_moves(cost, flow, room, least_step, a, length, mover)
                for b in range(sink + 1):
                    direct = a == sink or b == sink
                    reached = start + price[b] + (0.0 if direct else length[a, b])
                    if reached >= waiting[b] or distance[b] < np.inf:
                        continue
                    t = customers if direct else mover[a, b]
                    if (a < sink and flow[t, a] <= least_step) or (
                        b < sink and room[t, b] <= least_step
                    ):
                        if direct:
                            continue
                        t = _find_move(cost, flow, room, least_step, a, b, length, mover)
                        reached = start + price[b] + length[a, b]
                    if reached < waiting[b]:
                        # Merge consecutive moves of one customer, so that its flow at the column
                        # between them does not limit the step.
                        twice = t == through[a] and not direct
                        waiting[b], through[b], before[b] = reached, t, before[a] if twice else a
                a = _least(waiting)
            if waiting[a] == np.inf:
                break
            for b in range(sink + 1):
                price[b] += max(waiting[a] - distance[b], 0.0)
            amount, b = min(excess[source], -excess[a]), a
            while b != source:
                if before[b] < sink:
                    amount = min(amount, flow[through[b], before[b]])
                if b < sink:
                    amount = min(amount, room[through[b], b])
                b = before[b]
            excess[source] -= amount
            excess[a] += amount
            while a != source:
                _move(cost, flow, room, least_step, through[a], before[a], a, amount, length, mover)
                a = before[a]


@compiled
def _find_moves(
    cost: ndarray,
    flow: ndarray,
    room: ndarray,
    least_step: float,
    a: int,
    length: ndarray,
    mover: ndarray,
) -> None:
    for b in range(cost.shape[1]):
        length[a, b] = np.inf
    for t in range(cost.shape[0]):
        if flow[t, a] > least_step:
            for b in range(cost.shape[1]):
                if room[t, b] > least_step and cost[t, b] - cost[t, a] < length[a, b]:
                    length[a, b], mover[a, b] = cost[t, b] - cost[t, a], t


@compiled
def _find_move(
    cost: ndarray,
    flow: ndarray,
    room: ndarray,
    least_step: float,
    a: int,
    b: int,
    length: ndarray,
    mover: ndarray,
) -> int:
    best, least = 0, np.inf
    for t in range(cost.shape[0]):
        if flow[t, a] > least_step and room[t, b] > least_step and cost[t, b] - cost[t, a] < least:
            best, least = t, cost[t, b] - cost[t, a]
    length[a, b], mover[a, b] = least, best
    return best


@compiled
def _move(
    cost: ndarray,
    flow: ndarray,
    room: ndarray,
    least_step: float,
    t: int,
    a: int,
    b: int,
    amount: float,
    length: ndarray,
    mover: ndarray,
) -> None:
    """Move row t's flow from node a to b, and note the moves that this makes possible."""
    customers, sink = cost.shape
    if a < sink:
        flow[t, a] -= amount
        room[t, a] += amount
    if b < sink:
        flow[t, b] += amount
        room[t, b] -= amount
    for s in range(sink if t < customers else 0):
        if room[t, s] > least_step and cost[t, s] - cost[t, b] < length[b, s]:
            length[b, s], mover[b, s] = cost[t, s] - cost[t, b], t
        if flow[t, s] > least_step and cost[t, a] - cost[t, s] < length[s, a]:
            length[s, a], mover[s, a] = cost[t, a] - cost[t, s], t
