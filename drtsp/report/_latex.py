"""`results.tex`: tables to \\input, which need only the booktabs package."""

import re

from drtsp._errors import printable
from drtsp._study.stored_study import StoredStudy
from drtsp.report import _findings as findings
from drtsp.report import _tables as tables
from drtsp.report._tables import TextTable
from drtsp.report._wording import NOTHING_BUILT

_WRAP_ABOVE = 32
_REPLACEMENTS = str.maketrans(
    {char: f"\\{char}" for char in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "|": r"\textbar{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        # After a row's end, a bare bracket or star would be read as an argument.
        "[": "{[}",
        "*": "{*}",
        "θ": r"$\theta$",
        "≤": r"$\le$",
        "∞": r"$\infty$",
        "—": "---",
        "“": "``",
        "”": "''",
        "¹": r"\textsuperscript{1}",
    }
)


def latex(results: StoredStudy) -> str:
    cautions, replicated = findings.cautions(results), results.plan.replications > 1
    cautions = [*findings.measure_notes(results), *cautions]
    blocks = [
        "% Needs \\usepackage{booktabs}. Text outside Latin scripts needs XeLaTeX or LuaLaTeX."
    ]
    if replicated:
        for sweep in results.sweeps:
            table = tables.summary_table(results, sweep)
            caption = [f"{table.title}.", tables.summary_text(results), *cautions]
            blocks.append(_float(table, caption))
    for table in tables.page_tables(results):
        caption = [f"{table.title}.", *["Bold marks the chosen θ."] * bool(table.marked), *cautions]
        if any(NOTHING_BUILT in row for row in table.rows):
            caption.append(findings.DASH_NOTE)
        blocks.append(_float(table, caption))
    return "\n\n".join(blocks) + "\n"


def escaped(text: str) -> str:
    text = re.sub(r"-(?=-)", "-\0", printable(text)).translate(_REPLACEMENTS).replace("\0", "{}")
    return re.sub(r"(^|\{\[\}|, )-(?=\d)", r"\1$-$", text)


def _float(table: TextTable, caption: list[str]) -> str:
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\scriptsize\setlength{\tabcolsep}{3pt}\setlength{\belowcaptionskip}{4pt}",
        rf"\caption{{{escaped(' '.join(caption))}}}",
        # The box lets a wide table reach into both margins alike.
        rf"\makebox[\linewidth]{{\begin{{tabular}}{{{_columns(table)}}}",
        r"\toprule",
    ]
    if table.groups:
        spans, rules, first = [], [], 1
        for title, span in table.groups:
            spans.append(rf"\multicolumn{{{span}}}{{c}}{{{escaped(title)}}}")
            rules += [rf"\cmidrule(lr){{{first}-{first + span - 1}}}"] * bool(title)
            first += span
        lines += [_line(spans), " ".join(rules)]
    lines.append(_line([escaped(name) for name in table.header]))
    for number, row in enumerate(table.rows):
        if number in table.breaks or number == 0:
            lines.append(r"\midrule")
        cells = [
            rf"\textbf{{{cell}}}" if (number, column) in table.marked else cell
            for column, cell in enumerate(map(escaped, row))
        ]
        lines.append(_line(cells))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}}", r"\end{table}"])


def _columns(table: TextTable) -> str:
    """Long lists wrap, so that the table stays on the page."""
    longest = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    wrapped = f"p{{{6 / max(table.header.count('Opt. val.'), 1):g}cm}}"
    return "".join(
        wrapped if side == "l" and length > _WRAP_ABOVE else side
        for side, length in zip(table.align, longest, strict=True)
    )


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
