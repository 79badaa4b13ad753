"""The sites, customers and costs that the `instance` section describes."""

import math
from dataclasses import dataclass

import numpy as np

from drtsp._config.instance import FacilityInstanceConfig
from drtsp._errors import InputError, warn
from drtsp._readers.histories.known_ids import KnownIds
from drtsp._readers.limits import check_network_size
from drtsp._readers.networks.coordinates import warn_if_apart
from drtsp._readers.networks.costs import read_costs
from drtsp._readers.networks.or_library import read_or_library
from drtsp._readers.networks.site_options import MARKS, is_called
from drtsp._readers.networks.sites import Places, Sites, read_customers, read_sites
from drtsp._readers.tables.names import IdIndex, some
from drtsp._readers.tables.reading import Reading
from drtsp._readers.tables.source import ColumnError, Source
from drtsp._readers.tables.synonyms import is_like
from drtsp.facility._distance import euclidean, great_circle
from drtsp.facility._instance import DEFAULT_EMERGENCY_COST

# Far above any real cost, and far below where a sum of products would overflow.
_LARGEST_COST = 1e30


@dataclass(frozen=True)
class Network:
    """Costs after every scale: (S,) `fixed_cost`, (T, S) `unit_cost`, (T,) `emergency_cost`.

    `unit_cost` includes the (S,) `handling_cost`, and is the emergency cost in a lane that
    cannot be used. (S,) `capacity` is inf where there is no limit.
    """

    sites: Sites
    customers: Places
    fixed_cost: np.ndarray
    unit_cost: np.ndarray
    emergency_cost: np.ndarray
    readings: list[Reading]
    # The dearest unit cost of a pair that can be served.
    real_cost: float
    capacity: np.ndarray
    handling_cost: np.ndarray
    # How many lanes `max_distance` closes.
    too_far: int

    def known_ids(self) -> KnownIds:
        places, can_fail = self.sites.places, self.sites.can_fail
        return KnownIds(
            IdIndex(places.ids, places.names),
            IdIndex(self.customers.ids, self.customers.names),
            np.ones(len(places.ids), bool) if can_fail is None else can_fail,
        )


def read_network(settings: FacilityInstanceConfig, marks: bool = False) -> Network:
    """`marks` also reads which sites the table marks as required or excluded."""
    if marks and settings.or_library:
        raise InputError("rules.from_sites_table is on, but an OR-Library file marks no sites")
    with np.errstate(over="ignore", invalid="ignore"):
        sites, customers, distance, readings = (
            _from_or_library(settings) if settings.or_library else _from_tables(settings, marks)
        )
        reachable = np.isfinite(distance) | (settings.costs is None)
        too_far = reachable & _beyond_reach(settings, distance, sites.places, customers)
        reachable &= ~too_far
        fixed_cost = sites.fixed_cost * settings.fixed_cost_scale
        capacity = _for_each_site(settings.capacity, sites.capacity, math.inf, len(fixed_cost))
        handling = _for_each_site(settings.handling_cost, sites.handling_cost, 0, len(fixed_cost))
        unit_cost = np.where(reachable, distance * settings.cost_per_distance + handling, 0)
    if not (fixed_cost.max() < _LARGEST_COST and unit_cost.max() < _LARGEST_COST):
        raise InputError(
            f"{readings[0].path}: instance has a cost above the limit of {_LARGEST_COST:g}"
        )
    emergency = np.full(len(customers.ids), DEFAULT_EMERGENCY_COST)
    if settings.emergency_cost is not None:
        emergency[:] = settings.emergency_cost
    elif customers.emergency_cost is not None:
        emergency = customers.emergency_cost
    elif settings.or_library and customers.demand is not None:
        # The published problems serve every customer. At this emergency cost so does ours: the
        # cheapest site is worth opening even for the largest customer alone.
        enough = 2 * (unit_cost.max() + fixed_cost.min() / (customers.demand.max() or 1))
        if np.isfinite(capacity).all() and capacity.any():
            # With capacities, one more site must cost less than leaving the last units unserved.
            shortfall = _least_shortfall(capacity, customers.demand.sum())
            enough = max(enough, 2 * (unit_cost.max() + fixed_cost.max() / shortfall))
        emergency = np.maximum(emergency, enough)
    _warn_if_undercut(unit_cost, emergency)
    capped = np.where(reachable, unit_cost, emergency[:, None])
    return Network(
        sites,
        customers,
        fixed_cost,
        capped,
        emergency,
        readings,
        unit_cost.max(),
        capacity,
        handling,
        int(too_far.sum()),
    )


