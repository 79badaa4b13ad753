"""The compact table for standard output."""

import io

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from drtsp._errors import printable
from drtsp._study.results import Results
from drtsp.report import _findings as findings
from drtsp.report import _tables as tables
from drtsp.report._tables import Table

WIDTH = 100


def terminal_text(results: Results) -> str:
    page = io.StringIO()
    console = Console(file=page, width=WIDTH, color_system=None, legacy_windows=False)
    replicated = results.plan.replications > 1
    for sweep, advice in zip(results.sweeps, findings.recommendations(results), strict=True):
        table = (tables.summary_table if replicated else tables.compact_table)(results, sweep)
        console.print(_text(table.title))
        console.print(_laid_out(table))
        if advice.row:
            console.print(_text(f"* Recommended: {advice.verdict}. {'; '.join(advice.decision)}."))
        else:
            console.print(_text(f"{advice.verdict[0].upper()}{advice.verdict[1:]}."))
        for fact in advice.facts:
            console.print(_text(fact))
        console.print()
    for paragraph in (
        *[tables.summary_text(results)] * replicated,
        *findings.notes(results),
        findings.method_text(results),
        *findings.cautions(results),
    ):
        console.print(_text(paragraph))
    return "".join(f"{line.rstrip()}\n" for line in page.getvalue().splitlines())


def _text(text: str) -> Text:
    """A `Text` is never read as markup."""
    return Text(printable(text), overflow="fold")


def _laid_out(table: Table) -> RichTable:
    laid_out = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name, side in zip(table.header, table.align, strict=True):
        laid_out.add_column(
            _text(name), justify="right" if side == "r" else "left", overflow="fold"
        )
    for number, (theta, *rest) in enumerate(table.rows):
        mark = "* " * ((number, 0) in table.marked)
        laid_out.add_row(*map(_text, [mark + theta, *rest]))
    return laid_out
