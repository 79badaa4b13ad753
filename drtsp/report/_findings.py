"""What a study found, in sentences that every report shares."""

import math
from collections import Counter
from dataclasses import dataclass

from drtsp._study.estimates import LEAST_TAIL, tail_size
from drtsp._study.facility.comparison import comparisons
from drtsp._study.rows import ResultRow
from drtsp._study.stored_study import StoredStudy, Sweep
from drtsp._study.summary import chosen_rows, summarise, typical_choice
from drtsp.report._wording import (
    at_most,
    counted,
    decision_items,
    grouped,
    infeasible_text,
    level,
    measure_noun,
    percent,
    setting,
    sweep_label,
)
from drtsp.solver._outcome import Status

DASH_NOTE = "¹ A dash means that the emergency facility serves every customer."
_NOTES_FOR_A_SWEEP = 5
_LISTED_ITEMS = 100


@dataclass(frozen=True)
class Recommendation:
    """`row` is None when no θ is chosen; `verdict` then says why."""

    label: str
    verdict: str
    row: ResultRow | None
    decision: list[str]
    facts: list[str]

    @property
    def headline(self) -> str:
        if self.row:
            return f"Recommended: {self.verdict}. {'; '.join(self.decision)}."
        return f"{self.verdict[0].upper()}{self.verdict[1:]}."


def recommendations(results: StoredStudy) -> list[Recommendation]:
    return [_recommendation(results, sweep) for sweep in results.sweeps]


def is_tested(results: StoredStudy) -> bool:
    """False once a decision is known to have had no test samples."""
    finished = (row for row in results.rows if row.status is not Status.FAILED)
    return all(row.test_size for row in finished if row.decision is not None)


def is_weighted(results: StoredStudy) -> bool:
    """Whether the test samples are a whole distribution."""
    return any(row.test_weighted for row in results.rows)


def measure_notes(results: StoredStudy) -> list[str]:
    """What the objective and the test values are, unless they are the plain mean."""
    found = []
    if risk := results.plan.risk:
        tail = f"the mean of the dearest {level(round(1 - risk.level, 12))} of outcomes"
        if risk.weight < 1:
            rest = setting(round(1 - risk.weight, 12))
            tail = f"{rest} times the mean cost plus {setting(risk.weight)} times {tail}"
        found.append(
            f"The objective is the worst-case risk, and θ is chosen by the risk: {tail} "
            f"(CVaR at {setting(risk.level)})."
        )
    if is_weighted(results):
        found.append(
            "The test samples have weights, so they are taken as the whole distribution. Their "
            "values have no sampling error, and no interval."
        )
    return found


def method_text(results: StoredStudy) -> str:
    choice, validation = results.plan.choice, results.plan.validation
    if validation is None:
        if not is_tested(results) and results.manifest.weighted_training:
            return "The paper's rule for θ needs test samples; set samples.test."
        if not is_tested(results):
            return (
                "The paper's rule for θ needs test samples. To choose θ from the training "
                "samples alone, set choose_theta to kfold or holdout."
            )
        if is_weighted(results):
            return (
                "The paper's rule takes the smallest θ whose optimal value is above its own "
                f"{measure_noun(results)} on the test distribution."
            )
        remedy = "; choose_theta: kfold keeps the two apart"
        return (
            "The paper's rule takes the smallest θ whose optimal value is above its own test "
            "interval. It chooses θ on the same samples that score it, so the chosen θ's test "
            f"cost may be optimistic{remedy * (not results.manifest.weighted_training)}."
        )
    if validation.folds:
        how = f"{validation.folds}-fold cross-validation"
        how += ", always on later rows," * validation.ordered
    else:
        which = "the last" if validation.ordered else "a random"
        how = f"Holding out {which} {level(validation.share or 0)} of the training samples"
    goal = f"the θ with the least validation {measure_noun(results)}"
    if choice.goal == "reliability":
        goal = (
            f"the smallest θ with an estimated reliability of {level(choice.reliability)} or more"
        )
    scoring = "The test samples take no part in the choice, and only score it."
    if results.manifest.test_is_training:
        scoring = "Nothing independent scores the choice."
    elif not is_tested(results):
        scoring = "No test samples score the choice; set samples.test or samples.test_share."
    return f"{how} picks {goal}. The decision is then fitted to all training samples. {scoring}"


def cautions(results: StoredStudy) -> list[str]:
    """What a reader must know before trusting any number."""
    return [*result_cautions(results), *results.manifest.thin_tails, *results.manifest.left_out]


