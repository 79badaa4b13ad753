"""Other names for each column, in groups from the surest to the loosest.

Case, spacing, punctuation and a unit in brackets never matter.
"""

import re
from collections.abc import Iterable

from drtsp._readers.tables.names import header_key

Groups = tuple[tuple[str, ...], ...]


def _groups(*lists: str) -> Groups:
    return tuple(tuple(names.split(", ")) for names in lists)


def _labels(things: str, endings: str) -> str:
    return ", ".join(f"{thing} {end}" for thing in things.split(", ") for end in endings.split())


_SITE = "site, facility, warehouse, depot, plant, dc, candidate, hub, location, node"
_CUSTOMER = "customer, client, store, market, zone, destination"
_AREA = "region, area, shop, city"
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
        "fixed operating cost, fixed opening cost, fixed annual cost, fixed facility cost, "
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
# Beside a customer these only group it, so they are the last resort.
AREAS = _groups(_labels(_AREA, _KEY), _AREA)
COSTS = {
    "site": (
        *_SITE_REFERENCE,
        *_groups("from, origin, source, from id, origin id"),
        *_groups(_labels("from, origin, source", _SITE.replace(",", ""))),
    ),
    "customer": (
        *_CUSTOMER_REFERENCE,
        *_groups("to, to id", _labels("to, destination", f"{_CUSTOMER} {_AREA}".replace(",", ""))),
        *AREAS,
    ),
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
        "end date, outage end date, date to, to date, restoration date, outage restoration date",
        "outage end, downtime end, ended, ended at, end at, end datetime, finish, stop, to, until, "
        "down to, down until, restored, restored at, resolved, resolved at, reopened, back up, "
        "closed until, ende, bis",
        "end time",
    ),
    "start_time": _groups("start hour"),
    "end_time": _groups("end hour"),
    "duration": _groups(
        "downtime, outage duration, days, hours, days down, hours down",
        _labels("duration, downtime, outage duration, outage", "days hours hrs h minutes mins min"),
    ),
    "up": _groups("is up, working, is working, available, availability, operational, online"),
    "down": _groups("is down, outage, disrupted, disruption, failed, failure, offline"),
    "status": _groups("site status, facility status", "state"),
    "demand": (*_PLACE["demand"], ("sales", "units sold")),
}
# Words of a header that are enough to ask the user about its column, and too little to read it.
_LIKE = {
    "fixed_cost": r"fix|[ck]osts?\b|\b(capex|opex|rent|lease|miete)\b",
    "emergency_cost": r"penalt|shortage|emergency|lost sales|unmet",
    "disruption_probability": r"\bprob|reliability",
    "weights": r"^pr?$|\b(prob[as]?|probabilit\w+|likelihood|chance|weight\w*|wt|freq\w*)\b",
    "capacity": r"capaci[td]|kapazit",
    "handling_cost": r"handling|variable cost",
    "demand": r"demand|\b(qty|quantity|bedarf)\b",
    "cost": r"[ck]osts?\b|\b(rate|price|tariff?|freight|fee)\b",
    "distance": r"dist|\b(km|kms|mi|miles?|mileage|kilomet\w+)\b",
    "end": r"\b(end|ended|restor\w+|resol\w+|until|finish\w*|back|recover\w+)\b",
    "duration": r"durat|downtime|dauer|\b(hours|hrs|minutes|mins|days)\b",
}


def is_like(header: str, name: str) -> bool:
    words = header_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    return name in _LIKE and re.search(_LIKE[name], words) is not None


def all_names(columns: dict[str, Groups], only: Iterable[str] | None = None) -> list[str]:
    return [
        word for name in only or columns for group in ([name], *columns[name]) for word in group
    ]
