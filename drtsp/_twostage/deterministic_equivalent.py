"""Programs made of the first stage and copies of the recourse problem."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from drtsp._twostage.ball import Region
from drtsp._twostage.form import Rows
from drtsp._twostage.penalties import Slopes, largest_gain
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.signs import Signs
from drtsp.solver._program import Key, Program
from drtsp.solver._terms import ONE, Terms, stack


class DeterministicEquivalent:
    """A program with the first stage, in columns (1, x), to which `add` appends recourse copies."""

    def __init__(self, problem: TwoStageProblem) -> None:
        self.problem, self.program = problem, Program()
        form, first = problem.form, problem.form.first
        x = self.program.add_variables(
            "first_stage",
            len(first),
            first.lower,
            first.upper,
            integer=first.integer,
            labels=first.names,
        )
        self._known = np.append(ONE, x.columns)
        self.program.costs.append(Terms.variables(self._known) * form.cost[: form.split])
        rows = form.first_rows
        self.program.require("first_stage_constraint", rows.terms, rows.equal, labels=rows.names)
        self._sides = _sides(form.rows, problem.row_signs)
        if len(form.robust_rows):
            rows, sides = form.robust_rows, _sides(form.robust_rows, problem.robust_row_signs)
            for sample, region in enumerate(problem.regions):
                self._require("robust_constraint", rows, sides, self._known, region, (sample,))

    def add(self, region: Region, key: Key) -> Terms:
        """Add one y that is feasible throughout the region, and return its highest cost there."""
        form, recourse = self.problem.form, self.problem.form.recourse
        y = self.program.add_variables(
            "recourse",
            len(recourse),
            recourse.lower,
            recourse.upper,
            integer=recourse.integer,
            key=key,
            labels=recourse.names,
        )
        columns = np.append(self._known, y.columns)
        sides = self._sides
        if form.has_uncertain_matrix:
            sides = _sides(form.rows, self.problem.row_signs, columns)
        self._require("recourse_constraint", form.rows, sides, columns, region, key)
        every = np.arange(len(form.parameters))
        exposure = Slopes(
            form.exposure_terms.on(columns), np.zeros_like(every), every, self.problem.cost_signs, 1
        )
        cost = (y * form.cost[form.split :]).total() + exposure.at(region.centre)
        priced = replace(
            region, up=region.up * form.in_objective, down=region.down * form.in_objective
        )
        return cost + largest_gain(self.program, exposure, priced, key)

    def _require(
        self,
        name: str,
        rows: Rows,
        sides: tuple[Slopes, Slopes],
        columns: np.ndarray,
        region: Region,
        key: Key,
    ) -> None:
        falling, rising = sides
        central = rows.terms.on(columns) + rising.at(region.centre)
        moving = np.bincount(rows.entry_rows, region.moving[rows.entry_parameters], len(rows)) > 0
        lowest = central - largest_gain(self.program, falling, region, key)
        self.program.require(name, lowest, rows.equal & ~moving, key=key, labels=rows.names)
        if len(both := np.flatnonzero(rows.equal & moving)):
            highest = central + largest_gain(self.program, rising, region, key)
            labels = [rows.names[row] for row in both]
            self.program.require(f"{name}_above", -highest[both], key=key, labels=labels)


def _sides(rows: Rows, signs: Signs, columns: np.ndarray | None = None) -> tuple[Slopes, Slopes]:
    """The slopes in ξ of minus each row and of each row, for its largest fall and rise."""
    terms = rows.entry_terms if columns is None else rows.entry_terms.on(columns)
    places = rows.entry_rows, rows.entry_parameters
    return (
        Slopes(-terms, *places, signs.opposite(), len(rows)),
        Slopes(terms, *places, signs, len(rows)),
    )


def one_copy_each(problem: TwoStageProblem) -> Program:
    """Each sample has one y for its whole ball. As y cannot adapt to ξ, this is an upper bound."""
    equivalent = DeterministicEquivalent(problem)
    costs = [equivalent.add(region, (sample,)) for sample, region in enumerate(problem.regions)]
    add_risk(equivalent.program, stack(costs), problem)
    return equivalent.program


def add_risk(program: Program, costs: Terms, problem: TwoStageProblem) -> None:
    """Charge the risk measure of the samples' costs, with CVaR in its usual linear form."""
    risk, weights = problem.risk, problem.weights
    if risk.weight < 1:
        program.costs.append(costs * (weights * (1 - risk.weight)))
    if risk.weight:
        threshold = program.add_variables("value_at_risk", 1, -np.inf)
        excess = program.add_variables("tail_excess", costs.size)
        program.require("tail_excess_bound", excess + threshold.repeated(costs.size) - costs)
        # Capping a share at 1 changes no optimum, and avoids huge costs at a level near 1.
        shares = np.minimum(weights / (1 - risk.level), 1)
        program.costs += [threshold * risk.weight, excess * (shares * risk.weight)]


class ScenarioProgram:
    """The master of scenario generation as one program, and (19) and (38) in the paper.

    `worst_cost[j]` is at least the recourse cost in each scenario added for sample j.
    """

    def __init__(self, problem: TwoStageProblem) -> None:
        self._equivalent = DeterministicEquivalent(problem)
        self.program = self._equivalent.program
        worst = self.program.add_variables("worst_cost", len(problem.samples), -np.inf)
        self.worst_columns = worst.columns
        add_risk(self.program, worst, problem)
        self._seen: list[set[bytes]] = [set() for _ in problem.samples]

    def add(self, sample: int, points: Iterable[np.ndarray]) -> int:
        """Add a copy for each new point, and count them. The free parameters keep their range."""
        problem, seen = self._equivalent.problem, self._seen[sample]
        before = len(seen)
        for point in points:
            region = problem.regions[sample].pinned(point, problem.free)
            if region.centre.tobytes() not in seen:
                key = sample, len(seen)
                seen.add(region.centre.tobytes())
                worst = Terms.variables(self.worst_columns[[sample]])
                self.program.require(
                    "worst_cost_bound", worst - self._equivalent.add(region, key), key=key
                )
        return len(seen) - before

    def add_cuts(self, sample: int, cuts: Sequence[np.ndarray]) -> None:
        """Add Benders cuts: coefficients on (1, x) that underestimate the sample's worst cost."""
        if cuts:
            slopes = np.array(cuts)
            rows, columns = np.nonzero(slopes)
            below = Terms(len(slopes), rows, columns, slopes[rows, columns])
            worst = Terms.variables(self.worst_columns[[sample]]).repeated(len(slopes))
            self.program.require("benders_cut", worst - below)
