"""Other names for each column, in groups from the surest to the loosest.

Case, spacing, punctuation and a unit in brackets never matter.
"""

from collections.abc import Iterable

Groups = tuple[tuple[str, ...], ...]


def _groups(*lists: str) -> Groups:
    return tuple(tuple(names.split(", ")) for names in lists)


def _labels(things: str, endings: str) -> str:
    return ", ".join(f"{thing} {end}" for thing in things.split(", ") for end in endings.split())


_SITE = "site, facility, warehouse, depot, plant, dc, candidate, hub, location, node"
_CUSTOMER = "customer, client, store, market, zone, destination"
_KEY = "id code no number key"
_PLACE = {
    "x": _groups("x coordinate, x coord, coord x, pos x, easting"),
    "y": _groups("y coordinate, y coord, coord y, pos y, northing"),
    "lat": _groups("latitude, gps lat, site latitude, breitengrad, latitud"),
    "lon": _groups("longitude, long, lng, gps lon, site longitude, längengrad, longitud"),
    "lat_lon": _groups("lat long, lat lng, latitude longitude, coordinates, coords, gps"),
    "demand": _groups(
        "mean demand, average demand, avg demand, expected demand, annual demand, "
        "monthly demand, weekly demand, daily demand, customer demand, bedarf, nachfrage",
        "quantity, qty, volume, orders, units",
    ),
    "emergency_cost": _groups(
        "emerg cost, penalty, penalty cost, shortage cost, lost sales cost, unmet demand cost"
    ),
}
SITES = {
    "id": _groups(_labels(_SITE, _KEY), "code, identifier", "site, facility", "index, no, nr"),
    "name": _groups(_labels(_SITE, "name"), "site, facility", _SITE, "city", "town, label"),
    "fixed_cost": _groups(
        "fixed costs, fixed, annual fixed cost, yearly fixed cost, monthly fixed cost, "
        "opening cost, open cost, setup cost, build cost, "
        "building cost, construction cost, facility cost, site cost, fixed charge, fixkosten",
        "cost, costs, annual cost, capex, investment, rent",
    ),
    **_PLACE,
    "can_fail": _groups("failable, may fail, unreliable"),
    "disruption_probability": _groups(
        "failure probability, outage probability, fail prob, failure prob, disruption prob, "
        "probability of failure, probability of disruption"
    ),
}
# Read only when the config asks for them.
SITE_OPTIONS = {
    "capacity": _groups(
        "max capacity, maximum capacity, annual capacity, yearly capacity, monthly capacity, "
        "weekly capacity, daily capacity, throughput capacity, production capacity, "
        f"capacity limit, {_labels(_SITE, 'capacity')}, capacities, kapazität, capacité, capacidad",
        "max throughput, maximum throughput, max supply, supply, cap",
    ),
    "handling_cost": _groups(
        "handling costs, handling, unit handling cost, handling cost per unit, handling fee",
        "variable cost, variable costs, variable cost per unit, unit cost, cost per unit, "
        "unit production cost, production cost per unit",
    ),
    "required": _groups("is required, mandatory, must open, must be open, force open, forced open"),
    "excluded": _groups("is excluded, exclude, forbidden, must close, force closed"),
    "rule": _groups("inclusion, inclusion type", "status, site status, facility status"),
}
CUSTOMERS = {
    "id": _groups(
        _labels(_CUSTOMER, _KEY), "code, identifier", "customer, client", "index, no, nr", _CUSTOMER
    ),
    "name": _groups(_labels(_CUSTOMER, "name"), "customer, client", "city", "town, location"),
    **_PLACE,
}
_SITE_REFERENCE = _groups(_labels(_SITE, _KEY), _labels(_SITE, "name"), _SITE, "standort")
_CUSTOMER_REFERENCE = _groups(_labels(_CUSTOMER, _KEY), _labels(_CUSTOMER, "name"), _CUSTOMER)
COSTS = {
    "site": (*_SITE_REFERENCE, ("from", "origin", "source", "from id", "origin id")),
    "customer": (*_CUSTOMER_REFERENCE, ("to", "to id")),
    "cost": _groups(
        "unit cost, cost per unit, shipping cost, transport cost, freight cost, rate",
        "distance, km, miles",
    ),
}
HISTORY = {
    "site": _SITE_REFERENCE,
    "customer": _CUSTOMER_REFERENCE,
    "date": _groups(
        "datetime, timestamp, observation date, order date, outage date, datum",
        "day",
        "week, week start, week starting, week ending",
        "month",
        "quarter",
        "period, time",
        "year",
        "scenario, observation, sample",
    ),
    "start": _groups(
        "start date, outage start date, begin date, date from, from date",
        "outage start, downtime start, started, started at, start at, start datetime, begin, "
        "began, from, down from, down since, down at, failed at, closed from, beginn, von",
        "start time",
    ),
    "end": _groups(
        "end date, outage end date, date to, to date",
        "outage end, downtime end, ended, ended at, end at, end datetime, finish, stop, to, until, "
        "down to, down until, restored, restored at, resolved, resolved at, reopened, back up, "
        "closed until, ende, bis",
        "end time",
    ),
    "duration": _groups("downtime, outage duration, days, hours, days down, hours down"),
    "up": _groups("is up, working, is working, available, availability, operational, online"),
    "down": _groups("is down, outage, disrupted, disruption, failed, failure, offline"),
    "status": _groups("site status, facility status", "state"),
    "demand": (*_PLACE["demand"], ("sales", "units sold")),
}


def all_names(columns: dict[str, Groups], only: Iterable[str] | None = None) -> list[str]:
    return [
        word for name in only or columns for group in ([name], *columns[name]) for word in group
    ]
