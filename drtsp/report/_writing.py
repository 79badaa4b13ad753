"""Make every report of a result folder from its stored cells."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from drtsp._study.facility.comparison import comparisons
from drtsp._study.results import Results
from drtsp._study.storage.atomic import write_atomically
from drtsp._study.storage.folder import report_names
from drtsp.report._csv_table import csv_files
from drtsp.report._latex import latex
from drtsp.report._markdown import markdown
from drtsp.report._network_csv import network_files
from drtsp.report._page import page, template
from drtsp.report._plots.figures import Drawn, figures


def write_reports(
    results: Results,
    folder: Path,
    *,
    plots: bool,
    painted: Callable[[], list[Drawn] | None] | None = None,
) -> None:
    """The tables come first, so that they survive an interrupt while the plots are drawn.

    `painted` waits for figures that are being drawn elsewhere.
    """
    texts = {**csv_files(results), "results.md": markdown(results), "results.tex": latex(results)}
    if results.manifest.explained_on:
        texts |= network_files(comparisons(results))
    for name in report_names(results.manifest):
        if name in texts:
            write_atomically(folder / name, texts[name])
        else:
            (folder / name).unlink(missing_ok=True)
    if not plots:
        return
    template()  # Compiled now, while the figures are still being drawn.
    with _without_garbage_collection():
        drawn = (painted and painted()) or list(figures(results))
    for figure in drawn:
        (folder / "plots").mkdir(exist_ok=True)
        write_atomically(folder / "plots" / f"{figure.name}.png", figure.png)
        write_atomically(folder / "plots" / f"{figure.name}.pdf", figure.pdf)
    write_atomically(folder / "report.html", page(results, drawn))


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Loading Matplotlib makes many lasting objects, which the collector would scan in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
