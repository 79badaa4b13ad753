"""Unit costs from a labelled matrix, or from rows of customer, site and cost."""

from dataclasses import dataclass

import numpy as np

from drtsp.errors import warn
from drtsp.readers.limits import check_network_size
from drtsp.readers.margins import SUMMARY
from drtsp.readers.names import IdIndex, header_key, nearest, some, synonym_key
from drtsp.readers.reading import Reading, reading_of
from drtsp.readers.sites import Places
from drtsp.readers.source import Source
from drtsp.readers.synonyms import COSTS, all_names
from drtsp.readers.table import Table, read_table

# Columns of a matrix that describe its rows, and are no customers.
_MARGINS = {
    *("id", "name", "sitename", "customername", "fixedcost", "capacity", "demand"),
    *("lat", "latitude", "longitude", "note", "notes", "comment", "comments"),
}


@dataclass(frozen=True)
class Costs:
    """`values` is (T, S), with inf where a site cannot serve a customer."""

    customers: list[str]
    values: np.ndarray
    reading: Reading


def read_costs(
    source: Source,
    sites: Places,
    customers: Places | None,
    rows: str | None = None,
    missing: str | None = None,
) -> Costs:
    """Without `customers`, they are the sites, or else whatever the file labels in their place."""
    labels = [
        label
        for places in (sites, customers or sites)
        for label in (*places.ids, *(places.names or ()))
    ]
    table = read_table(
        source,
        [*labels, *all_names(COSTS)],
        essential=[*labels, *all_names(COSTS, ["cost"])],
        topic="cost|distance|matrix|rate",
    )
    table.check_mapping(list(COSTS))
    site_index = IdIndex(sites.ids, sites.names)
    if all(table.find(name, *COSTS[name]) is not None for name in COSTS):
        ids, values, note = _from_pairs(table, site_index, sites, customers, missing)
    else:
        ids, values, note = _from_matrix(table, site_index, sites, customers, rows, missing)
    return Costs(ids, _filled(values, ids, sites.ids, source, missing), reading_of(table, note))


def _customer_index(labels: list[str], sites: Places, customers: Places | None) -> IdIndex:
    if customers:
        return IdIndex(customers.ids, customers.names)
    index = IdIndex(sites.ids, sites.names)
    if any(index.find(label) is not None for label in set(labels)):
        return index
    return IdIndex([label for label in dict.fromkeys(labels) if label])


def _is_margin(header: str) -> bool:
    return synonym_key(header) in _MARGINS or SUMMARY.fullmatch(header_key(header)) is not None


def _refuse_unlisted_customers(
    table: Table, labels: list[str], site_labels: list[str], index: IdIndex
) -> None:
    """Customers 1 to 20 of sites 1 to 5 must not shrink to the five whose ids are also sites."""
    others = set(site_labels)
    extra = [
        label
        for label in dict.fromkeys(labels)
        if label and index.find(label) is None and label not in others
    ]
    if extra:
        raise table.source.error(
            f"some customers have the ids of sites, but {some(extra)} do not; "
            "list the customers in instance.customers"
        )


def _warn_of_strangers(table: Table, labels: list[str], index: IdIndex, what: str) -> None:
    if unknown := [label for label in dict.fromkeys(labels) if label and index.find(label) is None]:
        warn(f"{table.source.path}: left out {some(unknown)}, which are not among the {what}")


def _from_pairs(
    table: Table, site_index: IdIndex, sites: Places, customers: Places | None, missing: str | None
) -> tuple[list[str], np.ndarray, str]:
    site, customer, cost = (table.require(name, *COSTS[name]) for name in COSTS)
    site_labels, customer_labels = table.texts(site), table.texts(customer)
    index = _customer_index(customer_labels, sites, customers)
    if not customers:
        _refuse_unlisted_customers(table, customer_labels, site_labels, index)
    check_network_size(table.source, len(sites.ids), len(index.ids))
    found = []
    for column, labels, ids, what in (
        (customer, customer_labels, index, "customers"),
        (site, site_labels, site_index, "sites"),
    ):
        positions = {label: ids.find(label) for label in dict.fromkeys(labels)}
        for label, position in positions.items():
            # A misspelt id would otherwise pass for a pair that cannot be served.
            if position is None and (missing or not label):
                cause = f"{label!r} is not among the {what}{nearest(label, ids.ids)}"
                raise table.error(labels.index(label), column, cause)
        _warn_of_strangers(table, labels, ids, what)
        found.append([positions[label] for label in labels])
    values = np.full((len(index.ids), len(sites.ids)), np.nan)
    amounts = table.numbers(cost, least=0, gaps=True)
    for row, (t, s, amount) in enumerate(zip(*found, amounts, strict=True)):
        if t is None or s is None or np.isnan(amount):
            continue
        if not np.isnan(values[t, s]) and values[t, s] != amount:
            cause = (
                f"{site_labels[row]!r} to {customer_labels[row]!r} already costs {values[t, s]:g}"
            )
            raise table.error(row, cost, cause)
        values[t, s] = amount
    return list(index.ids), values, "one row for each pair"


