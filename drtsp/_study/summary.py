"""What the replications of a sweep say together."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drtsp._intervals import mean_and_std, mean_interval
from drtsp._study.rows import ResultRow
from drtsp._study.statistics import covers, share_interval
from drtsp._study.stored_study import Sweep


@dataclass(frozen=True)
class Summary:
    """The fields are columns of `summary.csv`. Means are over the replications with a decision."""

    replications: int
    decided: int
    proved: int
    built_nothing: int
    infeasible_tests: int
    objective_mean: float
    test_mean: float
    test_std: float
    test_low: float
    test_high: float
    reliability: float
    reliability_low: float
    reliability_high: float
    difference: float
    difference_low: float
    difference_high: float
    test_risk: float
    risk_low: float
    risk_high: float


def summarise(sweep: Sweep, rows: Sequence[ResultRow], confidence: float) -> Summary:
    """`rows` has at most one row from each replication: those of one θ, or the chosen ones."""
    decided = [row for row in rows if row.decision is not None]
    tested = [row for row in decided if not math.isnan(row.test_mean)]
    costs = [row.test_mean for row in tested]
    mean, low, high = mean_interval(np.array(costs), confidence)
    covered = sum(covers(row.objective, row.test_risk) for row in tested)
    differences = [
        row.test_risk - sample_average.test_risk
        for row in tested
        if (sample_average := sweep.curves[row.replication].sample_average)
        and not math.isnan(sample_average.test_mean)
    ]
    # Two infinite costs have no difference.
    with np.errstate(invalid="ignore"):
        difference = mean_interval(np.array(differences), confidence)
    return Summary(
        len(rows),
        len(decided),
        sum(row.proved for row in rows),
        sum(row.builds_nothing for row in rows),
        sum(row.test_infeasible > 0 for row in rows),
        mean_and_std([row.objective for row in decided])[0],
        mean,
        mean_and_std(costs)[1],
        low,
        high,
        *share_interval(covered, len(tested), confidence),
        *difference,
        *mean_interval(np.array([row.test_risk for row in tested]), confidence),
    )


def usage(rows: Sequence[ResultRow]) -> dict[str, tuple[float, float]]:
    """By label: the share of decisions in which it is not 0, and its mean value."""
    decisions = [row.decision for row in rows if row.decision is not None]
    values: dict[str, list[float]] = {}
    for decision in decisions:
        for label, value in decision.items():
            if value:
                values.setdefault(label, []).append(value)
    count = len(decisions)
    return {label: (len(used) / count, sum(used) / count) for label, used in values.items()}


def chosen_rows(sweep: Sweep) -> list[ResultRow]:
    return [curve.chosen for curve in sweep.curves if curve.chosen]


def typical_choice(sweep: Sweep) -> ResultRow | None:
    """The θ chosen most often, the larger in a tie, with its most common decision.

    None if more replications find no θ than agree on any one.
    """
    chosen = chosen_rows(sweep)
    votes = Counter(row.theta for row in chosen)
    found_none = sum(curve.complete for curve in sweep.curves) - len(chosen)
    if not votes or found_none > max(votes.values()):
        return None
    theta = max(votes, key=lambda theta: (votes[theta], theta))
    rows = [row for row in chosen if row.theta == theta]
    decisions = Counter(str(row.decision) for row in rows)
    return max(rows, key=lambda row: decisions[str(row.decision)])
