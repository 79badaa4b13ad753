"""Costs and cuts of serving each customer from its nearest working sites, in many patterns.

A pattern differs from "all working" in a few sites. So each customer is first served with all
working, and then again only in the patterns that have one of its nearest sites down.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from drtsp._compiled import compiled
from drtsp._threads import in_threads

_TOLERANCE = 1e-9
# A thread is worth its overhead from this many customer-pattern pairs.
_WORTH_A_THREAD = 7_000
_MOST_PARTS = 4


class Demands(NamedTuple):
    """(T, Q) demand vectors, one for all patterns or one each, and each pattern's `column`."""

    table: ndarray
    column: ndarray

    @staticmethod
    def of(demand: ndarray) -> "Demands":
        if (demand == demand[0]).all():
            return Demands(np.ascontiguousarray(demand[:1].T), np.zeros(len(demand), dtype=int))
        return Demands(np.ascontiguousarray(demand.T), np.arange(len(demand)))


class OutagePatterns(NamedTuple):
    """(P, S) booleans `up`. Site s is down in the patterns `down[start[s] : start[s + 1]]`."""

    up: ndarray
    start: ndarray
    down: ndarray

    @staticmethod
    def of(up: ndarray) -> "OutagePatterns":
        site, pattern = np.nonzero(~up.T)
        start = np.searchsorted(site, np.arange(up.shape[1] + 1))
        return OutagePatterns(np.ascontiguousarray(up), start, np.ascontiguousarray(pattern))


class Ranking(NamedTuple):
    """(T, K) sites and their unit costs, nearest first; `price` has the emergency cost last."""

    site: ndarray
    price: ndarray

    @staticmethod
    def of(cost: ndarray, emergency: ndarray) -> "Ranking":
        site = np.ascontiguousarray(np.argsort(cost, axis=1, kind="stable"), dtype=np.int32)
        price = np.column_stack([np.take_along_axis(cost, site, axis=1), emergency])
        return Ranking(site, np.ascontiguousarray(price))

    def among(self, chosen: ndarray) -> "Ranking":
        shape = len(self.site), int(chosen.sum()) + 1
        site, price = np.zeros(shape, np.int32), np.empty(shape)
        _select(*self, chosen, site, price)
        return Ranking(site, price)


def pattern_costs(
    used: Ranking,
    supply: ndarray,
    outages: OutagePatterns,
    demands: Demands,
    amount: float = 1.0,
    with_losses: bool = False,
) -> tuple[ndarray, ndarray]:
    """The (P,) costs of buying `amount` times each demand, and what the loss of a site adds.

    The (S,) `supply` is the share of a demand that each working site can serve. `used` must rank
    every site that has any. The losses are (P, S) if asked for.
    """
    width = len(supply) * with_losses + 1

    def add(part: slice) -> ndarray:
        usual, change = (
            np.zeros((demands.table.shape[1], width)),
            np.zeros((len(outages.up), width)),
        )
        customers = used.site[part], used.price[part], demands.table[part], demands.column
        _add_costs(*customers, supply, *outages, float(amount), with_losses, usual, change)
        return change + usual[demands.column]

    total = _sum_over_customers(add, len(used.site), len(outages.up))
    return total[:, -1], total[:, :-1]


def pattern_cuts(
    every: Ranking,
    used: Ranking,
    supply: ndarray,
    outages: OutagePatterns,
    demands: Demands,
    amount: float,
    weight: ndarray,
    group: ndarray,
) -> tuple[ndarray, ndarray]:
    """(G,) constants and (G, S) slopes in the supply, summed over patterns by their (P,) weight.

    Buying an amount costs at least amount·u − Σₛ (u − cₛ)₊ supplyₛ for any price u ≤ M. The best u
    is the cost at which the nearest sites first supply it. `group` is each customer's term.
    """
    total = np.bincount(demands.column, weight, demands.table.shape[1])
    terms = group.max() + 1

    def add(part: slice) -> ndarray:
        cuts = np.zeros((terms, len(supply) + 1))
        customers = (array[part] for array in (*every, *used, group, demands.table))
        _add_cuts(*customers, demands.column, supply, *outages, float(amount), weight, total, cuts)
        return cuts

    cuts = _sum_over_customers(add, len(group), len(weight))
    return cuts[:, -1], cuts[:, :-1].clip(0)


