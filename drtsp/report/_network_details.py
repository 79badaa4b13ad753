"""One network in detail: what each site does, and who serves each customer."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from drtsp._study.facility.comparison import Comparison
from drtsp.facility._explanation import Explanation, Flow
from drtsp.report._tables import TextTable
from drtsp.report._wording import fine_percent, grouped, named

DETAIL_KEY = (
    "A site's customers are those that it supplies most. Amounts are averages per observation, "
    "outages included. To lose a site is to have it down in every observation and still pay for "
    "it; the backup then takes over the largest part of its work."
)


class Detail(NamedTuple):
    """A `prominent` one is shown unfolded."""

    title: str
    prominent: bool
    sites: TextTable
    customers: TextTable


def site_table(
    title: str, explanation: Explanation, names: Mapping[str, str], scale: float
) -> TextTable:
    uses = explanation.sites
    limited = any(use.capacity < math.inf for use in uses)
    header = ["Site", "Customers", "Ships", *["Capacity", "Used"] * limited]
    header += ["Extra cost if lost", "Unserved if lost", "Backup"]
    table = TextTable(title, header, "l" + "r" * (len(header) - 2) + "l")
    customers = Counter(flows[0].site for flows in _by_customer(explanation))
    largest = max((use.quantity for use in uses), default=0)
    for use in uses:
        capacity = _units(use.capacity, largest) if use.capacity < math.inf else "unlimited"
        table.rows.append(
            [
                named(names, use.site),
                f"{customers[use.site]:,}",
                _units(use.quantity, largest),
                *[capacity, fine_percent(use.utilisation)] * limited,
                grouped(use.loss_cost, scale, "+"),
                fine_percent(use.unserved_share_after_loss),
                _source(names, use.backup) if use.quantity else "",
            ]
        )
    return table


def customer_table(explanation: Explanation, comparison: Comparison, most: int) -> TextTable:
    """The `most` largest customers. flows.csv has them all."""
    customers = sorted(_by_customer(explanation), key=_demand, reverse=True)
    names, title = comparison.names, "Who serves whom"
    if len(customers) > most:
        title += f": the {most} largest of {len(customers):,} customers"
    header = ["Customer", "Demand", "Main supplier", "Its share", "Backup", "Unserved"]
    table = TextTable(title, header, "lrlrlr")
    for flows in customers[:most]:
        main = flows[0]
        table.rows.append(
            [
                named(names, main.customer) if comparison.customers_are_sites else main.customer,
                _units(_demand(flows), _demand(customers[0])),
                _source(names, main.site),
                fine_percent(main.share),
                "" if main.site is None else _source(names, main.backup),
                fine_percent(sum(flow.share for flow in flows if flow.site is None)),
            ]
        )
    return table


def _by_customer(explanation: Explanation) -> list[list[Flow]]:
    """Each customer's flows, from the largest."""
    flows: dict[str, list[Flow]] = {}
    for flow in sorted(explanation.flows, key=lambda flow: -flow.quantity):
        flows.setdefault(flow.customer, []).append(flow)
    return list(flows.values())


def _demand(flows: list[Flow]) -> float:
    return sum(flow.quantity for flow in flows)


def _units(quantity: float, largest: float) -> str:
    """A digit fewer than a cost has, so that 5 does not read as 5.000."""
    return grouped(quantity, 10 * largest)


def _source(names: Mapping[str, str], site: str | None) -> str:
    return "Emergency supply" if site is None else named(names, site)
