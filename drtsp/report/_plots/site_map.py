"""The map of open sites, and of whom they serve."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from drtsp._errors import InputError
from drtsp._study.facility.geography import Geography
from drtsp._study.rows import ResultRow
from drtsp._study.stored_study import StoredStudy, Sweep
from drtsp._study.summary import typical_choice
from drtsp.report._networks import network_labels
from drtsp.report._plots.drawing import COLOURS, GREY, axes_or_new, matching_sweeps
from drtsp.report._plots.labels import drawable_label, place_labels
from drtsp.report._wording import at_most, setting, sweep_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS, _LONG_TITLE = 30, 55
# More customers than this get finer dots and lines.
_MANY = 300
# Of a customer's demand: the least flow that is drawn, and the least that is drawn dark.
_LEAST_SHARE, _MAIN_SHARE = 0.01, 0.25
MAP_CAPTION = (
    "The open sites and their average flows; a wider line carries more. A main flow is at least "
    f"{_MAIN_SHARE:.0%} of a customer's demand. Flows and emergency supply below "
    f"{_LEAST_SHARE:.0%} of it are not drawn."
)


class _Link(NamedTuple):
    """A flow by position. Site -1 is the emergency facility."""

    customer: int
    site: int
    quantity: float
    share: float


def plot_map(
    results: StoredStudy,
    ax: "Axes | None" = None,
    *,
    model: int | str | None = None,
    probability: float | None = None,
    train_size: int | None = None,
    theta: float | None = None,
    replication: int = 0,
) -> "Axes":
    """Draw one decision's open sites, and its mean flows.

    Args:
        results: what `drtsp.run` or `load_results` returned.
        ax: the Matplotlib axes to draw on; new ones by default.
        model: needed if the study has several models.
        probability: needed if it has several disruption probabilities.
        train_size: needed if it has several numbers of training samples.
        theta: the radius. By default the recommended one, or the smallest if none is.
        replication: which draw of the samples, from 0, when `theta` is given.

    Returns:
        The axes.

    Examples:
        >>> import drtsp
        >>> study = drtsp.run("table2", overrides={"theta": [0, 0.1]})
        >>> plot_map(study, model=30, probability=0.05, theta=0.1).get_title()
        'Network 4: Model (30), p = 0.05, θ = 0.1'
    """
    if results.geography is None or results.manifest.sites is None:
        raise InputError("a map needs sites and customers with coordinates")
    sweep, *others = matching_sweeps(results, model, probability, train_size)
    if others:
        raise InputError("a map shows one decision; narrow it with model, probability, train_size")
    if theta is None:
        row = mapped_row(sweep)
    else:
        row = next((row for row in sweep.at(theta) if row.replication == replication), None)
    if row is None or row.decision is None:
        raise InputError("the study has no decision for that theta and replication")
    title = f"{sweep_label(results, sweep)}, {_radius(sweep, row, recommended=theta is None)}"
    if label := network_labels(results).get(tuple(row.decision)):
        title = f"{label}: {title}"
    return plot_network(
        results, axes_or_new(ax), sites=row.decision, probability=sweep.probability, title=title
    )


def map_panels(results: StoredStudy) -> list[dict[str, Any]]:
    """The arguments of `plot_network` for the baseline and each recommended network, once each."""
    found: dict[tuple[float | None, tuple[str, ...]], list[tuple[Sweep, ResultRow]]] = {}
    if results.manifest.baseline is not None:
        found[results.plan.probabilities[0], results.manifest.baseline] = []
    for sweep in results.sweeps:
        if row := mapped_row(sweep):
            found.setdefault((sweep.probability, tuple(row.decision or ())), []).append(
                (sweep, row)
            )
    labels, panels = network_labels(results), []
    for (p, sites), cells in found.items():
        label, at = labels.get(sites), f"p = {setting(p)}" * (p is not None)
        # With several sweeps the probability, which they share, is said once.
        single = len(cells) == 1
        names = [
            f"{sweep_label(results, sweep if single else replace(sweep, probability=None))}, "
            + _radius(sweep, row, recommended=True)
            for sweep, row in cells
        ]
        heading = ", ".join(filter(None, [label if cells else "Baseline", at * (not single)]))
        title = ": ".join(filter(None, [heading, "; ".join(at_most(2, names))]))
        panels.append({"sites": sites, "probability": p, "title": title})
    return panels


def _radius(sweep: Sweep, row: ResultRow, *, recommended: bool) -> str:
    text = f"θ = {setting(row.theta)}"
    text += " (none chosen)" * (recommended and not typical_choice(sweep))
    return text + " (not proved)" * (not row.proved)


def plot_network(
    results: StoredStudy,
    ax: "Axes",
    *,
    sites: Collection[str],
    probability: float | None,
    title: str,
) -> "Axes":
    """Any open sites of a study that has coordinates."""
    geography, names = results.geography, results.manifest.sites
    assert geography and names
    is_open = np.array([site in sites for site in names])
    points, customers = geography.site_points, geography.customer_points
    flows = _flows(results, geography, probability, sites)
    _draw_flows(ax, geography, flows)
    short = np.zeros(len(customers), bool)
    short[[flow.customer for flow in flows if flow.site < 0]] = True
    layers = [
        (customers[~short], "Customer", ".", GREY, 4 if len(customers) <= _MANY else 1),
        (points[is_open], "Open site", "s", COLOURS[1], 6 if len(sites) <= _MOST_LABELS else 3),
        (customers[short], "Emergency supply", "x", COLOURS[4], 5 if short.sum() <= _MANY else 2),
    ]
    if not np.array_equal(points, customers):
        layers.insert(0, (points[~is_open], "Closed site", "s", "#c8c8c8", 3))
    for layer, label, marker, colour, size in layers:
        if len(layer):
            ax.plot(*layer.T, marker, color=colour, markersize=size, label=label)
    ax.margins(0.08, 0.1)
    ax.set_aspect(_stretch(geography), adjustable="datalim")
    ax.apply_aspect()
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_color("#cccccc")
    if len(sites) <= _MOST_LABELS:
        labels = [drawable_label(*site, n) for n, site in enumerate(names.items()) if is_open[n]]
        place_labels(ax, points[is_open], labels, customers)
    ax.set_title(title, y=1.0)
    if len(title) > _LONG_TITLE:
        ax.title.set_fontsize("small")
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, fontsize="small", frameon=False,
        handletextpad=0.4, columnspacing=1,
    )  # fmt: skip
    return ax


def _flows(
    results: StoredStudy, geography: Geography, probability: float | None, sites: Collection[str]
) -> list[_Link]:
    """The stored flows; without them, the nearest open sites if no capacity can turn them away."""
    position: dict[str | None, int] = {s: n for n, s in enumerate(results.manifest.sites or ())}
    if explanation := results.explanation(probability, sites):
        return [
            _Link(flow.customer_index, position.get(flow.site, -1), flow.quantity, flow.share)
            for flow in explanation.flows
            if flow.share >= _LEAST_SHARE
        ]
    if geography.capacitated:
        return []
    nearest = geography.nearest_open(np.array([site in sites for site in position]))
    return [_Link(customer, site, 0.0, 1.0) for customer, site in enumerate(nearest)]


def _draw_flows(ax: "Axes", geography: Geography, flows: list[_Link]) -> None:
    from matplotlib.collections import LineCollection

    shipped = [flow for flow in flows if flow.site >= 0]
    largest = max((flow.quantity for flow in shipped), default=0) or math.inf
    customers, sites = geography.customer_points, geography.site_points
    thinnest = 0.45 if len(customers) <= _MANY else 0.15
    kinds = [
        ("Main flow", COLOURS[0], 0.6, [flow for flow in shipped if flow.share >= _MAIN_SHARE]),
        ("Lesser flow", COLOURS[5], 0.35, [flow for flow in shipped if flow.share < _MAIN_SHARE]),
    ]
    for depth, (label, colour, alpha, links) in enumerate(kinds):
        if links:
            lines = LineCollection(
                [(customers[flow.customer], sites[flow.site]) for flow in links],
                linewidths=[thinnest + 1.5 * flow.quantity / largest for flow in links],
                colors=colour, alpha=alpha, label=label, zorder=1.5 - depth,
            )  # fmt: skip
            ax.add_collection(lines)


def mapped_row(sweep: Sweep) -> ResultRow | None:
    rows = (row for curve in sweep.curves for row in curve.rows.values())
    return typical_choice(sweep) or next((row for row in rows if row.decision is not None), None)


def map_shape(geography: Geography) -> float:
    """The height of the map over its width."""
    width, height = np.ptp(np.vstack([geography.site_points, geography.customer_points]), axis=0)
    return float(height * _stretch(geography) / width) if width else 1.0


def _stretch(geography: Geography) -> float:
    """Equal distances look equal, at the middle latitude."""
    if not geography.geographic:
        return 1.0
    latitudes = geography.customer_points[:, 1]
    return 1 / max(math.cos(math.radians((latitudes.min() + latitudes.max()) / 2)), 0.2)