def result_cautions(results: StoredStudy) -> list[str]:
    """The cautions that were not already given as warnings while the input was read."""
    found = []
    if results.missing:
        total = results.stored + results.missing
        found.append(
            f"Unfinished: {results.stored:,} of {total:,} cells are stored. "
            "Run the same command again to solve the rest."
        )
    elif unexplained := sum(comparison.unexplained for comparison in comparisons(results)):
        found.append(
            f"The comparison lacks {counted(unexplained, 'network')}. "
            "Run the same command again to complete it."
        )
    unproved = results.unproved.copy()
    if results.manifest.sites is not None and (count := unproved.pop(Status.INFEASIBLE, 0)):
        found.append(f"In {counted(count, 'cell')}, no set of sites meets the rules.")
    if unproved:
        causes = ", ".join(f"{count:,} {cause}" for cause, count in unproved.items())
        found.append(f"Not proved optimal: {counted(unproved.total(), 'cell')} ({causes}).")
        if any(row.decision is not None and not row.proved for row in results.rows):
            found[-1] += (
                " A value marked ≤ is only an upper bound on the optimum; results.csv has the "
                "lower bound."
            )
    if infeasible := sum(row.test_infeasible > 0 for row in results.rows):
        found.append(
            f"In {counted(infeasible, 'cell')} the decision has no feasible recourse in some "
            "test sample, so its test cost is infinite."
        )
    if results.manifest.test_is_training:
        found.append("The test samples are the training samples, so no cost here is out of sample.")
        found[-1] += " Set samples.test_share to hold some back." * (not is_weighted(results))
    if results.plan.replications > 1 and results.manifest.shared_observations:
        found.append(
            "The replications reuse the observations of a file. They are not independent, so "
            "intervals across replications understate the uncertainty."
        )
    return found


def notes(results: StoredStudy) -> list[str]:
    """The footnote of the dash, and the cells' own notes in the first replication."""
    found = measure_notes(results)
    if any(row.proved and row.builds_nothing for row in results.rows):
        found.append(DASH_NOTE)
    for sweep in results.sweeps:
        label = sweep_label(results, sweep)
        rows = list(sweep.curves[0].rows.values())
        first = {row.note: row for row in reversed(rows) if row.note}
        if results.plan.replications > 1:
            label += ", replication 0"
        for row in list(reversed(first.values()))[:_NOTES_FOR_A_SWEEP]:
            uses = [other.theta for other in rows if other.note == row.note]
            span = f"from θ = {setting(uses[0])}" if uses[1:] else f"θ = {setting(uses[0])}"
            found.append(f"{label}, {span}: {row.note.rstrip('.')}.")
    failures = Counter(
        row.note for row in results.rows if row.replication and row.status is Status.FAILED
    )
    for note, count in failures.most_common(_NOTES_FOR_A_SWEEP):
        found.append(f"{counted(count, 'cell')} in later replications failed: {note}")
    return found


def _recommendation(results: StoredStudy, sweep: Sweep) -> Recommendation:
    label, row = sweep_label(results, sweep), typical_choice(sweep)
    caveats = []
    rows = [row for curve in sweep.curves for row in curve.rows.values()]
    if results.manifest.sites is not None:
        # A cell that is proved infeasible casts no doubt on the choice of θ.
        allowed = [row for row in rows if row.status is not Status.INFEASIBLE]
        if rows and not allowed:
            note = rows[0].note.rstrip(".")
            conflict = [f"{note[0].upper()}{note[1:]}."] if note else []
            return Recommendation(label, "no set of sites meets the rules", None, [], conflict)
        rows = allowed
    if not all(row.proved for row in rows):
        caveats = ["Not every θ was solved to a proved optimum, which may change the choice."]
    if results.plan.replications > 1:
        caveats = _empty_replications(results, sweep) + caveats
    if row is None:
        verdict, advice = _why_none(results, sweep)
        return Recommendation(label, verdict, None, [], advice + caveats)
    plan = results.plan
    facts = (
        _replicated_facts(results, sweep, row) if plan.replications > 1 else _facts(results, row)
    )
    if (
        plan.validation
        and plan.choice.goal == "cost"
        and plan.thetas[0] < row.theta == plan.thetas[-1]
    ):
        facts.append("This is the largest θ on the grid, so a larger one may be better still.")
    decision = at_most(_LISTED_ITEMS, decision_items(results, row, names=True))
    decision = decision or ["Build nothing" if row.builds_nothing else "Every variable is 0"]
    return Recommendation(label, f"θ = {setting(row.theta)}", row, decision, facts + caveats)


