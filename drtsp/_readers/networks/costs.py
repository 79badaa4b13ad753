"""Unit costs from a labelled matrix, or from rows of customer, site and cost."""

from dataclasses import dataclass

import numpy as np

from drtsp._errors import warn
from drtsp._readers.networks.cost_labels import checked_customers, count_unknown_ids, no_cost
from drtsp._readers.networks.cost_matrix import read_matrix
from drtsp._readers.networks.sites import Places
from drtsp._readers.tables.names import IdIndex, filled_texts, nearest
from drtsp._readers.tables.reading import Reading, reading_of
from drtsp._readers.tables.source import Source
from drtsp._readers.tables.synonyms import COSTS, all_names
from drtsp._readers.tables.table import Table, read_table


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
    duplicates: str = "stop",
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
    if lists_pairs(table, labels):
        ids, values, note = table.read(lambda: _pairs(table, sites, customers, missing, duplicates))
        table.warn_of_unused("cost")
    else:
        ids, values, note = read_matrix(table, sites, customers, rows, missing)
    customers_are_sites = customers is None and ids == sites.ids
    if missing == "mirror" and not customers_are_sites:
        raise source.error(f"{source.key}.missing is mirror, but the customers are not the sites")
    if customers_are_sites and np.isnan(values.diagonal()).any():
        warn(f"{source.path}: where a site has no cost to itself, it was taken to be 0")
        np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
    if missing == "mirror":
        values = np.where(np.isnan(values), values.T, values)
    if missing != "unreachable" and np.isnan(values).any():
        t, s = np.argwhere(np.isnan(values))[0]
        raise source.error(no_cost(source), f"site {sites.ids[s]!r} to customer {ids[t]!r}")
    return Costs(ids, np.where(np.isnan(values), np.inf, values), reading_of(table, note))


def lists_pairs(table: Table, labels: list[str]) -> bool:
    """Whether the table has a row for each lane, rather than being a matrix.

    A matrix has ids in its header, or else each site just once in a column.
    """
    found = [table.find(name, *COSTS[name]) is not None for name in COSTS]
    known = IdIndex(list(dict.fromkeys(labels)))
    if all(found) or any(known.find(name) is not None for name in table.header):
        return all(found)
    columns = map(filled_texts, table.body.columns(range(min(len(table.header), 5))))
    ids = [[text for text in texts if known.find(text) is not None] for texts in columns]
    return sum(found) > 1 or len(most := max(ids, key=len)) > len(set(most))


def _pairs(
    table: Table, sites: Places, customers: Places | None, missing: str | None, duplicates: str
) -> tuple[list[str], np.ndarray, str]:
    site, customer, cost = (table.require(name, *COSTS[name]) for name in COSTS)
    site_labels, customer_labels = table.texts(site), table.texts(customer)
    index = checked_customers(table, customer_labels, site_labels, sites, customers)
    found = []
    for column, labels, ids, what in (
        (customer, customer_labels, index, "customers"),
        (site, site_labels, IdIndex(sites.ids, sites.names), "sites"),
    ):
        positions = {label: ids.find(label) for label in dict.fromkeys(labels)}
        unknown = np.array([positions[label] is None for label in labels])
        # A misspelt id would otherwise pass for a pair that cannot be served.
        if (bad := unknown if missing else np.array(labels) == "").any():
            label = labels[bad.argmax()]
            cause = f"{label!r} is not among the {what}{nearest(label, ids.ids)}"
            raise table.unreadable(bad, column, cause)
        count_unknown_ids(table, labels, ids, what)
        found.append([positions[label] for label in labels])
    values = np.full((len(index.ids), len(sites.ids)), np.nan)
    amounts = table.numbers(cost, least=0, gaps=True)
    table.leave_out(np.isnan(amounts), "no cost is given")
    again = np.zeros(len(table), bool)
    for row in np.argsort(amounts, kind="stable").tolist():
        t, s = found[0][row], found[1][row]
        if not table.unused_rows[row]:
            again[row] = not np.isnan(values[t, s])
            values[t, s] = values[t, s] if again[row] else amounts[row]
        if again[row] and values[t, s] != amounts[row] and duplicates == "stop":
            lane, key = f"{site_labels[row]!r} to {customer_labels[row]!r}", table.source.key
            cure = f"set {key}.duplicates to cheapest, or choose rows with {key}.where"
            raise table.error(row, cost, f"{lane} already costs {values[t, s]:g}; {cure}")
    table.leave_out(again, "another row has the same lane at no higher cost")
    return list(index.ids), values, "one row for each pair"
