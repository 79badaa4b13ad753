"""`results.md`: the networks side by side, and the table as the paper lays it out."""

import re

from drtsp._errors import printable
from drtsp._study.stored_study import StoredStudy
from drtsp.report import _findings as findings
from drtsp.report import _tables as tables
from drtsp.report._networks import ComparisonText, study_sections
from drtsp.report._tables import TextTable

# A bracket is only markup where a link's target could follow it, or where it opens a footnote.
_MARKUP = re.compile(r"[\\`*_{}<>|#&$~@!^]|\](?=[(\[:])|:(?=\S)|(?<=www)\.")


def markdown(results: StoredStudy) -> str:
    replications = results.plan.replications
    blocks = [f"**{escaped(caution)}**" for caution in findings.cautions(results)]
    for section in study_sections(results):
        blocks += _network_blocks(section)
    if replications > 1:
        blocks += ["# Summary", escaped(tables.summary_text(results))]
        for sweep in results.sweeps:
            blocks += _titled("##", tables.summary_table(results, sweep))
    else:
        blocks += _titled("#", tables.paper_table(results, 0))
    blocks += map(escaped, findings.notes(results))
    blocks += ["## Choice of θ", escaped(findings.method_text(results))]
    blocks.append("\n".join(map(_bullet, findings.recommendations(results))))
    if replications > 1:
        for replication in range(replications):
            blocks += _titled("#", tables.paper_table(results, replication))
    return "\n\n".join(blocks) + "\n"


def escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text))


def _network_blocks(section: ComparisonText) -> list[str]:
    title, overview = _titled("#", section.overview)
    blocks = [title, *map(escaped, section.findings), overview, escaped(section.key)]
    blocks += _titled("##", section.split)
    details = [detail for detail in section.details if detail.prominent and detail.sites.rows]
    for detail in details:
        blocks += _titled("##", detail.sites)
    key = f"{section.detail_key} flows.csv says who serves each customer."
    return blocks + [escaped(key)] * bool(details)


def _bullet(advice: findings.Recommendation) -> str:
    sentences = [f"{advice.label}: {advice.verdict}", "; ".join(advice.decision)]
    return "- " + escaped(" ".join([*(f"{text}." for text in sentences if text), *advice.facts]))


def _titled(level: str, table: TextTable) -> list[str]:
    groups = [title.removeprefix("Model ") for title, span in table.groups for _ in range(span)]
    groups = groups or [""] * len(table.header)
    header = [f"{group} {name}".strip() for group, name in zip(groups, table.header, strict=True)]
    rule = ["---:" if side == "r" else "---" for side in table.align]
    grid = [header, rule, *([escaped(cell) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = (f"| {' | '.join(map(str.ljust, line, widths))} |" for line in grid)
    return [f"{level} {escaped(table.title)}", "\n".join(lines)]
