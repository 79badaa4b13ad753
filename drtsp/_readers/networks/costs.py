"""Unit costs from a labelled matrix, or from rows of customer, site and cost."""

from dataclasses import dataclass

import numpy as np

from drtsp._errors import warn
from drtsp._readers.networks.cost_labels import (
    checked_customers,
    no_cost,
    warn_of_strangers,
)
from drtsp._readers.networks.cost_matrix import read_matrix
from drtsp._readers.networks.sites import Places
from drtsp._readers.tables.names import IdIndex, nearest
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
        ids, values, note = read_matrix(table, site_index, sites, customers, rows, missing)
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


def _from_pairs(
    table: Table, site_index: IdIndex, sites: Places, customers: Places | None, missing: str | None
) -> tuple[list[str], np.ndarray, str]:
    site, customer, cost = (table.require(name, *COSTS[name]) for name in COSTS)
    site_labels, customer_labels = table.texts(site), table.texts(customer)
    index = checked_customers(table, customer_labels, site_labels, sites, customers)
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
        warn_of_strangers(table, labels, ids, what)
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
