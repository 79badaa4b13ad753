"""A result folder into tables, plots and a page."""

from drtsp.report.plots.curves import plot_difference, plot_objective, plot_reliability
from drtsp.report.plots.site_map import plot_map
from drtsp.study.results import Results, load_results

__all__ = [
    "Results",
    "load_results",
    "plot_difference",
    "plot_map",
    "plot_objective",
    "plot_reliability",
]
