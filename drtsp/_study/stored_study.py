"""A result folder read back: rows, and the radius that each replication chooses."""

import functools
import math
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from drtsp._errors import InputError
from drtsp._intervals import t_interval
from drtsp._study.cells import Cell
from drtsp._study.choosing import (
    Score,
    paper_radius,
    relative_noise,
    validated_radius,
    validation_score,
)
from drtsp._study.estimates import RiskEstimate
from drtsp._study.facility.geography import Geography
from drtsp._study.plan import Plan, Task
from drtsp._study.rows import ResultRow
from drtsp._study.storage.folder import ResultFolder
from drtsp.facility._explanation import Explanation


@dataclass(frozen=True)
class Curve:
    """One replication of a sweep. Nothing is chosen until all its cells are stored."""

    replication: int
    rows: dict[float, ResultRow]
    sample_average: Cell | None
    scores: dict[float, Score]
    complete: bool
    chosen: ResultRow | None


@dataclass(frozen=True)
class Sweep:
    """One model, probability and training size, over the radii and the replications."""

    probability: float | None
    size: int | None
    model: str
    curves: list[Curve] = field(default_factory=list)

    def at(self, theta: float) -> list[ResultRow]:
        return [curve.rows[theta] for curve in self.curves if theta in curve.rows]


class StoredStudy:
    """The stored cells of a result folder, arranged by sweep and replication."""

    def __init__(self, folder: ResultFolder) -> None:
        self._folder = folder
        self._explanations: dict[object, Explanation | None] = {}
        self.manifest = folder.manifest()
        self.plan = plan = self.manifest.plan
        self.sweeps = [Sweep(*sweep) for sweep in plan.sweeps()]
        # Counts of distinct solves, with the folds and the sample averages.
        self.stored = self.missing = 0
        self.unproved: Counter[str] = Counter()
        for replication in range(plan.replications):
            for sweep in self.sweeps:
                self._add_curve(folder, sweep, replication)
        self.rows = [
            row
            for curves in zip(*(sweep.curves for sweep in self.sweeps), strict=True)
            for curve in curves
            for row in curve.rows.values()
        ]

    @property
    def all_proved(self) -> bool:
        return not self.missing and not self.unproved

    @property
    def outcome(self) -> str:
        proved, total = self.stored - self.unproved.total(), self.stored + self.missing
        text = f"{proved:,} of {total:,} cells are proved optimal"
        if infeasible := self.unproved["infeasible"]:
            text += f", and {infeasible:,} infeasible"
        return text

    @functools.cached_property
    def geography(self) -> Geography | None:
        if self.manifest.geography is None:
            return None
        path = self._folder.path / "cells" / Path(self.manifest.geography).name
        try:
            return Geography.read(path)
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            raise InputError(f"{path}: the map's data is damaged; run the config again") from None

    def explanation(self, probability: float | None, sites: Iterable[str]) -> Explanation | None:
        if (key := (probability, ids := tuple(sorted(sites)))) not in self._explanations:
            self._explanations[key] = self._folder.load_explanation(self.plan, probability, ids)
        return self._explanations[key]

    def _add_curve(self, folder: ResultFolder, sweep: Sweep, replication: int) -> None:
        plan = self.plan
        cells: dict[str, Cell | None] = {}

        def load(theta: float, fold: int | None = None) -> Cell | None:
            key = plan.key(
                Task(replication, sweep.probability, sweep.size, sweep.model, theta, fold)
            )
            if key not in cells:
                cells[key] = folder.load(key)
            return cells[key]

        rows, scores = {}, {}
        for theta in plan.thetas:
            cell, folds = load(theta), [load(theta, fold) for fold in plan.folds]
            if cell is None:
                continue
            rows[theta] = _row(cell, plan, sweep, replication, theta)
            if plan.validation and all(folds) and cell.train_size:
                noise = _relative_noise(plan.validation, cell.train_size)
                if score := validation_score(list(filter(None, folds)), noise, plan.risk):
                    scores[theta] = score
        complete = all(cells.values())
        sample_average = load(0.0) if plan.replications > 1 else None
        if plan.validation:
            radius = validated_radius(list(rows.values()), scores, plan.choice)
        else:
            radius = paper_radius(rows.values())
        chosen = rows[radius] if complete and radius is not None else None
        sweep.curves.append(Curve(replication, rows, sample_average, scores, complete, chosen))
        stored = list(filter(None, cells.values()))
        self.stored += len(stored)
        self.missing += len(cells) - len(stored)
        self.unproved.update(cell.shortfall for cell in stored if not cell.proved)


_relative_noise = functools.lru_cache(relative_noise)


def _row(cell: Cell, plan: Plan, sweep: Sweep, replication: int, theta: float) -> ResultRow:
    low, high = t_interval(cell.test_mean, cell.test_std, cell.test_size, plan.confidence)
    if cell.test_weighted:
        low = high = math.nan
    risk = RiskEstimate(cell.risk_value, cell.risk_std, cell.risk_skewness)
    risk_ends = risk.interval(cell.test_size, plan.confidence) if plan.risk else (low, high)
    return ResultRow(
        **vars(replace(cell, train_size=cell.train_size or sweep.size or 0)),
        replication=replication,
        model=sweep.model,
        disruption_probability=sweep.probability,
        theta=theta,
        ci_low=low,
        ci_high=high,
        risk_low=risk_ends[0],
        risk_high=risk_ends[1],
    )
