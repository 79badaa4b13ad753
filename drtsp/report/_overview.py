"""The short form of a study's results, for a terminal or a notebook."""

import io
from collections.abc import Sequence
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from drtsp._errors import printable
from drtsp._study.stored_study import StoredStudy
from drtsp.report import _findings as findings
from drtsp.report import _tables as tables
from drtsp.report._networks import ComparisonText, study_sections
from drtsp.report._page import templates
from drtsp.report._tables import TextTable

WIDTH = 100
_MOST_NETWORKS = 5


class Overview(NamedTuple):
    """`sweeps` pairs the table of each sweep with what it recommends."""

    sections: list[ComparisonText]
    sweeps: list[tuple[TextTable, findings.Recommendation]]
    notes: list[str]
    cautions: list[str]


def overview(results: StoredStudy) -> Overview:
    replicated = results.plan.replications > 1
    table = tables.summary_table if replicated else tables.compact_table
    advised = zip(results.sweeps, findings.recommendations(results), strict=True)
    notes = [tables.summary_text(results)] if replicated else []
    return Overview(
        study_sections(results, _MOST_NETWORKS, brief=True),
        [(table(results, sweep), advice) for sweep, advice in advised],
        [*notes, *findings.notes(results), findings.method_text(results)],
        findings.cautions(results),
    )


def notebook_html(results: StoredStudy) -> str:
    return templates().get_template("notebook.html").render(overview(results)._asdict())


def terminal_text(results: StoredStudy) -> str:
    sections, sweeps, notes, cautions = overview(results)
    page, console = _console()
    for section in sections:
        _print_networks(console, section)
    if sections:
        console.print(_text(sections[0].key), end="\n\n")
    for table, advice in sweeps:
        console.print(_text(table.title))
        console.print(_laid_out(table))
        console.print(_text(f"* {advice.headline}" if advice.row else advice.headline))
        for fact in advice.facts:
            console.print(_text(fact))
        console.print()
    for paragraph in notes + cautions:
        console.print(_text(paragraph))
    return _stripped(page)


def explanation_text(sections: Sequence[ComparisonText]) -> str:
    """All that is known of the few networks that `evaluate` scores."""
    page, console = _console()
    for section in sections:
        _print_networks(console, section)
        given = section.details[-1]
        for table in (section.split, given.sites, given.customers):
            if table.rows:
                console.print(_text(table.title), _laid_out(table), "")
    console.print(_text(sections[-1].key), _text(sections[-1].detail_key), sep="\n")
    return _stripped(page)


def _print_networks(console: Console, section: ComparisonText) -> None:
    console.print(_text(section.overview.title))
    console.print(_laid_out(section.overview))
    for sentence in section.findings:
        console.print(_text(sentence))
    console.print()


def _console() -> tuple[io.StringIO, Console]:
    page = io.StringIO()
    return page, Console(file=page, width=WIDTH, color_system=None, legacy_windows=False)


def _stripped(page: io.StringIO) -> str:
    return "".join(f"{line.rstrip()}\n" for line in page.getvalue().splitlines())


def _text(text: str) -> Text:
    """A `Text` is never read as markup."""
    return Text(printable(text), overflow="fold")


def _laid_out(table: TextTable) -> Table:
    laid_out = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name, side in zip(table.header, table.align, strict=True):
        laid_out.add_column(
            _text(name), justify="right" if side == "r" else "left", overflow="fold"
        )
    for number, (theta, *rest) in enumerate(table.rows):
        mark = "* " * ((number, 0) in table.marked)
        laid_out.add_row(*map(_text, [mark + theta, *rest]))
    return laid_out