def _for_each_site(
    setting: float | str | None, column: np.ndarray | None, default: float, count: int
) -> np.ndarray:
    if setting == "instance" and column is not None:
        return column
    return np.full(count, default if setting is None else setting, float)


def _beyond_reach(
    settings: FacilityInstanceConfig, distance: np.ndarray, sites: Places, customers: Places
) -> np.ndarray:
    """(T, S) booleans: the lanes that are longer than `max_distance`."""
    if settings.max_distance is None:
        return np.zeros(distance.shape, bool)
    # Rounding must not close a lane of exactly that length.
    beyond = distance > settings.max_distance * (1 + 1e-12)
    as_read = settings.distance == "euclidean" and settings.coordinate_scale == 1
    if sites.geographic and as_read and not settings.costs:
        warn("instance.max_distance is in degrees; for km, set instance.distance to great_circle")
    if stranded := [customers.ids[row] for row in np.flatnonzero(beyond.all(axis=1))]:
        warn(
            f"no site is within instance.max_distance of {some(stranded)}, "
            "so all of that demand costs the emergency cost"
        )
    return beyond


def _least_shortfall(capacity: np.ndarray, demand: float) -> float:
    """A set of sites that cannot carry the demand lacks at least this much.

    Every set's capacity is a multiple of the greatest common divisor, here in millionths.
    """
    step = math.gcd(*(round(min(size, _LARGEST_COST) * 1e6) for size in capacity.tolist())) or 1
    return (round(min(demand, _LARGEST_COST) * 1e6) % step or step) / 1e6


def _from_or_library(
    settings: FacilityInstanceConfig,
) -> tuple[Sites, Places, np.ndarray, list[Reading]]:
    assert settings.or_library
    source = Source(settings.or_library, "instance.or_library")
    data = read_or_library(source)
    if settings.capacity == "instance" and np.isnan(data.capacity).any():
        raise source.error(
            "the file has the word 'capacity' in place of a number; "
            "set instance.capacity to the number"
        )
    if settings.capacity is None and (data.capacity < data.demand.sum()).any():
        warn(
            f"{source.path}: the capacities are not used, so the answer may exceed them; "
            "set instance.capacity to instance, or to inf to do without"
        )
    notes = [] if settings.capacity == "instance" else ["its capacities are not used"]
    reading = Reading(source.key, source.path, "OR-Library", notes=notes)
    customer_ids, site_ids = ([str(n + 1) for n in range(count)] for count in data.unit_cost.shape)
    fixed_cost = data.fixed_cost
    if settings.fixed_cost is not None:
        fixed_cost = np.full(len(site_ids), settings.fixed_cost)
    sites = Sites(Places(site_ids, reading), fixed_cost, capacity=data.capacity)
    return sites, Places(customer_ids, reading, demand=data.demand), data.unit_cost, [reading]