def _from_matrix(
    table: Table,
    site_index: IdIndex,
    sites: Places,
    customers: Places | None,
    rows: str | None,
    missing: str | None,
) -> tuple[list[str], np.ndarray, str]:
    label = _label_column(table, sites, customers)
    listed = {*sites.ids, *(customers.ids if customers else ())}
    down = table.texts(label)
    across = [
        "" if position == label or (_is_margin(header) and header not in listed) else header
        for position, header in enumerate(table.header)
    ]
    ways = {"customers": (down, across), "sites": (across, down)}

    def unmatched(way: str) -> int:
        customer_labels, site_labels = ways[way]
        index = _customer_index(customer_labels, sites, customers)
        return sum(
            len(ids.ids) - len({ids.find(text) for text in labels} - {None})
            for ids, labels in ((index, customer_labels), (site_index, site_labels))
        )

    way = rows or min(ways, key=unmatched)
    customer_labels, site_labels = ways[way]
    index = _customer_index(customer_labels, sites, customers)
    if not customers:
        _refuse_unlisted_customers(table, customer_labels, site_labels, index)
    check_network_size(table.source, len(sites.ids), len(index.ids))
    row_ids, column_ids = (index, site_index) if way == "customers" else (site_index, index)
    if not index.ids:
        raise table.header_error("no row or column is a customer")
    other = "sites" if way == "customers" else "customers"
    row_of = _locate(table, down, row_ids, way, label)
    column_of = _locate(table, across, column_ids, other, None)
    _warn_of_strangers(table, customer_labels, index, "customers")
    _warn_of_strangers(table, site_labels, site_index, "sites")
    table.used |= {label: f"ids of {way}"} | dict.fromkeys(column_of, "cost")
    values = table.matrix(column_of, least=0, gaps=True)[row_of]
    if not missing:
        for row, column in np.argwhere(np.isnan(values)):
            if customers or row_ids.ids[row] != column_ids.ids[column]:
                raise table.error(row_of[row], column_of[column], _no_cost(table.source))
    fits_both = rows is None and unmatched("sites") == unmatched("customers")
    corner = synonym_key(table.header[label])
    if fits_both and corner not in map(synonym_key, all_names(COSTS, ["customer"])):
        if corner in ("from", "fromto", "origin") or (customers and corner.startswith("site")):
            return _from_matrix(table, site_index, sites, customers, "sites", missing)
        if not _is_symmetric(values, row_ids, column_ids, missing):
            raise table.header_error(
                "the labels fit both ways, and the costs differ by direction; "
                f"set {table.source.key}.rows to customers or to sites"
            )
    return list(index.ids), values if way == "customers" else values.T, f"the rows are {way}"


def _is_symmetric(values: np.ndarray, rows: IdIndex, columns: IdIndex, missing: str | None) -> bool:
    if sorted(rows.ids) != sorted(columns.ids):
        return False
    square = values[np.ix_(np.argsort(rows.ids), np.argsort(columns.ids))]
    blank = np.isnan(square)
    excused = (blank | blank.T) if missing == "mirror" else (blank & blank.T)
    return bool(((square == square.T) | excused).all())


def _label_column(table: Table, sites: Places, customers: Places | None) -> int:
    """The column of row labels: among those that no id heads, the one with the most known ids."""
    indexes = [IdIndex(places.ids, places.names) for places in (sites, customers or sites)]

    def known(text: str) -> bool:
        return any(index.find(text) is not None for index in indexes)

    spare = [position for position, name in enumerate(table.header) if not known(name)]
    if not spare:
        raise table.header_error("no column labels the rows, and costs are matched only by id")

    names = {"id", *map(synonym_key, all_names(COSTS, ["site", "customer"]))}

    def merit(position: int) -> tuple[bool, bool, int]:
        texts = set(table.texts(position)) - {""}
        return synonym_key(table.header[position]) in names, bool(texts), sum(map(known, texts))

    return max(spare[:5] + spare[5:][-5:], key=merit)


def _locate(
    table: Table, labels: list[str], index: IdIndex, what: str, column: int | None
) -> list[int]:
    """Where each id stands among the labels of the rows, or with no `column`, of the columns."""
    found: dict[int, int] = {}
    for place, label in enumerate(labels):
        position = index.find(label)
        if position is not None and found.setdefault(position, place) != place:
            cause = f"the id {label!r} is a duplicate"
            raise table.header_error(cause) if column is None else table.error(place, column, cause)
    if absent := [label for position, label in enumerate(index.ids) if position not in found]:
        line = "column" if column is None else "row"
        raise table.header_error(f"there is no {line} for {some(absent)}, among the {what}")
    return [found[position] for position in range(len(index.ids))]


def _no_cost(source: Source) -> str:
    return (
        f"the cost is missing; set {source.key}.missing to unreachable, "
        "or to mirror for the cost of the other direction"
    )


def _filled(
    values: np.ndarray, customers: list[str], sites: list[str], source: Source, missing: str | None
) -> np.ndarray:
    if customers == sites:
        if np.isnan(values.diagonal()).any():
            warn(f"{source.path}: where a site has no cost to itself, it was taken to be 0")
            np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
        if missing == "mirror":
            values = np.where(np.isnan(values), values.T, values)
    elif missing == "mirror":
        raise source.error(f"{source.key}.missing is mirror, but the customers are not the sites")
    if missing != "unreachable" and np.isnan(values).any():
        t, s = np.argwhere(np.isnan(values))[0]
        raise source.error(_no_cost(source), f"site {sites[s]!r} to customer {customers[t]!r}")
    return np.where(np.isnan(values), np.inf, values)
