"""The fixed data of a facility location problem."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from drtsp._errors import InputError

DEFAULT_EMERGENCY_COST = 10_000.0


class Instance:
    """S candidate sites, T customers, and what it costs to build and to ship.

    Args:
        sites: S distinct ids, kept as text.
        fixed_cost: (S,) cost of building each site.
        unit_cost: (T, S) cost of shipping one unit to a customer from a site.
        emergency_cost: M, a number or (T,): the unit cost from the facility that never fails.
        customers: T distinct ids; the sites by default.
        capacity: a number or (S,): the most that a site ships in one observation; inf for no limit.
        can_fail: (S,) booleans. A site marked False works in every scenario of the ball.
        demand_scale: a number or (T,): the change of demand that counts as a distance of 1.
        names: S names for reports; the ids by default.
        site_points, customer_points: (S, 2) and (T, 2) as (x, y) or (lon, lat), for maps only.

    >>> Instance(["a", "b"], fixed_cost=[5, 7], unit_cost=[[0, 3], [3, 0]]).customers
    ('a', 'b')
    """

    def __init__(
        self,
        sites: Sequence[object],
        fixed_cost: ArrayLike,
        unit_cost: ArrayLike,
        emergency_cost: ArrayLike = DEFAULT_EMERGENCY_COST,
        *,
        customers: Sequence[object] | None = None,
        capacity: ArrayLike = math.inf,
        can_fail: ArrayLike = True,
        demand_scale: ArrayLike = 1.0,
        names: Sequence[str] | None = None,
        site_points: ArrayLike | None = None,
        customer_points: ArrayLike | None = None,
    ) -> None:
        self.sites = _ids("sites", sites)
        self.customers = self.sites if customers is None else _ids("customers", customers)
        per_site, per_customer = (len(self.sites),), (len(self.customers),)
        self.fixed_cost = _amounts("fixed_cost", fixed_cost, per_site)
        self.unit_cost = _amounts("unit_cost", unit_cost, per_customer + per_site)
        self.emergency_cost = _amounts("emergency_cost", emergency_cost, per_customer)
        self.capacity = _amounts("capacity", capacity, per_site, unlimited=True)
        self.can_fail = _amounts("can_fail", can_fail, per_site) > 0
        self.demand_scale = _amounts("demand_scale", demand_scale, per_customer)
        self.names = self.sites if names is None else tuple(names)
        if len(self.names) != len(self.sites):
            raise InputError(f"names has {len(self.names)} entries for {len(self.sites)} sites")
        if customers is None and customer_points is None:
            customer_points = site_points
        self.site_points = _points("site_points", site_points, len(self.sites))
        self.customer_points = _points("customer_points", customer_points, len(self.customers))


def site_mask(instance: Instance, open_sites: Iterable[object]) -> np.ndarray:
    """(S,) booleans that mark the given site ids."""
    if isinstance(open_sites, str):
        raise InputError(f"open_sites must be a list of ids, such as [{open_sites!r}]")
    wanted = {str(site) for site in open_sites}
    if unknown := sorted(wanted.difference(instance.sites)):
        raise InputError(f"the instance has no site {unknown[0]!r}")
    return np.array([site in wanted for site in instance.sites])


def useful_unit_cost(instance: Instance) -> np.ndarray:
    """(T, S) unit costs, capped at M because nobody pays more than the emergency facility asks."""
    return np.minimum(instance.unit_cost, instance.emergency_cost[:, None])


def can_fill(capacity: np.ndarray, demand: np.ndarray) -> bool:
    """Whether a row of the (N, T) demands exceeds some capacity. If not, none of them matters."""
    return bool((capacity < demand.sum(axis=1).max(initial=0)).any())


def _ids(what: str, values: Sequence[object]) -> tuple[str, ...]:
    ids = tuple(str(value) for value in values)
    if not ids:
        raise InputError(f"{what} is empty")
    most_used, uses = Counter(ids).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{what} has the id {most_used!r} {uses} times")
    return ids


def _amounts(
    what: str, values: ArrayLike, shape: tuple[int, ...], unlimited: bool = False
) -> np.ndarray:
    array = np.array(values, dtype=float)
    if array.ndim == 0:
        array = np.full(shape, array)
    if array.shape != shape:
        raise InputError(f"{what} has shape {array.shape}, but must have shape {shape}")
    if unlimited and not (array >= 0).all():
        raise InputError(f"{what} must be 0 or more, or inf for no limit")
    if not unlimited and not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"{what} must be finite and not negative")
    return array


def _points(what: str, values: ArrayLike | None, count: int) -> np.ndarray | None:
    if values is None:
        return None
    points = np.array(values, dtype=float)
    if points.shape != (count, 2):
        raise InputError(f"{what} has shape {points.shape}, but must have shape {(count, 2)}")
    return points
