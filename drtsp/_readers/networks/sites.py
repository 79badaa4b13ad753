"""A table of candidate sites, or of customers."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from drtsp._readers import limits
from drtsp._readers.networks import site_options, snyder_daskin
from drtsp._readers.networks.coordinates import read_degrees, read_pairs, warn_if_swapped
from drtsp._readers.tables.header_search import Expected
from drtsp._readers.tables.names import synonym_key
from drtsp._readers.tables.reading import Reading, reading_of
from drtsp._readers.tables.source import ColumnError, Source
from drtsp._readers.tables.synonyms import AREAS, CUSTOMERS, SITE_OPTIONS, SITES, Groups, all_names
from drtsp._readers.tables.table import Table, read_grid, read_table, table_from_grid

_PER_UNIT = r"(?i)(/|\bper\b|_) ?(units?|item|piece|pallet|kg|lb|t|ton|tonne|km|mile)\b"


@dataclass(frozen=True)
class Places:
    """Columns that the file lacks are None. `points` is (S, 2): (lon, lat) if `geographic`."""

    ids: list[str]
    reading: Reading
    names: list[str] | None = None
    points: np.ndarray | None = None
    geographic: bool = False
    demand: np.ndarray | None = None
    emergency_cost: np.ndarray | None = None


@dataclass(frozen=True)
class Sites:
    """`unused` has the header of each optional column that the file has and nobody asked for."""

    places: Places
    fixed_cost: np.ndarray
    can_fail: np.ndarray | None = None
    disruption_probability: np.ndarray | None = None
    capacity: np.ndarray | None = None
    handling_cost: np.ndarray | None = None
    required: np.ndarray | None = None
    excluded: np.ndarray | None = None
    unused: dict[str, str] = field(default_factory=dict)


def read_sites(
    source: Source,
    prefer_degrees: bool = False,
    options: Collection[str] = (),
    fixed_cost: float | None = None,
) -> Sites:
    """Read the usual columns, and those of SITE_OPTIONS that `options` names.

    `prefer_degrees` picks lat and lon from a table that also has x and y. A `fixed_cost` takes
    the place of its column.
    """
    mapped = [name for name in source.columns.values() if name]
    expected = Expected([*all_names(SITES | SITE_OPTIONS, [*SITES, *options]), *mapped])
    essential = Expected([*all_names(SITES, ["fixed_cost"]), *mapped])
    topic = "site|facilit|candidate|warehouse|depot"
    grid = read_grid(source, expected, essential, topic, ("sites", limits.MAX_SITES))
    published = snyder_daskin.counted_table(grid, source)
    table = published or table_from_grid(grid, source, expected)
    published = published or snyder_daskin.without_parameter_row(table)
    table = published or table
    limits.check_network_size(source, len(table), 1)
    table.check_mapping([*SITES, *SITE_OPTIONS])
    sites = table.read(lambda: _sites(table, prefer_degrees, options, fixed_cost))
    if not published or (points := (places := sites.places).points) is None:
        return sites
    if ((points >= 0) & (points <= 1)).all():  # The random instance calls x and y lon and lat.
        places = replace(places, geographic=False)
    elif (points[:, 0] > 0).all():
        places.reading.notes.append(snyder_daskin.WEST_NOTE)
        places = replace(places, points=points * (-1, 1))
    return replace(sites, places=places)


def _sites(
    table: Table, degrees: bool, options: Collection[str], fixed_cost: float | None
) -> Sites:
    cost = _fixed_cost_column(table) if fixed_cost is None else None
    capacity = site_options.read_capacity(table) if "capacity" in options else None
    handling = site_options.read_handling_cost(table) if "handling_cost" in options else None
    required, excluded = site_options.read_marks(table) if "rule" in options else (None, None)
    failable = table.take("can_fail", *SITES["can_fail"])
    chance = table.take("disruption_probability", *SITES["disruption_probability"])
    fixed = np.full(len(table), fixed_cost) if cost is None else table.numbers(cost, least=0)
    can_fail = None if failable is None else table.flags([failable])[:, 0]
    probability = None if chance is None else _probabilities(table, chance)
    places = _places(table, SITES, degrees)
    unused = site_options.unused_columns(table)
    # These columns get another warning, which names the config key that turns them on.
    table.used |= {n: "" for n, name in enumerate(table.header) if name in unused.values()}
    table.warn_of_unused("emergency_cost", "disruption_probability", "fixed_cost", "demand")
    return Sites(
        places, fixed, can_fail, probability, capacity, handling, required, excluded, unused
    )


def _fixed_cost_column(table: Table) -> int:
    """The column of fixed costs. It refuses to pick 'Rent' over a rival like 'Fixed cost 2025'."""
    if (column := table.take("fixed_cost", *SITES["fixed_cost"])) is None:
        cure = "for one cost at every site, set instance.fixed_cost"
        raise ColumnError(f"{table.no_column('fixed_cost')}; {cure}")
    names = table.meanings()
    if re.search(_PER_UNIT, names[column]) and "fixed" not in names[column].lower():
        raise table.header_error(
            f"{names[column]!r} is paid for each unit, so it is no fixed cost; set "
            f"{table.source.key}.columns.handling_cost to it, and instance.fixed_cost to a number"
        )
    rivals = [name for name in names if "fixed" in name.lower()]
    if rivals and names[column] not in rivals:
        raise table.header_error(
            f"the columns {names[column]!r} and {rivals[0]!r} could each be 'fixed_cost'; "
            f"set {table.source.key}.columns.fixed_cost"
        )
    return column


def read_customers(source: Source, prefer_degrees: bool = False) -> Places:
    table = read_table(
        source,
        all_names(CUSTOMERS),
        essential=all_names(CUSTOMERS, ["demand", "x", "lat"]),
        topic="customer|client|store|market",
        limit=("customers", limits.MAX_CUSTOMERS),
    )
    limits.check_network_size(source, 1, len(table))
    table.check_mapping(list(CUSTOMERS))
    places = table.read(lambda: _places(table, CUSTOMERS, prefer_degrees))
    table.warn_of_unused("emergency_cost", "demand")
    return places


def _places(table: Table, synonyms: dict[str, Groups], prefer_degrees: bool) -> Places:
    def amounts(name: str) -> np.ndarray | None:
        column = table.take(name, *synonyms[name])
        return None if column is None else table.numbers(column, least=0)

    label = table.take("id", *synonyms["id"])
    name = _name_column(table, synonyms["name"], label)
    if label is None and (label := name) is None:
        # Data frames and pivot tables leave the header of their labels empty.
        unnamed = not table.header[0] and any(table.texts(0))
        label = table.take("id", *AREAS) if synonyms is CUSTOMERS else None
        if label is None and (label := 0 if unnamed else None) is None:
            raise table.no_column("id")
    ids = _distinct_ids(table, label)
    names = None
    if name is not None and name != label:
        names = [text or fallback for text, fallback in zip(table.texts(name), ids, strict=True)]
    table.used[label] = "id"
    points, geographic = _points(table, synonyms, prefer_degrees)
    if points is not None and geographic:
        warn_if_swapped(str(table.source.path), ids, points)
    demand, emergency_cost = amounts("demand"), amounts("emergency_cost")
    return Places(ids, reading_of(table), names, points, geographic, demand, emergency_cost)


def _name_column(table: Table, groups: Groups, label: int | None) -> int | None:
    """The column of names. They affect no result, so the first of several candidates will do."""
    if label is None or "name" in table.source.columns:
        return table.take("name", *groups)
    others = {synonym_key(name): n for n, name in enumerate(table.header) if name and n != label}
    for word in ("name", *(word for group in groups for word in group)):
        if (position := others.get(synonym_key(word))) is not None:
            table.used[position] = "name"
            return position
    return None


def _distinct_ids(table: Table, column: int) -> list[str]:
    texts = table.texts(column)
    if "" in texts:
        raise table.unreadable(np.array(texts) == "", column, "the id is empty")
    first: dict[str, int] = {}
    again = np.array([first.setdefault(text, row) != row for row, text in enumerate(texts)])
    if again.any():
        text = texts[again.argmax()]
        cause = f"the id {text!r} is a duplicate of row {table.body.lines[first[text]]}"
        raise table.unreadable(again, column, cause)
    return texts


def _points(
    table: Table, synonyms: dict[str, Groups], prefer_degrees: bool
) -> tuple[np.ndarray | None, bool]:
    pairs = [("x", "y"), ("lon", "lat")]
    if prefer_degrees or {"lon", "lat"} & set(table.source.columns):
        pairs.reverse()
    found = {
        axis: table.find(axis, *synonyms[axis]) is not None for axis in ("x", "y", "lon", "lat")
    }
    axes = max(pairs, key=lambda pair: found[pair[0]] + found[pair[1]])
    if not any(found.values()):
        both = table.take("lat_lon", *synonyms["lat_lon"])
        return (None, False) if both is None else (read_pairs(table, both), True)
    east, north = (table.require(axis, *synonyms[axis]) for axis in axes)
    if axes[0] == "x":
        return np.column_stack([table.numbers(east), table.numbers(north)]), False
    degrees = [read_degrees(table, east, "EW"), read_degrees(table, north, "NS")]
    return np.column_stack(degrees), True


def _probabilities(table: Table, column: int) -> np.ndarray:
    header = table.header[column]
    if "%" not in header or any("%" in text for text in table.texts(column)):
        return table.numbers(column, 0, 1)
    values = table.numbers(column, 0, 100)
    if not table.body.delimiter and 0 < values.max() <= 1:
        # A workbook stores a cell that shows 5% as 0.05, and one that shows 0.05 likewise.
        row = int(values.argmax())
        cause = (
            f"{values[row]:g} could be {values[row]:g}% or {100 * values[row]:g}%; "
            "give fractions of 1, under a header without '%'"
        )
        raise table.error(row, column, cause)
    return values / 100
