"""The distribution of each decision's cost, drawn so that its tail shows."""

import math
from typing import TYPE_CHECKING

import numpy as np

from drtsp._study.estimates import exceedance
from drtsp._study.rows import ResultRow
from drtsp._study.stored_study import StoredStudy, Sweep
from drtsp.report._findings import is_tested
from drtsp.report._networks import network_labels
from drtsp.report._plots.drawing import COLOURS, GREY
from drtsp.report._wording import level, setting, sweep_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Below this chance the axis would squeeze the rest, as a whole distribution has very rare points.
_LEAST_CHANCE = 1e-4
_WIDEST_LINEAR_SPAN = 8


def distribution_caption(results: StoredStudy) -> str:
    samples = "test" if is_tested(results) else "training"
    return (
        f"How often each decision costs at least a given amount, on the {samples} samples"
        + " of replication 0" * (results.plan.replications > 1)
        + ". Further left is cheaper, and the tail is below the dotted line. A decision is named "
        f"by the smallest θ that finds it. Up to {len(COLOURS)} are drawn; the chosen is bold."
    )


def plotted_rows(sweep: Sweep) -> list[ResultRow]:
    """One for each distinct decision, spread over the radii, and always the chosen one."""
    curve = sweep.curves[0]
    distinct: dict[str, ResultRow] = {}
    for row in curve.rows.values():
        if row.exceedance:
            distinct.setdefault(str(row.decision), row)
    rows = list(distinct.values())
    if len(rows) <= len(COLOURS):
        return rows
    spread = np.linspace(0, len(rows) - 1, len(COLOURS) - 1).round()
    chosen = curve.chosen and curve.chosen.decision
    return [row for at, row in enumerate(rows) if at in spread or row.decision == chosen]


def plot_distribution(results: StoredStudy, ax: "Axes", *, sweep: Sweep) -> "Axes":
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    assert results.plan.risk
    labels, chosen = network_labels(results), sweep.curves[0].chosen
    curves = []
    if (sites := results.manifest.baseline) is not None and (
        baseline := results.explanation(sweep.probability, sites)
    ):
        weights = None if baseline.weights is None else np.array(baseline.weights)
        curves.append((exceedance(np.array(baseline.costs), weights), "Baseline", GREY, 1.1))
    for row, colour in zip(plotted_rows(sweep), COLOURS, strict=False):
        label = f"θ = {setting(row.theta)}"
        if network := labels.get(tuple(row.decision or ())):
            label = f"{network}, {label}"
        if row.exceedance[-1][0] == math.inf:
            label += " (sometimes infeasible)"
        width = 2.2 if chosen and chosen.decision == row.decision else 1.1
        curves.append((list(row.exceedance), label, colour, width))
    tail = round(1 - results.plan.risk.level, 12)
    floor = min(max(min(points[-1][1] for points, *_ in curves), _LEAST_CHANCE), tail) / 2
    for points, label, colour, width in curves:
        # The last step drops out of the picture at the dearest cost.
        costs, chances = np.array([*points, (points[-1][0], floor / 2)]).T
        shown = np.isfinite(costs) & np.append(True, chances[:-1] >= floor)
        ax.step(costs[shown], chances[shown], where="pre", label=label, color=colour, lw=width)
    ax.axhline(tail, color="black", linestyle=":", linewidth=0.8)
    ax.set(yscale="log", ylim=(floor, 1.25), xlabel="Total cost", ylabel="Chance of this or more")
    ax.yaxis.set_major_formatter(FuncFormatter(lambda chance, _: level(chance)))
    ax.yaxis.set_minor_formatter(NullFormatter())
    low, high = ax.dataLim.intervalx
    if 0 < _WIDEST_LINEAR_SPAN * low < high:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 300 * low else (1,)))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda cost, _: f"{cost:,.10g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.locator_params(axis="x", nbins=6)
    ax.set_title(sweep_label(results, sweep), y=1.0)
    ax.legend(loc="best", fontsize="small", framealpha=0.85, edgecolor="none")
    ax.spines[["top", "right"]].set_visible(False)
    return ax