def _facts(results: StoredStudy, row: ResultRow) -> list[str]:
    def cost(value: float) -> str:
        return grouped(value, abs(row.objective))

    promised = cost(row.objective) if row.proved else f"≤ {cost(row.objective)} ({row.shortfall})"

    def ends(low: float, high: float) -> str:
        confidence = level(results.plan.confidence)
        return cost(low) and f", {confidence} interval {cost(low)} to {cost(high)}"

    facts = [f"Worst-case {'risk' if results.plan.risk else 'expected cost'} {promised}."]
    if row.test_infeasible:
        facts.append(f"Test samples: {infeasible_text(row)}.")
    elif not math.isnan(row.test_mean):
        if results.plan.risk:
            facts.append(f"Test risk {cost(row.test_risk)}{ends(row.risk_low, row.risk_high)}.")
        name = "Mean test cost" if results.plan.risk else "Test cost"
        facts.append(f"{name} {cost(row.test_mean)}{ends(row.ci_low, row.ci_high)}.")
    return facts


def _replicated_facts(results: StoredStudy, sweep: Sweep, row: ResultRow) -> list[str]:
    chosen, count = chosen_rows(sweep), sum(curve.complete for curve in sweep.curves)
    votes = [other for other in chosen if other.theta == row.theta]
    same = sum(other.decision == row.decision for other in votes)
    facts = [f"Chosen in {len(votes)} of {count} replications, {same} of them with this decision."]
    if len(chosen) < count:
        facts.append(f"In {count - len(chosen)} of {count}, no θ on the grid qualifies.")
    # The paper's rule picks a θ that covers the test cost, so its coverage is always 100%.
    if results.plan.validation:
        rows, scope = chosen, "With each replication's own choice"
    else:
        rows, scope = sweep.at(row.theta), "With this θ in every replication"
    summary = summarise(sweep, rows, results.plan.confidence)
    if not math.isnan(summary.test_mean):
        mean = grouped(summary.test_risk, abs(summary.test_risk))
        facts.append(
            f"{scope}, the mean test {measure_noun(results)} is {mean}"
            f" and the objective covers it in {percent(summary.reliability)} of them."
        )
    return facts


def _empty_replications(results: StoredStudy, sweep: Sweep) -> list[str]:
    for theta in results.plan.thetas:
        if empty := sum(row.builds_nothing for row in sweep.at(theta)):
            return [
                f"Nothing is built in {empty} of {len(sweep.at(theta))} replications at "
                f"θ = {setting(theta)}; the means include such cells."
            ]
    return []


def _why_none(results: StoredStudy, sweep: Sweep) -> tuple[str, list[str]]:
    curves = [curve for curve in sweep.curves if curve.complete]
    rows = [row for curve in curves for row in curve.rows.values() if row.decision is not None]
    if not curves:
        return "no θ is chosen until its cells are solved", []
    if not rows:
        return "no θ on the grid qualifies", ["No cell has a decision."]
    if chosen := chosen_rows(sweep):
        count = f"{len(curves) - len(chosen)} of {len(curves)} replications"
        return f"no θ on the grid qualifies in {count}", []
    validation = results.plan.validation
    if validation is None and all(row.test_size < 2 and not row.test_weighted for row in rows):
        return "no θ is chosen without 2 or more test samples", []
    if (
        validation is None
        and (risk := results.plan.risk)
        and not is_weighted(results)
        and tail_size(risk, max(row.test_size for row in rows)) < LEAST_TAIL
    ):
        return f"no θ is chosen without {LEAST_TAIL} or more test samples in the tail", []
    scores = [score for curve in curves for score in curve.scores.values()]
    costs = [score.cost for score in scores] if validation else [row.test_mean for row in rows]
    if validation and not scores:
        advice = "No θ has a decision in every fold."
    elif all(cost == math.inf for cost in costs):
        advice = "Every decision lacks a feasible recourse in some held-back sample."
    elif rows[-1].theta < results.plan.thetas[-1]:
        advice = "The larger radii have no decision."
    elif rows[-1].builds_nothing:
        advice = "The larger radii build nothing, and do not count."
    elif not validation and not any(row.proved for row in rows):
        advice = "The paper's rule needs optimal values; choose_theta: kfold also takes bounds."
    else:
        advice = "Try larger radii."
    return "no θ on the grid qualifies", [advice]
