"""The tables of a study as plain text, for any format to lay out."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from drtsp._study.rows import ResultRow
from drtsp._study.stored_study import StoredStudy, Sweep
from drtsp._study.summary import Summary, summarise, typical_choice, usage
from drtsp.report import _wording as wording
from drtsp.report._findings import is_tested, is_weighted
from drtsp.report._wording import amount, interval, level, measure_noun, percent, setting

_MOST_USED = 25
_MODELS_ACROSS = 2


@dataclass
class TextTable:
    """`align` has l or r for each column. `groups` are headings that span several columns."""

    title: str
    header: list[str]
    align: str
    rows: list[list[str]] = field(default_factory=list)
    groups: list[tuple[str, int]] = field(default_factory=list)
    # The (row, column) places of the chosen θ, and the rows that start a new block.
    marked: set[tuple[int, int]] = field(default_factory=set)
    breaks: set[int] = field(default_factory=set)

    def add(self, cells: list[str], chosen: bool) -> None:
        if chosen:
            self.marked.add((len(self.rows), 0))
        self.rows.append(cells)


def paper_table(results: StoredStudy, replication: int, models: Sequence[str] = ()) -> TextTable:
    """Laid out as the paper's Table 2: models side by side."""
    plan, general = results.plan, results.manifest.sites is None
    models = models or list(plan.radii)
    keys = ["p"] * (plan.probabilities != [None]) + ["N"] * (len(plan.sizes) > 1) + ["θ"]
    built = "Decision" if general else "Built facilities"
    test = f"Test {measure_noun(results)}" if plan.risk or is_weighted(results) else ""
    columns = ["Opt. val.", "Time (s)", built, test or "Confidence interval"]
    table = TextTable(
        f"Replication {replication}" if plan.replications > 1 else "Results",
        keys + columns * len(models),
        "r" * len(keys) + "rrll" * len(models),
    )
    if not general:
        table.groups = [("", len(keys)), *((wording.model_label(results, m), 4) for m in models)]
    shown = (sweep for sweep in results.sweeps if sweep.model in models)
    for (p, size), sweeps in itertools.groupby(shown, lambda s: (s.probability, s.size)):
        curves = [sweep.curves[replication] for sweep in sweeps]
        table.breaks.add(len(table.rows))
        for theta in plan.thetas:
            values = {"p": setting(p), "N": str(size), "θ": radius_text(results, theta)}
            line = [values[key] for key in keys]
            for curve in curves:
                row = curve.rows.get(theta)
                if row and row is curve.chosen:
                    table.marked.add((len(table.rows), len(line)))
                line += _paper_cells(results, row)
            table.rows.append(line)
    return table


def page_tables(results: StoredStudy) -> list[TextTable]:
    """The first replication, with as many models in a table as fit across a page."""
    models = list(results.plan.radii)
    across = 1 if results.plan.risk else _MODELS_ACROSS
    starts = range(0, len(models), across)
    return [paper_table(results, 0, models[start : start + across]) for start in starts]


def compact_table(results: StoredStudy, sweep: Sweep) -> TextTable:
    """One sweep of a study without replications, narrow enough for a terminal."""
    curve, tested = sweep.curves[0], is_tested(results)
    header = ["θ", "Objective", *["Validation"] * bool(results.plan.validation)]
    risk, weighted = results.plan.risk, is_weighted(results)
    header += ["Test mean", *["Test risk"] * bool(risk)] * tested
    header += [f"{level(results.plan.confidence)} interval"] * (tested and not weighted)
    header += ["Time (s)", "Decision" if results.manifest.sites is None else "Open sites"]
    table = TextTable(wording.sweep_label(results, sweep), header, "r" * (len(header) - 1) + "l")
    for theta, row in curve.rows.items():
        value, seconds, decision, ends = _paper_cells(results, row)
        line = [radius_text(results, theta), value]
        if results.plan.validation:
            line.append(amount(curve.scores[theta].cost) if theta in curve.scores else "")
        values = [row.test_mean, *[row.test_risk] * bool(risk)] * tested
        line += ["—" if ends == "—" else amount(value) for value in values]
        if tested and not weighted:
            line.append(ends if ends == "—" else _test_interval(row))
        table.add([*line, seconds, decision], row is curve.chosen)
    return table


