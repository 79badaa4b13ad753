"""A matrix of costs with ids along two sides, either way round."""

import numpy as np

from drtsp._readers.networks.cost_labels import (
    checked_customers,
    count_unknown_ids,
    customer_index,
    no_cost,
)
from drtsp._readers.networks.sites import Places
from drtsp._readers.tables.data_rows import SUMMARY
from drtsp._readers.tables.names import IdIndex, header_key, some, synonym_key
from drtsp._readers.tables.synonyms import COSTS, all_names
from drtsp._readers.tables.table import Table

# Columns of a matrix that describe its rows, and are no customers.
_ROW_DETAILS = {
    *("id", "name", "sitename", "customername", "fixedcost", "capacity", "demand"),
    *("lat", "latitude", "longitude", "note", "notes", "comment", "comments"),
}


def read_matrix(
    table: Table, sites: Places, customers: Places | None, rows: str | None, missing: str | None
) -> tuple[list[str], np.ndarray, str]:
    """The customers, their (T, S) costs with NaN for a gap, and which way round the matrix was."""
    label, site_index = _label_column(table, sites, customers), IdIndex(sites.ids, sites.names)
    listed = {*sites.ids, *(customers.ids if customers else ())}
    down = table.texts(label)
    across = [
        "" if position == label or (_is_row_detail(header) and header not in listed) else header
        for position, header in enumerate(table.header)
    ]
    ways = {"customers": (down, across), "sites": (across, down)}

    def unmatched(way: str) -> int:
        customer_labels, site_labels = ways[way]
        index = customer_index(customer_labels, sites, customers)
        return sum(
            len(ids.ids) - len({ids.find(text) for text in labels} - {None})
            for ids, labels in ((index, customer_labels), (site_index, site_labels))
        )

    way = rows or min(ways, key=unmatched)
    customer_labels, site_labels = ways[way]
    index = checked_customers(table, customer_labels, site_labels, sites, customers)
    row_ids, column_ids = (index, site_index) if way == "customers" else (site_index, index)
    if not index.ids:
        raise table.header_error("no row or column is a customer")
    other = "sites" if way == "customers" else "customers"
    row_of = _locate(table, down, row_ids, way, label)
    column_of = _locate(table, across, column_ids, other, None)
    table.used |= {label: f"ids of {way}"} | dict.fromkeys(column_of, "cost")
    values = table.matrix(column_of, least=0, gaps=True)[row_of]
    if not missing:
        for row, column in np.argwhere(np.isnan(values)):
            if customers or row_ids.ids[row] != column_ids.ids[column]:
                raise table.error(row_of[row], column_of[column], no_cost(table.source))
    fits_both = rows is None and unmatched("sites") == unmatched("customers")
    corner = synonym_key(table.header[label])
    if fits_both and corner not in map(synonym_key, all_names(COSTS, ["customer"])):
        if corner in ("from", "fromto", "origin") or (customers and corner.startswith("site")):
            return read_matrix(table, sites, customers, "sites", missing)
        if not _is_symmetric(values, row_ids, column_ids, missing):
            raise table.header_error(
                "the labels fit both ways, and the costs differ by direction; "
                f"set {table.source.key}.rows to customers or to sites"
            )
    count_unknown_ids(table, down, row_ids, way)
    count_unknown_ids(table, across, column_ids, other, of_rows=False)
    return list(index.ids), values if way == "customers" else values.T, f"the rows are {way}"


def _is_row_detail(header: str) -> bool:
    return synonym_key(header) in _ROW_DETAILS or SUMMARY.fullmatch(header_key(header)) is not None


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

    def merit(position: int) -> tuple[bool, bool, bool, int]:
        texts, header = set(table.texts(position)) - {""}, table.header[position]
        return bool(texts), synonym_key(header) in names, not header, sum(map(known, texts))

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
