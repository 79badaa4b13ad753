"""The rows of each result table, which become a CSV file or a DataFrame."""

import json
from collections.abc import Iterator
from dataclasses import asdict, fields

from drtsp._study.facility.comparison import comparisons
from drtsp._study.rows import ResultRow
from drtsp._study.stored_study import StoredStudy, Sweep
from drtsp._study.summary import Summary, chosen_rows, summarise, usage
from drtsp.report._csv_table import Record, RecordTable, joined_sites
from drtsp.report._network_records import network_tables

RESULT_COLUMNS = (
    *("replication", "model", "disruption_probability", "theta", "status", "exact"),
    *("objective", "bound", "seconds", "open_sites", "test_mean", "ci_low", "ci_high"),
    *("test_std", "test_infeasible", "test_size", "train_size", "formulation", "decision", "note"),
    *("test_risk", "risk_low", "risk_high", "method"),
)
_PLACE = "model", "disruption_probability", "train_size"
_CHOSEN = "theta", "exact", "objective", "open_sites", "test_mean", "ci_low", "ci_high", "decision"
_RISK = "test_risk", "risk_low", "risk_high"
_SUMMARY = tuple(field.name for field in fields(Summary) if field.name not in _RISK)


def result_tables(results: StoredStudy) -> dict[str, RecordTable]:
    """Every table by the stem of its file's name. One that the study lacks has no records."""
    risk, replicated = _RISK if results.plan.risk else (), results.plan.replications > 1
    return {
        "results": RecordTable(
            RESULT_COLUMNS, [_result_record(results, row) for row in results.rows]
        ),
        "choices": RecordTable(
            ("replication", *_PLACE, "method", *_CHOSEN, *risk), list(_choice_records(results))
        ),
        "validation": RecordTable(
            ("replication", *_PLACE, "theta", "validation_cost", "estimated_reliability"),
            list(_validation_records(results)),
        ),
        "summary": RecordTable(
            (*_PLACE, "theta", *_SUMMARY, "chosen", *risk),
            list(_summary_records(results)) if replicated else [],
        ),
        "open_frequency": RecordTable(
            (*_PLACE, "theta", "id", "name", "frequency", "mean_value"),
            list(_usage_records(results)) if replicated else [],
        ),
        **network_tables(comparisons(results)),
    }


def _result_record(results: StoredStudy, row: ResultRow) -> Record:
    is_facility = results.manifest.sites is not None
    # Without semicolons, the guard against spreadsheet formulas leaves the JSON as it is.
    decision = json.dumps(row.decision, ensure_ascii=False).replace(";", r"\u003b")
    return vars(row) | {
        "model": _model(row.model),
        "status": str(row.status),
        "exact": row.proved,
        "test_risk": row.test_risk,
        "open_sites": joined_sites(row.decision or ()) if is_facility else "",
        "decision": "" if row.decision is None else decision,
    }


def _model(label: str) -> int | str:
    """A number where it is one, so that `model == 30` finds it in a DataFrame."""
    return int(label) if label.isdecimal() else label


def _place(sweep: Sweep) -> dict[str, object]:
    sizes = (row.train_size for curve in sweep.curves for row in curve.rows.values())
    return {
        "model": _model(sweep.model),
        "disruption_probability": sweep.probability,
        "train_size": sweep.size or next(filter(None, sizes), None),
    }


def _choice_records(results: StoredStudy) -> Iterator[Record]:
    for sweep in results.sweeps:
        for curve in sweep.curves:
            if curve.complete:
                chosen = _result_record(results, curve.chosen) if curve.chosen else {}
                yield {
                    **{column: chosen.get(column) for column in _CHOSEN + _RISK},
                    "replication": curve.replication,
                    **_place(sweep),
                    "method": results.plan.choice.method,
                }


def _validation_records(results: StoredStudy) -> Iterator[Record]:
    for sweep in results.sweeps:
        for curve in sweep.curves:
            for theta, score in curve.scores.items():
                yield {
                    "replication": curve.replication,
                    **_place(sweep),
                    "theta": theta,
                    "validation_cost": score.cost,
                    "estimated_reliability": score.reliability,
                }


def _summary_records(results: StoredStudy) -> Iterator[Record]:
    for sweep in results.sweeps:
        chosen = [row.theta for row in chosen_rows(sweep)]
        for theta in results.plan.thetas:
            summary = asdict(summarise(sweep, sweep.at(theta), results.plan.confidence))
            yield {**_place(sweep), "theta": theta, **summary, "chosen": chosen.count(theta)}


def _usage_records(results: StoredStudy) -> Iterator[Record]:
    for sweep in results.sweeps:
        for theta in results.plan.thetas:
            for label, (share, mean) in usage(sweep.at(theta)).items():
                yield {
                    **_place(sweep),
                    "theta": theta,
                    "id": label,
                    "name": (results.manifest.sites or {}).get(label),
                    "frequency": share,
                    "mean_value": mean,
                }
