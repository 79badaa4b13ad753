"""The definition (5a) by brute force, sharing no code with the package, and random cases."""

import itertools
import math

import numpy as np

from drtsp.facility import Instance, Samples


def unit_costs(instance, is_open, availability):
    """The linear program (11), customer by customer; None if it is infeasible."""
    if any(opened and share < 0 for opened, share in zip(is_open, availability, strict=True)):
        return None
    paid = []
    for costs, emergency in zip(instance.unit_cost, instance.emergency_cost, strict=True):
        left, total = 1.0, 0.0
        offers = [(costs[s], availability[s]) for s in np.flatnonzero(is_open)]
        for price, share in sorted([*offers, (emergency, 1.0)]):
            total += price * min(left, share)
            left -= min(left, share)
        paid.append(total)
    return np.array(paid)


def availabilities(model, instance, up, theta, norm, support):
    """Every extreme availability in the ball that can be the worst."""
    fallible = instance.can_fail
    if model == 16:
        return [np.ones(len(up))]
    if model in (30, 42):
        norm = math.inf if model == 30 else norm
        corners = map(np.array, itertools.product((0.0, 1.0), repeat=len(up)))
        return [
            corner
            for corner in corners
            if np.linalg.norm(corner - up, norm) <= theta + 1e-12 and corner[~fallible].all()
        ]
    if model == 12:
        moves = [theta * fallible]
    elif support.availability:
        steps = itertools.product({0, theta % 1, 1}, repeat=len(up))
        moves = [np.array(step) * fallible for step in steps if sum(step) <= theta + 1e-12]
    else:
        moves = [sign * theta * unit for unit in np.diag(fallible) for sign in (-1, 1)]
    return [np.clip(up - move, 0, 1) if support.availability else up - move for move in moves]


def worst_shipping(model, instance, paid, demand, theta, norm, support):
    scale, room = instance.demand_scale, support.demand[1] - demand
    if model in (22, 23, 42):
        return paid @ demand
    if model != 16 or norm == math.inf:
        return paid @ (demand + np.minimum(theta * scale, room))
    # By duality the worst rise is min over 0 ≤ g ≤ gain of θ‖g‖* + (gain − g) · room, and some
    # minimiser caps a set of customers and leaves the rest free; try each set in the primal.
    gain, room = paid * scale, room / scale
    best = 0.0
    for capped in map(np.array, itertools.product((False, True), repeat=len(paid))):
        left = theta**norm - (room[capped] ** norm).sum()
        if left < 0:
            continue
        free = np.where(capped, 0, gain)
        rise = np.zeros(len(paid))
        if free.any():
            rise = np.eye(len(paid))[free.argmax()] if norm == 1 else free ** (1 / (norm - 1))
            rise *= left ** (1 / norm) / np.linalg.norm(rise, norm)
        best = max(best, gain @ np.where(capped, room, np.minimum(rise, room)))
    return paid @ demand + best


def total_cost(model, instance, samples, is_open, theta, norm, support):
    demands = samples.demand
    if model in (22, 23, 42):
        demands = [demands.mean(axis=0)] * len(samples)
    worst = []
    for up, demand in zip(samples.up, demands, strict=True):
        costs = []
        for availability in availabilities(model, instance, up, theta, norm, support):
            if (paid := unit_costs(instance, is_open, availability)) is None:
                return math.inf
            costs.append(worst_shipping(model, instance, paid, demand, theta, norm, support))
        worst.append(max(costs))
    return instance.fixed_cost @ is_open + np.mean(worst)


def optimum(model, instance, samples, theta, norm, support):
    return min(
        total_cost(model, instance, samples, np.array(is_open), theta, norm, support)
        for is_open in itertools.product((False, True), repeat=len(instance.sites))
    )


KINDS = ("plain", "ties", "one sample", "all down", "dear site", "reliable sites", "scaled demand")


def random_case(seed, kind, sites=4, customers=3, observations=3):
    random = np.random.default_rng(seed)
    cost, fixed = random.uniform(0, 30, (customers, sites)), random.uniform(0, 12, sites)
    emergency = random.uniform(40, 90, customers)
    count = 1 if kind == "one sample" else observations
    up = random.random((count, sites)) > (1 if kind == "all down" else 0.15)
    demand = random.uniform(0.05, 1, (count, customers))
    if kind == "ties":
        cost, fixed, demand = (cost // 10) * 10, (fixed // 6) * 6, demand.round()
    if kind == "dear site":
        cost[:, 0], emergency = 100, emergency / 3
    can_fail = random.random(sites) > (0.4 if kind == "reliable sites" else 0)
    instance = Instance(
        range(sites),
        fixed,
        cost,
        emergency,
        customers=range(customers),
        can_fail=can_fail,
        demand_scale=random.uniform(0.2, 3, customers) if kind == "scaled demand" else 1,
    )
    return instance, Samples(up | ~can_fail, demand)
