"""Plots against θ."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from drtsp._errors import InputError
from drtsp._study.statistics import chance_of_cover, covers
from drtsp._study.stored_study import StoredStudy, Sweep
from drtsp._study.summary import Summary, summarise, typical_choice
from drtsp.report._plots.drawing import COLOURS, GREY, MARKERS, axes_or_new, matching_sweeps
from drtsp.report._wording import draw_label, level, measure_noun, model_label, sweep_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Extra legend entries: a line's style by its label.
_Keys = dict[str, dict[str, Any]]


def plot_objective(
    results: StoredStudy,
    ax: "Axes | None" = None,
    *,
    model: int | str | None = None,
    probability: float | None = None,
    train_size: int | None = None,
) -> "Axes":
    """Draw the objective, and the test cost with its interval, against θ.

    With replications the lines are means. A θ at which nothing is built is left out.

    Args:
        results: what `drtsp.run` or `load_results` returned.
        ax: the Matplotlib axes to draw on; new ones by default.
        model: draw only this model.
        probability: draw only this disruption probability.
        train_size: draw only this number of training samples.

    Returns:
        The axes.

    Examples:
        >>> import drtsp
        >>> study = drtsp.run("table2", overrides={"theta": [0, 0.1]})
        >>> plot_objective(study, probability=0.01).get_ylabel()
        'Expected total cost'
    """
    ax, thetas = axes_or_new(ax), np.array(results.plan.thetas)
    sweeps = matching_sweeps(results, model, probability, train_size)
    hide_empty = any(row.decision for s in sweeps for c in s.curves for row in c.rows.values())
    remarks, keys = [], {"Objective": {"linestyle": "-"}}
    for sweep, style in _styled(results, sweeps):
        summaries = _summaries(results, sweep)
        objective, mean, low, high = _costs(results, sweep, summaries)
        remarks += _infeasible(summaries, style)
        if hide_empty and (empty := _column(summaries, "built_nothing") > 0).any():
            objective[empty] = mean[empty] = low[empty] = high[empty] = math.nan
            when = " in some draws" * (results.plan.replications > 1)
            remarks.append(f"{style['label']} builds nothing{when} from θ = {thetas[empty][0]:g}")
        ax.plot(thetas, objective, **style)
        colour = style["color"]
        if np.isfinite(mean).any():
            ax.plot(thetas, mean, "--.", color=colour, linewidth=1.1, markersize=3)
            _band(ax, thetas, low, high, colour)
            band = f", {level(results.plan.confidence)} interval" * bool(np.isfinite(low).any())
            keys[f"Test {measure_noun(results)}{band}"] = {"linestyle": "--"}
        if (bound := _column(summaries, "proved") < _column(summaries, "decided")).any():
            hollow: dict[str, Any] = {"linestyle": "", "marker": "v", "markerfacecolor": "white"}
            ax.plot(thetas[bound], objective[bound], color=colour, markersize=8, **hollow)
            keys["Only an upper bound"] = hollow
        keys |= _ring_choice(ax, sweep, thetas, objective)
    _remark(ax, remarks)
    ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 6))
    label = "Risk of the total cost" if results.plan.risk else "Expected total cost"
    return _finish(ax, results, sweeps, label, keys, "upper left")


def plot_reliability(
    results: StoredStudy,
    ax: "Axes | None" = None,
    *,
    model: int | str | None = None,
    probability: float | None = None,
    train_size: int | None = None,
) -> "Axes":
    """Draw the chance that the objective covers the out-of-sample cost.

    With replications it is the share in which it does, with a Clopper-Pearson interval. With one
    draw it is the test samples' one-sided confidence that it does, and validation's estimate is
    dotted.

    Args:
        results: what `drtsp.run` or `load_results` returned.
        ax: the Matplotlib axes to draw on; new ones by default.
        model: draw only this model.
        probability: draw only this disruption probability.
        train_size: draw only this number of training samples.

    Returns:
        The axes.

    Examples:
        >>> import drtsp
        >>> study = drtsp.run("table2", overrides={"theta": [0, 0.1]})
        >>> plot_reliability(study, model=30).get_ylabel()
        'Confidence that the objective holds'
    """
    from matplotlib.ticker import PercentFormatter

    ax, plan = axes_or_new(ax), results.plan
    keys: _Keys = {}
    thetas = np.array(plan.thetas)
    sweeps = matching_sweeps(results, model, probability, train_size)
    for sweep, style in _styled(results, sweeps):
        if plan.replications > 1:
            shares = _with_band(ax, thetas, _summaries(results, sweep), "reliability", style)
        else:
            curve = sweep.curves[0]
            shares = np.array([_confidence(sweep, theta) for theta in plan.thetas])
            ax.plot(thetas, shares, **style)
            if curve.scores:
                estimates = {theta: score.reliability for theta, score in curve.scores.items()}
                ax.plot(list(estimates), list(estimates.values()), ":", color=style["color"])
                keys["Estimate from validation"] = {"linestyle": ":"}
        keys |= _ring_choice(ax, sweep, thetas, shares)
    if plan.choice.goal == "reliability":
        ax.axhline(plan.choice.reliability, color=GREY, linestyle="-.", linewidth=0.8)
        keys["Required"] = {"linestyle": "-.", "linewidth": 0.8}
    ax.set_ylim(-0.04, 1.06)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    label = "Reliability" if plan.replications > 1 else "Confidence that the objective holds"
    return _finish(ax, results, sweeps, label, keys, "lower right")


def plot_difference(
    results: StoredStudy,
    ax: "Axes | None" = None,
    *,
    model: int | str | None = None,
    probability: float | None = None,
    train_size: int | None = None,
) -> "Axes":
    """Draw the paired difference in test cost from the sample average decision.

    It needs replications. Below 0, the robust decision is the cheaper one out of sample.

    Args:
        results: what `drtsp.run` or `load_results` returned.
        ax: the Matplotlib axes to draw on; new ones by default.
        model: draw only this model.
        probability: draw only this disruption probability.
        train_size: draw only this number of training samples.

    Returns:
        The axes.

    Examples:
        >>> import drtsp
        >>> study = drtsp.run("table2", overrides={"theta": [0, 0.1], "replications": 2})
        >>> plot_difference(study, model=30, probability=0.05).get_title()
        'p = 0.05'
    """
    if results.plan.replications < 2:
        raise InputError("the paired difference needs 2 or more replications")
    ax, thetas = axes_or_new(ax), np.array(results.plan.thetas)
    keys: _Keys = {}
    sweeps = matching_sweeps(results, model, probability, train_size)
    ax.plot(thetas[[0, -1]], [0, 0], color=GREY, linewidth=0.8)
    remarks = []
    for sweep, style in _styled(results, sweeps):
        summaries = _summaries(results, sweep)
        differences = _with_band(ax, thetas, summaries, "difference", style)
        keys |= _ring_choice(ax, sweep, thetas, differences)
        remarks += _infeasible(summaries, style)
    _remark(ax, remarks)
    label = f"Test {measure_noun(results)} minus that of θ = 0"
    return _finish(ax, results, sweeps, label, keys, "best")


def _styled(results: StoredStudy, sweeps: list[Sweep]) -> Iterator[tuple[Sweep, dict[str, Any]]]:
    """A model keeps its colour from panel to panel."""
    one_draw = _one_draw(results, sweeps)
    for position, sweep in enumerate(sweeps):
        number = list(results.plan.radii).index(sweep.model) if one_draw else position
        yield (
            sweep,
            {
                "label": model_label(results, sweep.model)
                if one_draw
                else sweep_label(results, sweep),
                "color": COLOURS[number % len(COLOURS)],
                "marker": MARKERS[number % len(MARKERS)],
                # The first line's markers are larger, so that it shows beneath an equal line.
                "markersize": (3 if position else 5) if len(results.plan.thetas) <= 40 else 1,
                "linewidth": 1.4,
            },
        )


def _one_draw(results: StoredStudy, sweeps: list[Sweep]) -> bool:
    return len({draw_label(results, sweep) for sweep in sweeps}) == 1


def _summaries(results: StoredStudy, sweep: Sweep) -> list[Summary]:
    plan = results.plan
    return [summarise(sweep, sweep.at(theta), plan.confidence) for theta in plan.thetas]


def _column(summaries: Sequence[Summary], name: str) -> np.ndarray:
    values = np.array([getattr(summary, name) for summary in summaries], dtype=float)
    return np.where(np.isfinite(values), values, math.nan)


def _costs(results: StoredStudy, sweep: Sweep, summaries: list[Summary]) -> list[np.ndarray]:
    """The objective, the test risk and its interval: across replications, or within the one."""
    names = "objective_mean", "test_risk", "risk_low", "risk_high"
    objective, mean, low, high = (_column(summaries, name) for name in names)
    if results.plan.replications == 1:
        for position, theta in enumerate(results.plan.thetas):
            for row in sweep.at(theta):
                low[position], high[position] = row.risk_low, row.risk_high
    return [objective, mean, low, high]


def _confidence(sweep: Sweep, theta: float) -> float:
    row = sweep.curves[0].rows.get(theta)
    if row is None or not row.test_size or row.builds_nothing:
        return math.nan
    if row.test_weighted:
        return float(covers(row.objective, row.test_risk))
    if math.isnan(row.risk_value):
        error, skewness = row.test_std / math.sqrt(row.test_size), 0.0
    else:
        error, skewness = row.risk_std / math.sqrt(row.test_size), row.risk_skewness
    return chance_of_cover(row.objective, row.test_risk, error, row.test_size, skewness)


def _with_band(
    ax: "Axes", thetas: np.ndarray, summaries: list[Summary], name: str, style: dict[str, Any]
) -> np.ndarray:
    values, low, high = (_column(summaries, name + end) for end in ("", "_low", "_high"))
    ax.plot(thetas, values, **style)
    _band(ax, thetas, low, high, style["color"])
    return values


def _band(ax: "Axes", thetas: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str) -> None:
    ax.fill_between(thetas, low, high, color=colour, alpha=0.16, linewidth=0)
    # A point without neighbours would have a band of no width.
    known = np.pad(np.isfinite(low), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        ax.vlines(thetas[alone], low[alone], high[alone], color=colour, alpha=0.3, linewidth=4)


def _infeasible(summaries: list[Summary], style: dict[str, Any]) -> list[str]:
    count = sum(summary.infeasible_tests > 0 for summary in summaries)
    return [f"{style['label']}: infinite test cost at {count} of the radii"] if count else []


def _remark(ax: "Axes", remarks: list[str]) -> None:
    """Say why points are missing."""
    if remarks:
        place: dict[str, Any] = {"transform": ax.transAxes, "ha": "right", "va": "bottom"}
        backing = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}
        ax.text(0.98, 0.02, "\n".join(remarks), color=GREY, fontsize="small", bbox=backing, **place)
        low, high = ax.get_ylim()
        ax.set_ylim(low - (high - low) * 0.09 * len(remarks), high)


def _ring_choice(ax: "Axes", sweep: Sweep, thetas: np.ndarray, values: np.ndarray) -> _Keys:
    chosen = typical_choice(sweep)
    if chosen is None or np.isnan(value := values[thetas == chosen.theta][0]):
        return {}
    ring: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 10, "fillstyle": "none"}
    ax.plot(chosen.theta, value, color="black", **ring)
    return {"Chosen θ": ring}


def _finish(
    ax: "Axes",
    results: StoredStudy,
    sweeps: list[Sweep],
    label: str,
    keys: _Keys,
    corner: Any,
) -> "Axes":
    from matplotlib.lines import Line2D

    ax.locator_params(axis="x", nbins=6, steps=[1, 2, 4, 5, 10])
    handles = ax.get_legend_handles_labels()[0]
    handles += [Line2D([], [], color="#333333", label=key, **line) for key, line in keys.items()]
    ax.legend(handles=handles, loc=corner, fontsize="small", framealpha=0.85, edgecolor="none")
    ax.set(xlabel="Wasserstein radius θ", ylabel=label)
    if _one_draw(results, sweeps):
        # Giving the title's height saves Matplotlib from measuring every label.
        ax.set_title(draw_label(results, sweeps[0]), y=1.0)
    ax.grid(axis="y", color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
