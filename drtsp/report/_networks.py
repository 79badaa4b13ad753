"""The networks side by side, in a planner's words, for any format to lay out."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from drtsp._study.facility.comparison import Candidate, Comparison, comparisons
from drtsp._study.rows import ResultRow
from drtsp._study.stored_study import StoredStudy
from drtsp.facility._explanation import TAIL_SHARE
from drtsp.report._network_details import DETAIL_KEY, Detail, customer_table, site_table
from drtsp.report._tables import TextTable
from drtsp.report._wording import at_most, counted, fine_percent, grouped, level, named, setting

_MOST_NETWORKS, _MOST_SITES, _MOST_CUSTOMERS = 15, 12, 100
_MOST_CUSTOMERS_IN_A_TERMINAL = 10


class ComparisonText(NamedTuple):
    """One comparison. `key` explains the columns of `overview`, and `detail_key` the details."""

    findings: list[str]
    overview: TextTable
    key: str
    split: TextTable
    details: list[Detail]
    detail_key: str = DETAIL_KEY


def network_labels(results: StoredStudy) -> dict[tuple[str, ...], str]:
    """A network has one number at every probability, and on the map."""
    candidates = [c for comparison in comparisons(results) for c in comparison.ranked()]
    others = dict.fromkeys(c.open_sites for c in candidates if not c.is_baseline)
    labels = {sites: f"Network {number}" for number, sites in enumerate(others, 1)}
    return labels | {c.open_sites: "Baseline" for c in candidates if c.is_baseline}


def study_sections(
    results: StoredStudy, most: int = _MOST_NETWORKS, *, brief: bool = False
) -> list[ComparisonText]:
    """`brief` fits a terminal."""
    labels, sections = network_labels(results), []
    for comparison in comparisons(results):
        if not comparison.candidates:
            continue
        layout = _Layout(comparison, labels, most, brief)
        findings, split = layout.findings(), layout.split()
        advice = [
            f"{labels[c.open_sites]}, by {' and '.join(_sweep(results, r) for r in c.recommended)}"
            for c in layout.shown
            if c.recommended
        ]
        if advice:
            findings.insert(0, f"Recommended: {'; '.join(advice)}.")
        if results.plan.replications > 1:
            findings.append("This comparison uses the samples of replication 0 alone.")
        split.header.append("Found by")
        split.align += "l"
        for line, candidate in zip(split.rows, layout.shown, strict=True):
            line.append(_found_by(results, candidate))
        details = [] if brief else layout.details(_MOST_CUSTOMERS)
        sections.append(ComparisonText(findings, layout.overview(), layout.key(), split, details))
    return sections


def given_sections(compared: Sequence[Comparison]) -> list[ComparisonText]:
    """For `evaluate`: the given network comes last in each."""
    sections = []
    for comparison in compared:
        labels = {candidate.open_sites: "Given sites" for candidate in comparison.candidates}
        layout = _Layout(comparison, labels, _MOST_NETWORKS, brief=True)
        details = layout.details(_MOST_CUSTOMERS_IN_A_TERMINAL)
        sections.append(
            ComparisonText(
                layout.findings(), layout.overview(), layout.key(), layout.split(), details
            )
        )
    return sections


class _Layout:
    """The tables and sentences of one comparison, which share their labels and decimals."""

    def __init__(
        self, comparison: Comparison, labels: dict[tuple[str, ...], str], most: int, brief: bool
    ) -> None:
        self._comparison, self._labels, self._brief = comparison, labels, brief
        ranked = comparison.ranked()
        self._cheapest = min(ranked, key=lambda c: c.explanation.mean_cost)
        self._safest = min(ranked, key=lambda c: (c.explanation.tail_cost, c is not self._cheapest))
        self._scale = self._cheapest.explanation.mean_cost
        self._recommended = [candidate for candidate in ranked if candidate.recommended]
        kept = [self._cheapest, self._safest, comparison.baseline, *self._recommended]
        wanted = dict.fromkeys(c.open_sites for c in kept if c)
        count = max(most, len(wanted))
        wanted |= dict.fromkeys(candidate.open_sites for candidate in ranked)
        self.shown = [c for c in ranked if c.open_sites in list(wanted)[:count]]

    def overview(self) -> TextTable:
        comparison = self._comparison
        paired = comparison.baseline is not None and len(self.shown) > 1
        header = ["Network", "Open sites", "Average cost", "Bad days", "Worst site lost"]
        header += ["Unserved"]
        # In a terminal the sentences below the table give the difference.
        if paired and not self._brief:
            header += ["Against baseline"]
            header += [f"{level(comparison.confidence)} interval"] * (not comparison.weighted)
        title = "Networks compared" if len(comparison.candidates) > 1 else "The network"
        if comparison.probability is not None:
            title += f", at a disruption probability of {level(comparison.probability)}"
        table = TextTable(title, header, "ll" + "r" * (len(header) - 2))
        for candidate in self.shown:
            explanation = candidate.explanation
            difference, low, high = (self._money(x, "+") for x in comparison.difference(candidate))
            line = [
                self._label(candidate),
                self._sites(candidate),
                self._money(explanation.mean_cost),
                self._money(explanation.tail_cost),
                self._money(explanation.cost_after_worst_loss) if explanation.sites else "",
                fine_percent(explanation.unserved_share),
                difference,
                low and f"{low} to {high}",
            ]
            table.add(line[: len(header)], bool(candidate.recommended))
        return table

    def split(self) -> TextTable:
        header = ["Network", "Sites", "Fixed", "Shipping", "Emergency", "Average cost"]
        table = TextTable("Where the money goes", header, "lrrrrr")
        for candidate in self.shown:
            it = candidate.explanation
            costs = map(self._money, (it.fixed_cost, it.shipping_cost, it.emergency_cost))
            line = [self._label(candidate), f"{len(it.sites):,}", *costs, self._money(it.mean_cost)]
            table.add(line, bool(candidate.recommended))
        return table

    def details(self, most_customers: int) -> list[Detail]:
        names, details = self._comparison.names, []
        lead = (self._recommended or [self._cheapest])[0]
        for candidate in self.shown:
            title, explanation = f"{self._label(candidate)}, site by site", candidate.explanation
            sites = site_table(title, explanation, names, self._scale)
            customers = customer_table(explanation, self._comparison, most_customers)
            details.append(Detail(title, candidate is lead, sites, customers))
        return details

    def findings(self) -> list[str]:
        comparison, cheapest, safest = self._comparison, self._cheapest, self._safest
        found, count = [], len(comparison.candidates)
        if count > 1:
            mean, tail = cheapest.explanation.mean_cost, safest.explanation.tail_cost
            text = f"{self._label(cheapest)} costs least on average ({self._money(mean)})"
            also = "" if safest is cheapest else f"{self._label(safest)} "
            found.append(f"{text}, and {also}on bad days ({self._money(tail)}).")
        if comparison.baseline:
            others = [candidate for candidate in self.shown if not candidate.is_baseline]
            leads = [candidate for candidate in others if candidate.recommended] or others[:1]
            found += (self._against(comparison.baseline, candidate) for candidate in leads)
        if comparison.samples == "train":
            found.append(
                f"These costs are on the {counted(comparison.size, 'training observation')}, as "
                "there are no test samples. They flatter a network that was fitted to them."
            )
        if count > len(self.shown):
            found.append(f"{len(self.shown)} of {count:,} networks are shown; see networks.csv.")
        return found

    def key(self) -> str:
        comparison = self._comparison
        kind = "test" if comparison.samples == "test" else "training"
        observations = counted(comparison.size, f"{kind} observation")
        tail = f"the average of the dearest {level(TAIL_SHARE)} of them"
        if comparison.weighted:
            observations += ", each with its weight"
            tail += ", by weight"
        elif comparison.size * TAIL_SHARE <= 1:
            tail += ", which with so few is the dearest one"
        text = (
            f"Costs are per observation, with fixed costs, on the same {observations}. “Bad days” "
            f"is {tail}. “Worst site lost” is the average cost if the site that is missed most is "
            "down throughout. “Unserved” is the share of demand left to emergency supply."
        )
        if comparison.baseline and not self._brief:
            text += " “Against baseline” is the difference in average cost; below 0 is a saving."
        if comparison.baseline and not comparison.weighted:
            text += " Intervals are paired, and treat the observations as independent."
        return text

    def _against(self, baseline: Candidate, candidate: Candidate) -> str:
        difference, low, high = self._comparison.difference(candidate)
        base = baseline.explanation
        share = f" ({fine_percent(abs(difference) / base.mean_cost)})" if base.mean_cost else ""
        tail = candidate.explanation.tail_cost - base.tail_cost
        text = (
            f"{self._label(candidate)} against the baseline: {self._change(difference)}{share} on "
            f"average, and {self._change(tail)} on bad days."
        )
        if math.isnan(low):
            return text
        text += f" The {level(self._comparison.confidence)} interval for the average is "
        if low < 0 < high:
            return text + f"{self._change(low)} to {self._change(high)}, so this may be chance."
        near, far = sorted((low, high), key=abs)
        return text + f"{self._money(abs(near))} to {self._change(far)}."

    def _change(self, difference: float) -> str:
        return f"{self._money(abs(difference))} {'less' if difference < 0 else 'more'}"

    def _money(self, value: float, sign: str = "") -> str:
        return grouped(value, self._scale, sign)

    def _label(self, candidate: Candidate) -> str:
        return "Baseline" if candidate.is_baseline else self._labels[candidate.open_sites]

    def _sites(self, candidate: Candidate) -> str:
        names = {} if self._brief else self._comparison.names
        sites = [named(names, site) for site in candidate.open_sites]
        return "; ".join(at_most(_MOST_SITES, sites)) or "None: emergency supply only"


def _found_by(results: StoredStudy, candidate: Candidate) -> str:
    """Such as "Model (30), θ = 0.02 to 0.06". Every θ within a range found this network."""
    thetas, parts = results.plan.thetas, []

    for label, rows in itertools.groupby(candidate.found, lambda row: _sweep(results, row)):
        proved = {row.theta: row.proved for row in rows}
        spans = []
        for is_found, run in itertools.groupby(thetas, proved.__contains__):
            first, *rest = map(setting, run)
            spans += [f"{first} to {rest[-1]}" if rest else first] * is_found
        parts.append(
            f"{label}, θ = {', '.join(spans)}" + " (not proved)" * (not all(proved.values()))
        )
    if not parts and candidate.recommended:
        return f"Replication {candidate.recommended[0].replication}; not in the CSV files"
    return "; ".join(parts)


def _sweep(results: StoredStudy, row: ResultRow) -> str:
    return f"Model ({row.model})" + f" with N = {row.train_size}" * (len(results.plan.sizes) > 1)
