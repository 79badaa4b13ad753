"""The figures of a result folder: one panel for each draw or sweep, as PDF and PNG."""

import io
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from drtsp._study.stored_study import StoredStudy
from drtsp.report._findings import is_tested
from drtsp.report._plots.curves import plot_difference, plot_objective, plot_reliability
from drtsp.report._plots.distribution import distribution_caption, plot_distribution, plotted_rows
from drtsp.report._plots.site_map import (
    MAP_CAPTION,
    map_panels,
    map_shape,
    mapped_row,
    plot_network,
)
from drtsp.report._wording import measure_noun

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 12
# Legend entries of a plot against θ, beside one for each model.
_MOST_EXTRA_KEYS = 4
# Inches: a panel with its margins. Two across fill the text width of a journal page.
_WIDTH, _HEIGHT = 4.0, 2.9
_STYLE: Any = {
    # It matches a journal's Times, ships with Matplotlib, and is quick to embed.
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.linewidth": 0.6,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
}


class Drawn(NamedTuple):
    name: str
    caption: str
    columns: int
    png: bytes
    pdf: bytes


def figures(results: StoredStudy) -> Iterator[Drawn]:
    for name, caption, plot, panels in _wanted(results):
        if len(panels) > _MOST_PANELS:
            caption += f" These are the first {_MOST_PANELS} of {len(panels)} panels."
        panels = panels[:_MOST_PANELS]
        png, pdf = _png_and_pdf(partial(_figure, results, plot, panels))
        yield Drawn(name, caption, min(len(panels), 2), png, pdf)


def _png_and_pdf(draw: Callable[[], "Figure"]) -> tuple[bytes, bytes]:
    from matplotlib import style

    png, pdf = io.BytesIO(), io.BytesIO()
    # The same figures for everyone, whatever their matplotlibrc says.
    with style.context(["default", _STYLE]):
        figure = draw()
        figure.savefig(png, format="png", dpi=200, pil_kwargs={"compress_level": 3})
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()


def _wanted(
    results: StoredStudy,
) -> Iterator[tuple[str, str, Callable[..., Any], list[dict[str, Any]]]]:
    plan = results.plan
    if not any(row.decision is not None for row in results.rows):
        return
    draws = [{"probability": p, "train_size": n} for p in plan.probabilities for n in plan.sizes]
    sweeps: list[dict[str, Any]] = [
        {"model": sweep.model, "probability": sweep.probability, "train_size": sweep.size}
        for sweep in results.sweeps
        if mapped_row(sweep)
    ]
    replicated, tested = plan.replications > 1, is_tested(results)
    noun = measure_noun(results)
    caption = f"The objective is the promised {noun}. It holds where it lies above the test {noun}."
    caption += f" Both are means over {plan.replications} replications." * replicated
    yield "objective", caption, plot_objective, draws
    if panels := [{"sweep": sweep} for sweep in results.sweeps if plotted_rows(sweep)]:
        yield "distribution", distribution_caption(results), plot_distribution, panels
    if replicated and tested:
        caption = f"The share of replications in which the objective covers the test {noun}."
        yield "reliability", caption, plot_reliability, draws
        caption = "The paired difference from the sample average decision; below 0 is better."
        yield "difference", caption, plot_difference, sweeps
    elif not replicated and (tested or plan.validation):
        truth = "risk" if plan.risk else "expected cost"
        caption = (
            f"The confidence that the objective covers the true {truth}, from this one draw. "
            "Set replications to measure how often it does."
        )
        yield "reliability", caption, plot_reliability, draws
    if results.geography:
        caption = MAP_CAPTION
        if not results.manifest.explained_on:
            caption = "The open sites, and who serves each customer when every site works."
        yield "map", caption, plot_network, map_panels(results)


def _figure(
    results: StoredStudy, plot: Callable[..., Any], panels: list[dict[str, Any]]
) -> "Figure":
    """Fixed margins, because a layout engine would draw everything twice more."""
    from matplotlib.figure import Figure

    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    width, height = (_WIDTH, _HEIGHT) if columns > 1 else (1.3 * _WIDTH, 1.2 * _HEIGHT)
    left, bottom, keys = 0.75, 0.48, len(results.plan.radii) + _MOST_EXTRA_KEYS
    if plot is plot_network and results.geography:
        left, bottom, keys = 0.1, 0.05, 6
        height = 0.35 + width * min(max(map_shape(results.geography), 0.4), 1)
    keys_across = 6 if columns > 1 else 3
    # Each panel of distributions has decisions of its own, so it keeps its own legend.
    shared_legend = plot is not plot_distribution
    footer = 0.1 + 0.2 * math.ceil(keys / keys_across) * shared_legend
    total = columns * width, rows * height + footer
    figure = Figure(figsize=total)
    legend: dict[str, Any] = {}
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        corner = column * width + left, footer + (rows - 1 - row) * height + bottom
        size = width - left - 0.12, height - bottom - 0.3
        ax = plot(
            results, figure.add_axes(np.divide([*corner, *size], total * 2).tolist()), **panel
        )
        if not shared_legend:
            continue
        # One legend below all panels hides no data.
        own = ax.get_legend()
        legend |= zip(
            (text.get_text() for text in own.get_texts()), own.legend_handles, strict=True
        )
        own.remove()
    if not shared_legend:
        return figure
    figure.legend(
        legend.values(), legend, loc="upper center", bbox_to_anchor=(0.5, footer / total[1]),
        ncols=keys_across, fontsize="small", frameon=False, columnspacing=1.4,
    )  # fmt: skip
    return figure
