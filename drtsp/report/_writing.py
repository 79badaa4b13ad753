"""Make every report of a result folder from its stored cells."""

from pathlib import Path

from drtsp._study.storage.atomic import write_atomically
from drtsp._study.storage.folder import NETWORK_REPORTS, report_names
from drtsp._study.stored_study import StoredStudy
from drtsp.report._csv_table import csv_text
from drtsp.report._latex import latex
from drtsp.report._markdown import markdown
from drtsp.report._page import page
from drtsp.report._plots.figures import figures
from drtsp.report._records import result_tables

_WRITTEN_EVEN_IF_EMPTY = ("results.csv", *NETWORK_REPORTS)


def write_reports(results: StoredStudy, folder: Path, *, plots: bool) -> None:
    """The tables come first, so that they survive an interrupt while the plots are drawn."""
    texts = {"results.md": markdown(results), "results.tex": latex(results)}
    for stem, table in result_tables(results).items():
        if table.records or f"{stem}.csv" in _WRITTEN_EVEN_IF_EMPTY:
            texts[f"{stem}.csv"] = csv_text(table.records, table.columns)
    for name in report_names(results.manifest):
        if name in texts:
            write_atomically(folder / name, texts[name])
        else:
            (folder / name).unlink(missing_ok=True)
    if not plots:
        return
    drawn = list(figures(results))
    for figure in drawn:
        (folder / "plots").mkdir(exist_ok=True)
        write_atomically(folder / "plots" / f"{figure.name}.png", figure.png)
        write_atomically(folder / "plots" / f"{figure.name}.pdf", figure.pdf)
    write_atomically(folder / "report.html", page(results, drawn))
