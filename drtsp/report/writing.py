"""Make every report of a result folder from its stored cells."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from drtsp.report.csv_table import csv_files
from drtsp.report.latex import latex
from drtsp.report.markdown import markdown
from drtsp.report.page import page
from drtsp.report.plots.figures import figures
from drtsp.study.results import Results
from drtsp.study.storage.atomic import write_atomically
from drtsp.study.storage.folder import REPORTS


def write_reports(results: Results, folder: Path, *, plots: bool) -> None:
    """The tables come first, so that they survive an interrupt while the plots are drawn."""
    texts = {**csv_files(results), "results.md": markdown(results), "results.tex": latex(results)}
    for name in REPORTS:
        if name in texts:
            write_atomically(folder / name, texts[name])
        else:
            (folder / name).unlink(missing_ok=True)
    if not plots:
        return
    with _without_garbage_collection():
        drawn = list(figures(results))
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
