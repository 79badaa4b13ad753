"""The ids in a table of costs, in either of its layouts."""

import numpy as np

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
    """The customers of a cost table.

    Customers default to the sites. With customers 1 to 20 and sites 1 to 5 that would drop fifteen
    of them, so it is refused.
    """
    index, known = customer_index(labels, sites, customers), {"", *site_labels}
    extra = [id_ for id_ in dict.fromkeys(labels) if id_ not in known and index.find(id_) is None]
    if extra and not customers:
        raise table.source.error(
            f"some customers have the ids of sites, but {some(extra)} do not; "
            "list the customers in instance.customers"
        )
    check_network_size(table.source, len(sites.ids), len(index.ids))
    return index


def count_unknown_ids(
    table: Table, labels: list[str], index: IdIndex, what: str, of_rows: bool = True
) -> None:
    unknown = dict.fromkeys(text for text in dict.fromkeys(labels) if index.find(text) is None)
    reason = f"{some(list(unknown))}, which are not among the {what}"
    if of_rows:
        table.leave_out(np.array([label in unknown for label in labels]), reason)
    elif named := [label for label in unknown if label]:
        warn(f"{table.source.path}: left out {some(named)}, which are not among the {what}")


def no_cost(source: Source) -> str:
    return (
        f"the cost is missing; set {source.key}.missing to unreachable, "
        "or to mirror for the cost of the other direction"
    )