def validation_table(results: StoredStudy, sweep: Sweep) -> TextTable:
    curve = sweep.curves[0]
    header = ["θ", f"Validation {measure_noun(results)}", "Estimated reliability"]
    table = TextTable(wording.sweep_label(results, sweep), header, "rrr")
    for theta, score in curve.scores.items():
        # An estimate is never a certainty.
        reliability = percent(min(score.reliability, 0.999))
        line = [radius_text(results, theta), amount(score.cost), reliability]
        table.add(line, curve.rows[theta] is curve.chosen)
    return table


def summary_table(results: StoredStudy, sweep: Sweep) -> TextTable:
    plan, typical = results.plan, typical_choice(sweep)
    ends = f"{level(plan.confidence)} interval"
    header = [
        "θ",
        "Objective",
        *(["Test mean", "Test risk"] if plan.risk else ["Test cost", "Std. dev."]),
        "Reliability",
        "Vs. θ = 0",
        ends,
        "Chosen",
    ]
    table = TextTable(wording.sweep_label(results, sweep), header, "r" * len(header))
    for theta in plan.thetas:
        summary = summarise(sweep, sweep.at(theta), plan.confidence)
        cost = summary.test_mean
        votes = sum(bool(c.chosen and c.chosen.theta == theta) for c in sweep.curves)
        line = [
            radius_text(results, theta),
            _mean_objective(summary, plan.replications),
            amount(cost),
            amount(summary.test_risk if plan.risk else summary.test_std, scale=cost),
            percent(summary.reliability),
            amount(summary.difference, "+", cost),
            interval(summary.difference_low, summary.difference_high, cost) if theta else "",
            str(votes),
        ]
        table.add(line, bool(typical and typical.theta == theta))
    return table


def usage_table(results: StoredStudy, sweep: Sweep) -> TextTable:
    """How often each of the most used sites opens, or each variable's mean value, at each θ."""
    thetas, general = results.plan.thetas, results.manifest.sites is None
    used = [usage(sweep.at(theta)) for theta in thetas]
    labels = list(dict.fromkeys(itertools.chain(*used)))
    labels.sort(key=lambda label: -sum(at.get(label, (0, 0))[0] for at in used))
    title = wording.sweep_label(results, sweep)
    if len(labels) > _MOST_USED:
        title += f": the {_MOST_USED} most used of {len(labels)}"
    header = ["Variable" if general else "Site", *(radius_text(results, t) for t in thetas)]
    table = TextTable(title, header, "l" + "r" * len(thetas), groups=[("", 1), ("θ", len(thetas))])
    for label in labels[:_MOST_USED]:
        pairs = [at.get(label, (0, 0)) for at in used]
        cells = [f"{mean:.4g}" if general else percent(share) for share, mean in pairs]
        table.rows.append([wording.site_label(results, label), *cells])
    return table


def summary_text(results: StoredStudy) -> str:
    test = f"test {measure_noun(results)}"
    return (
        f"Means over {results.plan.replications} replications. Reliability is how often the "
        f"objective covers the {test}. “Vs. θ = 0” is the paired difference in {test} from "
        "the sample average decision, with its interval; below 0 is better."
    )


def radius_text(results: StoredStudy, theta: float) -> str:
    """With the same decimals down a column, where that loses nothing."""
    thetas = results.plan.thetas
    decimals = max(len(setting(other).partition(".")[2]) for other in thetas[:50])
    padded = f"{theta:.{decimals}f}"
    return padded if decimals <= 4 and float(padded) == theta else setting(theta)


def _paper_cells(results: StoredStudy, row: ResultRow | None) -> list[str]:
    if row is None:
        return ["not solved", "", "", ""]
    seconds = f"{row.seconds:.2f}"
    if row.proved and row.builds_nothing:
        return [wording.NOTHING_BUILT, seconds, "[]", "—"]
    ends = _test_interval(row)
    if (results.plan.risk or row.test_weighted) and not row.test_infeasible:
        ends = f"{amount(row.test_risk)} {ends}".strip()
    return [wording.objective_text(row), seconds, wording.decision_text(results, row), ends]


def _test_interval(row: ResultRow) -> str:
    return wording.infeasible_text(row) or interval(row.risk_low, row.risk_high)


def _mean_objective(summary: Summary, replications: int) -> str:
    if not summary.decided:
        return "no decision"
    text = "≤ " * (summary.proved < summary.decided) + amount(summary.objective_mean)
    return text + f" ({summary.decided} of {replications})" * (summary.decided < replications)
