"""Networks that are scored on the same samples, so that their costs can be compared in pairs."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from drtsp._intervals import mean_interval
from drtsp._study.problem import Role
from drtsp._study.rows import ResultRow
from drtsp._study.stored_study import StoredStudy
from drtsp._study.summary import typical_choice
from drtsp.facility._explanation import Explanation


@dataclass(frozen=True)
class Candidate:
    """One set of open sites, with the cells that found it and the cells that recommend it.

    `found` has cells of the first replication only, so it may be empty for a network that a later
    replication recommends.
    """

    open_sites: tuple[str, ...]
    explanation: Explanation
    is_baseline: bool
    found: Sequence[ResultRow] = ()
    recommended: Sequence[ResultRow] = ()


@dataclass(frozen=True)
class Comparison:
    """The networks at one disruption probability. `names` has the name of each site by id."""

    probability: float | None
    samples: Role
    confidence: float
    names: Mapping[str, str]
    customers_are_sites: bool
    candidates: Sequence[Candidate]
    # How many networks lack a stored explanation, and are left out.
    unexplained: int = 0

    @property
    def size(self) -> int:
        return len(self.candidates[0].explanation.costs)

    @property
    def weighted(self) -> bool:
        """Whether the samples are a whole distribution, which has no sampling error."""
        return self.candidates[0].explanation.weights is not None

    @property
    def baseline(self) -> Candidate | None:
        return next((candidate for candidate in self.candidates if candidate.is_baseline), None)

    def ranked(self) -> list[Candidate]:
        """The baseline, and then the others from the cheapest."""
        return sorted(self.candidates, key=lambda c: (not c.is_baseline, c.explanation.mean_cost))

    def difference(self, candidate: Candidate) -> tuple[float, float, float]:
        """The mean cost above the baseline's, and the ends of its paired t interval."""
        if self.baseline is None or candidate.is_baseline:
            return math.nan, math.nan, math.nan
        paired = np.subtract(candidate.explanation.costs, self.baseline.explanation.costs)
        if self.weighted:
            return (
                float(np.average(paired, weights=candidate.explanation.weights)),
                math.nan,
                math.nan,
            )
        return mean_interval(paired, self.confidence)


# Cached, because every report asks for them.
@functools.lru_cache(maxsize=1)
def comparisons(results: StoredStudy) -> list[Comparison]:
    """One for each probability, from the stored explanations. It may have no candidates."""
    manifest, compared = results.manifest, []
    if not manifest.explained_on or manifest.sites is None:
        return []
    for probability in results.plan.probabilities:
        sweeps = [sweep for sweep in results.sweeps if sweep.probability == probability]
        found = [row for sweep in sweeps for row in sweep.curves[0].rows.values()]
        recommended = list(filter(None, map(typical_choice, sweeps)))
        networks = [manifest.baseline, *(row.open_sites for row in found + recommended)]
        distinct = [sites for sites in dict.fromkeys(networks) if sites is not None]
        candidates = [
            Candidate(
                sites,
                explanation,
                sites == manifest.baseline,
                [row for row in found if row.open_sites == sites],
                [row for row in recommended if row.open_sites == sites],
            )
            for sites in distinct
            if (explanation := results.explanation(probability, sites))
        ]
        scoring = probability, manifest.explained_on, results.plan.confidence
        naming = manifest.sites, manifest.customers_are_sites
        compared.append(Comparison(*scoring, *naming, candidates, len(distinct) - len(candidates)))
    return compared
