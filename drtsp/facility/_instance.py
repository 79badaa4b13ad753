"""The fixed data of a facility location problem."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drtsp._errors import InputError
from drtsp.facility._labels import (
    Ids,
    customers_of,
    is_table,
    matrix_in_order,
    numbers,
    rows_in_order,
)

DEFAULT_EMERGENCY_COST = 10_000.0
_Y_BEFORE_X = (["lat", "lon"], ["lat", "lng"], ["y", "x"])


class Instance:
    """S candidate sites, T customers, and what it costs to build and to ship.

    Lists and arrays are read by position. A pandas Series or DataFrame is matched to the ids by
    its labels, in any order, and rows or columns for other ids are left out. It is read by position
    if it has pandas' default labels, or comes from the same table as a Series of ids. Other labels
    that do not match give a warning if the table can be read by position, and an error if not.

    Args:
        sites: S distinct ids, kept as text.
        fixed_cost: (S,) cost of building each site.
        unit_cost: (T, S) cost of shipping one unit to a customer from a site. A DataFrame is
            transposed if its labels show that the rows are sites and the columns customers.
        emergency_cost: M, a number or (T,): the unit cost from the facility that never fails.
        customers: T distinct ids. By default they are the sites, or the rows of `unit_cost` if
            that is a DataFrame and not square.
        capacity: a number or (S,): the most that a site ships in one observation; inf for no limit.
        can_fail: (S,) booleans. A site marked False works in every scenario of the ball.
        demand_scale: a number or (T,): the change of demand that counts as a distance of 1.
        names: S names for reports; the ids by default.
        site_points: (S, 2) coordinates as (x, y) or (lon, lat), for maps only.
        customer_points: (T, 2) coordinates; `site_points` if the customers are the sites.

    Examples:
        >>> Instance(["a", "b"], fixed_cost=[5, 7], unit_cost=[[0, 3], [3, 0]])
        <Instance: 2 sites (a, b), 2 customers (a, b)>
        >>> import pandas as pd
        >>> unit_cost = pd.DataFrame({"b": [3, 0, 1], "a": [0, 3, 2]}, index=["x", "y", "z"])
        >>> instance = Instance(["a", "b"], pd.Series({"b": 7, "a": 5}), unit_cost)
        >>> instance.customers, instance.fixed_cost.tolist(), instance.unit_cost[0].tolist()
        (('x', 'y', 'z'), [5.0, 7.0], [0.0, 3.0])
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
        site_ids = _ids("site", sites)
        customers = customers_of(unit_cost, site_ids) if customers is None else customers
        customer_ids = (
            site_ids._replace(kind="customer") if customers is None else _ids("customer", customers)
        )
        self.sites, self.customers = site_ids.texts, customer_ids.texts
        self.fixed_cost = _amounts("fixed_cost", fixed_cost, site_ids)
        self.unit_cost = _amounts("unit_cost", unit_cost, customer_ids, site_ids)
        self.emergency_cost = _amounts("emergency_cost", emergency_cost, customer_ids)
        self.capacity = _amounts("capacity", capacity, site_ids, unlimited=True)
        self.can_fail = _amounts("can_fail", can_fail, site_ids) > 0
        self.demand_scale = _amounts("demand_scale", demand_scale, customer_ids)
        self.names = self.sites if names is None else tuple(rows_in_order("names", names, site_ids))
        if len(self.names) != len(self.sites):
            raise InputError(f"names has {len(self.names)} entries for {len(self.sites)} sites")
        self.site_points = _points("site_points", site_points, site_ids)
        if customers is None and customer_points is None:
            customer_points = self.site_points
        self.customer_points = _points("customer_points", customer_points, customer_ids)

    def __repr__(self) -> str:
        parts = [_listed(self.sites, "site"), _listed(self.customers, "customer")]
        if limited := np.isfinite(self.capacity).sum():
            parts.append(f"{counted(limited, 'site')} with a capacity")
        if reliable := (~self.can_fail).sum():
            parts.append(f"{counted(reliable, 'site')} that cannot fail")
        return f"<Instance: {', '.join(parts)}>"


def site_mask(instance: Instance, open_sites: Iterable[object]) -> np.ndarray:
    """(S,) booleans that mark the given site ids."""
    if isinstance(open_sites, str):
        raise InputError(f"open_sites must be a list of ids, such as [{open_sites!r}]")
    wanted = {str(site) for site in open_sites}
    if unknown := sorted(wanted.difference(instance.sites)):
        raise InputError(f"the instance has no site {unknown[0]!r}")
    return np.array([site in wanted for site in instance.sites])


def useful_unit_cost(instance: Instance) -> np.ndarray:
    """(T, S) unit costs, capped at the emergency cost, since a dearer site is never used."""
    return np.minimum(instance.unit_cost, instance.emergency_cost[:, None])


def can_fill(capacity: np.ndarray, demand: np.ndarray) -> bool:
    """Whether a row of the (N, T) demands exceeds some capacity. If not, none of them matters."""
    return bool((capacity < demand.sum(axis=1).max(initial=0)).any())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _listed(ids: Sequence[str], noun: str) -> str:
    shown = ids if len(ids) <= 4 else [*ids[:3], "…"]
    return f"{counted(len(ids), noun)} ({', '.join(shown)})"


def _ids(kind: str, values: Any) -> Ids:
    what, ids = f"{kind}s", tuple(str(value) for value in values)
    if getattr(values, "nlevels", 1) == 1 and getattr(values, "hasnans", False):
        raise InputError(f"{what} has a missing id")
    if not ids:
        raise InputError(f"{what} is empty")
    most_used, uses = Counter(ids).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{what} has the id {most_used!r} {uses} times")
    return Ids(kind, ids, values.index if is_table(values, 1) else None)


def _amounts(what: str, values: ArrayLike, *axes: Ids, unlimited: bool = False) -> np.ndarray:
    if is_table(values, len(axes)):
        in_order = rows_in_order if len(axes) == 1 else matrix_in_order
        values = in_order(what, values, *axes)
    array, shape = np.array(numbers(what, values)), tuple(len(ids.texts) for ids in axes)
    if array.ndim == 0:
        array = np.full(shape, array)
    if array.shape != shape:
        raise InputError(f"{what} has shape {array.shape}, but must have shape {shape}")
    if unlimited and not (array >= 0).all():
        raise InputError(f"{what} must be 0 or more, or inf for no limit")
    if not unlimited and not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"{what} must be finite and not negative")
    return array


def _points(what: str, values: Any, ids: Ids) -> np.ndarray | None:
    if values is None:
        return None
    if is_table(values, 2):
        values = rows_in_order(what, values, ids)
        if [str(name).lower()[:3] for name in values.columns] in _Y_BEFORE_X:
            values = values.iloc[:, ::-1]
    points, count = np.array(numbers(what, values, allow_missing=True)), len(ids.texts)
    if points.shape != (count, 2):
        raise InputError(f"{what} has shape {points.shape}, but must have shape {(count, 2)}")
    return points
