"""The ids in a table of costs, in either of its layouts."""

from drtsp._errors import warn
from drtsp._readers.limits import check_network_size
from drtsp._readers.networks.sites import Places
from drtsp._readers.tables.names import IdIndex, some
from drtsp._readers.tables.source import Source
from drtsp._readers.tables.table import Table


def customer_index(labels: list[str], sites: Places, customers: Places | None) -> IdIndex:
    if customers:
        return IdIndex(customers.ids, customers.names)
    index = IdIndex(sites.ids, sites.names)
    if any(index.find(label) is not None for label in set(labels)):
        return index
    return IdIndex([label for label in dict.fromkeys(labels) if label])


def checked_customers(
    table: Table, labels: list[str], site_labels: list[str], sites: Places, customers: Places | None
) -> IdIndex:
    index = customer_index(labels, sites, customers)
    if not customers:
        _refuse_unlisted_customers(table, labels, site_labels, index)
    check_network_size(table.source, len(sites.ids), len(index.ids))
    return index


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


def warn_of_strangers(table: Table, labels: list[str], index: IdIndex, what: str) -> None:
    if unknown := [label for label in dict.fromkeys(labels) if label and index.find(label) is None]:
        warn(f"{table.source.path}: left out {some(unknown)}, which are not among the {what}")


def no_cost(source: Source) -> str:
    return (
        f"the cost is missing; set {source.key}.missing to unreachable, "
        "or to mirror for the cost of the other direction"
    )
