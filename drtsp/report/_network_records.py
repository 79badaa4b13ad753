"""The rows of `networks.csv`, `flows.csv` and `site_use.csv`."""

import math
from collections.abc import Sequence

from drtsp._study.facility.comparison import Candidate, Comparison
from drtsp.report._csv_table import Record, RecordTable, joined_sites

_PLACE = ("disruption_probability", "open_sites", "is_baseline")
_COLUMNS = {
    "networks": (
        *("is_recommended", "samples", "size", "mean_cost", "fixed_cost", "shipping_cost"),
        *("emergency_cost", "unserved_share", "tail_cost", "cost_after_worst_loss"),
        *("worst_loss_site", "difference", "difference_low", "difference_high"),
    ),
    "flows": ("site", "customer", "quantity", "cost", "share", "backup"),
    "site_use": (
        *("site", "name", "fixed_cost", "shipping_cost", "quantity", "capacity", "utilisation"),
        *("loss_cost", "unserved_share_after_loss", "backup"),
    ),
}


def network_tables(comparisons: Sequence[Comparison]) -> dict[str, RecordTable]:
    records: dict[str, list[Record]] = {name: [] for name in _COLUMNS}
    for comparison in comparisons:
        for candidate in filter(_is_listed, comparison.ranked()):
            values = comparison.probability, joined_sites(candidate.open_sites)
            place = dict(zip(_PLACE, (*values, candidate.is_baseline), strict=True))
            explanation = candidate.explanation
            records["networks"].append(place | _network_record(comparison, candidate))
            records["flows"] += (place | vars(flow) for flow in explanation.flows)
            for use in explanation.sites:
                more = {
                    "name": comparison.names[use.site],
                    "capacity": use.capacity if use.capacity < math.inf else None,
                    "utilisation": use.utilisation,
                }
                records["site_use"].append(place | vars(use) | more)
    return {name: RecordTable(_PLACE + _COLUMNS[name], records[name]) for name in _COLUMNS}


def _is_listed(candidate: Candidate) -> bool:
    """The files leave out a recommended network that only later replications found."""
    return bool(candidate.is_baseline or candidate.found or not candidate.recommended)


def _network_record(comparison: Comparison, candidate: Candidate) -> dict[str, object]:
    explanation = candidate.explanation
    difference, low, high = comparison.difference(candidate)
    return vars(explanation) | {
        "is_recommended": bool(candidate.recommended),
        "samples": comparison.samples,
        "size": comparison.size,
        "mean_cost": explanation.mean_cost,
        "tail_cost": explanation.tail_cost,
        "cost_after_worst_loss": explanation.cost_after_worst_loss,
        "worst_loss_site": explanation.worst_loss and explanation.worst_loss.site,
        "difference": difference,
        "difference_low": low,
        "difference_high": high,
    }