def _from_tables(
    settings: FacilityInstanceConfig, marks: bool
) -> tuple[Sites, Places, np.ndarray, list[Reading]]:
    assert settings.sites
    on_globe = settings.distance == "great_circle"
    source = settings.sites.source("instance.sites")
    keys = {"capacity": settings.capacity, "handling_cost": settings.handling_cost}
    options = [name for name, value in keys.items() if value == "instance"] + [*MARKS] * marks
    sites = read_sites(source, on_globe, options, settings.fixed_cost)
    for name, header in sites.unused.items():
        if name != "fixed_cost" and keys.get(name) is None:
            _warn_of_unused(source, name, header)
    customers, readings = sites.places, [sites.places.reading]
    if settings.customers:
        source = settings.customers.source("instance.customers")
        customers = read_customers(source, on_globe or sites.places.geographic)
        readings.append(customers.reading)
    check_network_size(source, len(sites.places.ids), len(customers.ids))
    if settings.costs is None:
        distance = _distances(customers, sites.places, on_globe) * settings.coordinate_scale
        return sites, customers, distance, readings
    costs = read_costs(
        settings.costs.source("instance.costs"),
        sites.places,
        customers if settings.customers else None,
        settings.costs.rows,
        settings.costs.missing,
        settings.costs.duplicates,
    )
    for header in cost_headers(costs.reading):
        _warn_of_distance_units(settings, costs.reading, header)
    if costs.customers != customers.ids:
        customers = Places(costs.customers, costs.reading)
    return sites, customers, costs.values, [*readings, costs.reading]


def cost_headers(reading: Reading) -> list[str]:
    """The header of the cost column in a list of lanes; empty for a matrix."""
    meanings = {meaning: header for header, meaning in reading.columns}
    return [meanings["cost"]] if "site" in meanings else []


def _warn_of_distance_units(
    settings: FacilityInstanceConfig, reading: Reading, header: str
) -> None:
    if not is_like(header, "distance"):
        return
    if is_like(header, "cost"):
        warn(f"{reading.path}: {header!r} was read as the cost of the whole lane, for one unit")
    elif "cost_per_distance" not in settings.model_fields_set:
        warn(
            f"{reading.path}: {header!r} is a distance, and each unit of it was priced at 1; "
            "set instance.cost_per_distance"
        )


def _warn_of_unused(source: Source, name: str, header: str) -> None:
    switch = "rules.from_sites_table to true" if name in MARKS else f"instance.{name} to instance"
    column = f"{source.key}.columns.{name}"
    if not is_called(header, name) and name not in source.columns:
        switch += f" and {column} to {header!r}"
    warn(
        f"{source.path}: the column {header!r} is not used, so the answer takes no account of it; "
        f"set {switch}, or {column} to null to ignore it"
    )


def _distances(customers: Places, sites: Places, on_globe: bool) -> np.ndarray:
    starts, ends = _points(sites, on_globe), _points(customers, on_globe)
    if customers.geographic != sites.geographic and not on_globe:
        raise InputError(
            f"{sites.reading.path} and {customers.reading.path}: one has x and y, and the other "
            "lat and lon; give both the same kind, or map them under 'columns'"
        )
    if customers is not sites and (on_globe or sites.geographic):
        warn_if_apart(str(customers.reading.path), ends, starts)
    return great_circle(ends, starts) if on_globe else euclidean(ends, starts)


def _points(places: Places, on_globe: bool) -> np.ndarray:
    path, key = places.reading.path, places.reading.key
    if places.points is None:
        raise ColumnError(
            f"{path}: there are no columns 'x' and 'y', or 'lat' and 'lon'; "
            f"name them in {key}.columns, or give instance.costs"
        )
    if on_globe and (beyond := (np.abs(places.points) > (360, 90)).any(axis=1)).any():
        lon, lat = places.points[row := int(beyond.argmax())]
        raise InputError(
            f"{path}: {places.ids[row]!r} has latitude {lat:g} and longitude {lon:g}, which "
            f"great_circle cannot use; if they are swapped, name them in {key}.columns"
        )
    return places.points


def _warn_if_undercut(unit_cost: np.ndarray, emergency: np.ndarray) -> None:
    dearer = unit_cost > emergency[:, None]
    if dearer.any():
        customer = int(np.argmax(unit_cost.max(axis=1) - emergency))
        warn(
            f"the emergency cost of {emergency[customer]:g} a unit is below real shipping costs of "
            f"up to {unit_cost[customer].max():g}, so {dearer.sum():,} of {dearer.size:,} routes "
            "will never be used; check instance.emergency_cost"
        )