def _sum_over_customers(add: Callable[[slice], ndarray], customers: int, patterns: int) -> ndarray:
    """Sum `add` in threads, over slices that are the same for any number of cores."""
    parts = min(_MOST_PARTS, customers * patterns // _WORTH_A_THREAD)
    if parts < 2:
        return add(slice(None))
    size = math.ceil(customers / parts)
    return sum(
        in_threads(add, [slice(t, t + size) for t in range(0, customers, size)]), np.zeros(())
    )


@compiled
def _select(
    site: ndarray, price: ndarray, chosen: ndarray, kept_site: ndarray, kept_price: ndarray
) -> None:
    for t in range(site.shape[0]):
        kept = 0
        for rank in range(site.shape[1]):
            kept_site[t, kept], kept_price[t, kept] = site[t, rank], price[t, rank]
            kept += chosen[site[t, rank]]
        kept_price[t, kept] = price[t, -1]


@compiled
def _add_costs(
    site: ndarray,
    price: ndarray,
    demand: ndarray,
    column: ndarray,
    supply: ndarray,
    up: ndarray,
    start: ndarray,
    down: ndarray,
    amount: float,
    with_losses: bool,
    usual: ndarray,
    change: ndarray,
) -> None:
    """Add shipping costs to the last column, and the extra cost of losing site s to column s.

    `usual` has a row for each demand vector, with all sites working. `change` has a row for each
    pattern, with its difference from that. In the loop, pattern -1 means that all sites work.
    """
    emergency = price.shape[1] - 1
    seen, queue = np.full(len(up), -1), np.empty(len(up) + 2, np.int64)
    offered, loss = np.empty(emergency + 1), np.empty(emergency + 1)
    usual_loss = np.empty(emergency + 1)
    offered[emergency] = np.inf
    wanted = amount * (2 if with_losses else 1)
    for t in range(site.shape[0]):
        queue[0], waiting, done = -1, 1, 0
        usual_cost, usual_last = 0.0, 0
        while done < waiting:
            j, done = queue[done], done + 1
            # A lost site supplies at most `amount`, so sites beyond twice that never matter.
            supplied, reach = 0.0, 0
            while reach < emergency and supplied < wanted:
                s = site[t, reach]
                offered[reach] = min(supply[s], amount) * (j < 0 or up[j, s])
                supplied += offered[reach]
                reach += 1
            left, cost, last = amount, 0.0, 0
            while offered[last] < left:
                cost += offered[last] * price[t, last]
                left -= offered[last]
                last += 1
            cost += left * price[t, last]
            losers = min(last + 1, emergency) if with_losses else 0
            for rank in range(losers):
                missing = offered[rank] if rank < last else left
                spare = offered[last] - left if rank < last else 0.0
                extra, other = 0.0, last
                while spare < missing and (other + 1 < reach or reach == emergency):
                    extra += spare * (price[t, other] - price[t, rank])
                    missing -= spare
                    other += 1
                    spare = offered[other]
                loss[rank] = extra + missing * (price[t, other] - price[t, rank])
            if j >= 0:
                size = demand[t, column[j]]
                change[j, -1] += size * (cost - usual_cost)
                for rank in range(losers):
                    before = usual_loss[rank] if rank < usual_last else 0.0
                    change[j, site[t, rank]] += size * (loss[rank] - before)
                continue
            usual_cost, usual_last = cost, losers
            for rank in range(losers):
                usual_loss[rank] = loss[rank]
            for q in range(demand.shape[1]):
                usual[q, -1] += demand[t, q] * cost
                for rank in range(losers):
                    usual[q, site[t, rank]] += demand[t, q] * loss[rank]
            for rank in range(reach):
                for entry in range(start[site[t, rank]], start[site[t, rank] + 1]):
                    queue[waiting] = down[entry]
                    waiting += seen[down[entry]] != t
                    seen[down[entry]] = t


@compiled
def _add_cuts(
    every_site: ndarray,
    every_price: ndarray,
    site: ndarray,
    price: ndarray,
    group: ndarray,
    demand: ndarray,
    column: ndarray,
    supply: ndarray,
    up: ndarray,
    start: ndarray,
    down: ndarray,
    amount: float,
    weight: ndarray,
    total: ndarray,
    cuts: ndarray,
) -> None:
    """Add to each group's row of `cuts`: S slopes, then the constant.

    `total` is the summed weight of the patterns with each demand vector.
    """
    emergency, enough = price.shape[1] - 1, amount * (1 - _TOLERANCE)
    seen, level = np.full(len(up), -1), np.empty(len(up))
    # The weighted demand that pays each of the customer's prices.
    mass = np.zeros(emergency + 1)
    for t in range(site.shape[0]):
        supplied, usual = 0.0, 0
        while usual < emergency and supplied + supply[site[t, usual]] < enough:
            supplied += supply[site[t, usual]]
            usual += 1
        buying, dearest = 0.0, usual
        for q in range(demand.shape[1]):
            buying += demand[t, q] * total[q]
        mass[usual] = buying
        for rank in range(min(usual + 1, emergency)):
            for entry in range(start[site[t, rank]], start[site[t, rank] + 1]):
                j = down[entry]
                if seen[j] != t and weight[j] > 0:
                    supplied, last = 0.0, 0
                    while last < emergency:
                        supplied += supply[site[t, last]] * up[j, site[t, last]]
                        if supplied >= enough:
                            break
                        last += 1
                    seen[j], level[j], dearest = t, price[t, last], max(dearest, last)
                    mass[last] += weight[j] * demand[t, column[j]]
                    mass[usual] -= weight[j] * demand[t, column[j]]
        # Going from far sites to near ones, `buying` is the demand that pays more than the site
        # would charge, and `paid` is what that demand pays now.
        buying, paid, last = 0.0, 0.0, dearest
        nearer = np.searchsorted(every_price[t], price[t, dearest])
        for rank in range(nearer - 1, -1, -1):
            s, cost = every_site[t, rank], every_price[t, rank]
            while last >= usual and price[t, last] > cost:
                buying += mass[last]
                paid += mass[last] * price[t, last]
                last -= 1
            saved = paid - buying * cost
            for entry in range(start[s], start[s + 1]):
                j = down[entry]
                lost = (level[j] if seen[j] == t else price[t, usual]) - cost
                saved -= weight[j] * demand[t, column[j]] * max(lost, 0.0)
            cuts[group[t], s] += saved
        for rank in range(usual, dearest + 1):
            cuts[group[t], -1] += amount * mass[rank] * price[t, rank]
            mass[rank] = 0.0
