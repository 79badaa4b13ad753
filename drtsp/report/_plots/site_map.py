"""The map of open sites, and of whom they serve."""

import math
from typing import TYPE_CHECKING

import numpy as np

from drtsp._errors import InputError, printable
from drtsp._study.facility.geography import Geography
from drtsp._study.results import Results, Sweep
from drtsp._study.rows import Row
from drtsp._study.summary import typical_choice
from drtsp.report._plots.drawing import COLOURS, GREY, axes_or_new, matching_sweeps
from drtsp.report._wording import setting, sweep_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 30
_LONGEST_LABEL = 28


def plot_map(
    results: Results,
    ax: "Axes | None" = None,
    *,
    model: int | str | None = None,
    probability: float | None = None,
    train_size: int | None = None,
    theta: float | None = None,
    replication: int = 0,
) -> "Axes":
    """Draw one decision's open sites, and who serves each customer when all work; return the axes.

    `model`, `probability` and `train_size` must leave one sweep. Without `theta` it draws the
    recommended decision, or that of the smallest θ if none is recommended.

    >>> plot_map(load_results("results/table2"), model=30, probability=0.05)  # doctest: +SKIP
    """
    from matplotlib.collections import LineCollection

    geography, sites = results.geography, results.manifest.sites
    if geography is None or sites is None:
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
    ax = axes_or_new(ax)
    is_open = np.array([site in row.decision for site in sites])
    points, customers = geography.site_points, geography.customer_points
    nearest = geography.nearest_open(is_open)
    served = nearest >= 0
    links = np.stack([customers[served], points[nearest[served]]], axis=1)
    ax.add_collection(LineCollection(list(links), colors=COLOURS[0], linewidths=0.6, alpha=0.45))
    layers = [
        (customers[served], "Customer", ".", GREY, 4),
        (customers[~served], "Emergency supply", "x", COLOURS[4], 5),
        (points[is_open], "Open site", "s", COLOURS[1], 6),
    ]
    if not np.array_equal(points, customers):
        layers.insert(0, (points[~is_open], "Closed site", "s", "#c8c8c8", 4))
    for layer, label, marker, colour, size in layers:
        if len(layer):
            ax.plot(*layer.T, marker, color=colour, markersize=size, label=label)
    ax.margins(0.08, 0.1)
    ax.set_aspect(_stretch(geography), adjustable="datalim")
    ax.apply_aspect()
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_color("#cccccc")
    if is_open.sum() <= _MOST_LABELS:
        labels = [
            _label(site, name, n) for n, (site, name) in enumerate(sites.items()) if is_open[n]
        ]
        _place_labels(ax, points[is_open], labels, customers)
    title = f"{sweep_label(results, sweep)}, θ = {setting(row.theta)}"
    if theta is None and not typical_choice(sweep):
        title += " (none chosen)"
    ax.set_title(title + " (not proved)" * (not row.proved), y=1.0)
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, fontsize="small", frameon=False,
        handletextpad=0.1, columnspacing=1,
    )  # fmt: skip
    return ax


def mapped_row(sweep: Sweep) -> Row | None:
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


def _label(site: str, name: str, position: int) -> tuple[str, str | None]:
    """The name and a font that has its letters; the id where none would show the name."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    for text in filter(None, map(printable, (name, site))):
        for family in (None, "DejaVu Sans"):
            font = get_font(findfont(FontProperties(family=[family] if family else None)))
            if all(font.get_char_index(ord(char)) for char in text):
                cut = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
                return cut, family
    return f"row {position + 1}", None


def _place_labels(
    ax: "Axes", points: np.ndarray, labels: list[tuple[str, str | None]], customers: np.ndarray
) -> None:
    """Each goes on the side of its site where it hides least, judged by a rough text width."""
    from matplotlib import rcParams
    from matplotlib.transforms import Bbox

    size, scale = 0.85 * rcParams["font.size"], 72 / ax.figure.dpi
    places = ax.transData.transform(points) * scale if len(points) else points
    frame = Bbox(ax.bbox.get_points() * scale)
    taken = [Bbox.from_bounds(x - 4, y - 4, 8, 8) for x, y in places]

    dots = ax.transData.transform(customers) * scale

    def clashes(box: Bbox, own: int) -> float:
        inside = frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1)
        hidden = box.padded(1.5).count_contains(dots) / len(dots)
        misleads = np.hypot(*(places - box.get_points().mean(axis=0)).T).argmin() != own
        return box.count_overlaps(taken) + 2 * (not inside) + misleads / 2 + hidden

    for own, ((x, y), (label, family)) in enumerate(zip(places, labels, strict=True)):
        width, height = 0.55 * size * len(label), 1.2 * size
        across, up = width / 2 + 6, height / 2 + 6
        shifts = [(0, up), (0, -up), (across, 0), (-across, 0)]
        shifts += [(side * (across - 8), end * up) for side in (1, -1) for end in (1, -1)]
        boxes = {
            (dx, dy): Bbox.from_bounds(x + dx - width / 2, y + dy - height / 2, width, height)
            for dx, dy in shifts
        }
        shift = min(boxes, key=lambda shift: clashes(boxes[shift], own))
        taken.append(boxes[shift])
        ax.annotate(
            label, points[own], shift, textcoords="offset points", ha="center", va="center",
            fontsize=size, fontfamily=family or rcParams["font.family"],
            parse_math=False, usetex=False,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.8},
        )  # fmt: skip
