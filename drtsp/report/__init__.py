"""A result folder into tables, plots and a page."""

from drtsp.report._plots.curves import plot_difference, plot_objective, plot_reliability
from drtsp.report._plots.site_map import plot_map
from drtsp.report._results import Results, load_results

__all__ = [
    "Results",
    "load_results",
    "plot_difference",
    "plot_map",
    "plot_objective",
    "plot_reliability",
]
