"""The CSV files of a result folder, at full precision."""

import csv
import functools
import io
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict

import numpy as np

from drtsp._study.results import Results, Sweep
from drtsp._study.rows import ResultRow
from drtsp._study.summary import chosen_rows, summarise, usage

Record = Mapping[str, object]
RESULT_COLUMNS = (
    *("replication", "model", "disruption_probability", "theta", "status", "exact"),
    *("objective", "bound", "seconds", "open_sites", "test_mean", "ci_low", "ci_high"),
    *("test_std", "test_infeasible", "test_size", "train_size", "formulation", "decision", "note"),
    *("test_risk", "risk_low", "risk_high", "method"),
)
_RISK_COLUMNS = "test_risk", "risk_low", "risk_high"
# Where a spreadsheet may start a cell: it splits at semicolons too, in many locales.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def csv_files(results: Results) -> dict[str, str]:
    rows = (_result_record(results, row) for row in results.rows)
    files = {"results.csv": csv_text(rows, RESULT_COLUMNS)}
    files["choices.csv"] = csv_text(_choice_records(results))
    if results.plan.validation:
        files["validation.csv"] = csv_text(_validation_records(results))
    if results.plan.replications > 1:
        files["summary.csv"] = csv_text(_summary_records(results))
        files["open_frequency.csv"] = csv_text(_usage_records(results))
    return {name: text for name, text in files.items() if text}


def csv_text(records: Iterable[Record], columns: Iterable[str] = ()) -> str:
    """The columns are those of the first record, unless they are given."""
    text, header = io.StringIO(), list(columns)
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(header)
    for record in records:
        if not header:
            writer.writerow(header := list(record))
        writer.writerow([_field(record[column]) for column in header])
    return text.getvalue()


def weights_column(header: Sequence[str]) -> str:
    """A name for the column of weights that no parameter has."""
    names = ("probability", *(f"probability_{number}" for number in range(2, len(header) + 2)))
    taken = {name.casefold() for name in header}
    return next(name for name in names if name not in taken)


def samples_text(
    header: Sequence[str], values: np.ndarray, weights: np.ndarray | None = None
) -> str:
    if weights is not None:
        header, values = [*header, weights_column(header)], np.column_stack([values, weights])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # A guard inside a name would no longer match the id, so name the separator instead.
    if any(_FORMULA.search(f"_{name}") for name in header):
        text.write("sep=,\n")
    writer.writerow(f"'{name}" if _FORMULA.match(name) else name for name in header)
    writer.writerows([repr(value).removesuffix(".0") for value in row.tolist()] for row in values)
    return text.getvalue()


# flows.csv repeats a few texts very many times.
@functools.lru_cache(maxsize=1024)
def inert(text: str) -> str:
    """Text that no spreadsheet runs as a formula."""
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", text)


def joined_sites(sites: Iterable[str]) -> str:
    return "|".join(re.sub(r"[\\|]", r"\\\g<0>", site) for site in sites)


def split_sites(field: str) -> list[str]:
    """The ids in an `open_sites` field, unless a semicolon in one needed a guard."""
    if field.startswith("'") and _FORMULA.match(field[1:]):
        field = field[1:]
    return [re.sub(r"\\(.)", r"\1", site) for site in re.findall(r"(?:\\.|[^|])+", field)]


def _field(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isnan(value):
        return ""
    # The csv module would leave a lone carriage return unquoted.
    return inert(value.replace("\r", "\n")) if isinstance(value, str) else value


def _result_record(results: Results, row: ResultRow) -> Record:
    is_facility = results.manifest.sites is not None
    # With no semicolon left, `inert` never has to touch the JSON.
    decision = json.dumps(row.decision, ensure_ascii=False).replace(";", r"\u003b")
    return vars(row) | {
        "exact": row.proved,
        "test_risk": row.test_risk,
        "open_sites": joined_sites(row.decision or ()) if is_facility else "",
        "decision": "" if row.decision is None else decision,
    }


def _place(sweep: Sweep) -> dict[str, object]:
    sizes = (row.train_size for curve in sweep.curves for row in curve.rows.values())
    return {
        "model": sweep.model,
        "disruption_probability": sweep.probability,
        "train_size": sweep.size or next(filter(None, sizes), None),
    }


def _choice_records(results: Results) -> Iterator[Record]:
    columns = "theta", "exact", "objective", "open_sites", "test_mean", "ci_low", "ci_high"
    last = "decision", *(_RISK_COLUMNS if results.plan.risk else ())
    for sweep in results.sweeps:
        for curve in sweep.curves:
            if curve.complete:
                chosen = _result_record(results, curve.chosen) if curve.chosen else {}
                yield {
                    "replication": curve.replication,
                    **_place(sweep),
                    "method": results.plan.choice.method,
                    **{column: chosen.get(column) for column in (*columns, *last)},
                }


def _validation_records(results: Results) -> Iterator[Record]:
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


def _summary_records(results: Results) -> Iterator[Record]:
    for sweep in results.sweeps:
        chosen = [row.theta for row in chosen_rows(sweep)]
        for theta in results.plan.thetas:
            summary = asdict(summarise(sweep, sweep.at(theta), results.plan.confidence))
            risk = {column: summary.pop(column) for column in _RISK_COLUMNS}
            yield {
                **_place(sweep),
                "theta": theta,
                **summary,
                "chosen": chosen.count(theta),
                **(risk if results.plan.risk else {}),
            }


def _usage_records(results: Results) -> Iterator[Record]:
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
