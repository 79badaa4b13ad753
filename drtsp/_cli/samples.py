"""`drtsp sample` and `drtsp evaluate`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from drtsp._cli.arguments import ConfigName, Overrides
from drtsp._cli.one_cell import ProbabilityChoice, ReplicationChoice
from drtsp._cli.output import write_files
from drtsp._errors import InputError, printable

if TYPE_CHECKING:
    from drtsp._config.schema import Config


def sample(
    config_name: ConfigName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where train.csv and test.csv go.")],
    probability: ProbabilityChoice = None,
    replication: ReplicationChoice = 0,
    overrides: Overrides = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ.")] = False,
) -> None:
    """Write a config's samples as files that a config can read."""
    from drtsp._study.problems import load_study, only
    from drtsp._study.splits import only_train_size, train_and_test
    from drtsp.report._csv_table import samples_text, weights_column

    config, problem = load_study(config_name, overrides, probability)
    draw = replication, only("--probability", problem.probabilities), only_train_size(config)
    sets = dict(zip(("train", "test"), train_and_test(config, problem, *draw), strict=True))
    files = {
        out / f"{role}.csv": samples_text(*problem.sample_table(samples), samples.weights)
        for role, samples in sets.items()
        if len(samples)
    }
    write_files(files, force=force)
    typer.echo(printable(f"Wrote {' and '.join(map(str, files))}."), err=True)
    for role, samples in sets.items():
        if samples.weights is not None:
            column = weights_column(problem.sample_table(samples)[0])
            typer.echo(f"To read {role}.csv, set samples.{role}.weights to {column}.", err=True)


def evaluate(
    config_name: ConfigName,
    sites: Annotated[
        list[str] | None,
        typer.Option(
            metavar="IDS", help="Site ids joined by commas or |; '' for none. Repeatable."
        ),
    ] = None,
    values: Annotated[
        list[str] | None,
        typer.Option(
            "--value", metavar="LABEL=NUMBER", help="A general problem's first-stage value."
        ),
    ] = None,
    probability: ProbabilityChoice = None,
    replication: ReplicationChoice = 0,
    overrides: Overrides = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write networks.csv, flows.csv and site_use.csv here."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ.")] = False,
    no_explanation: Annotated[
        bool, typer.Option("--no-explanation", help="Only score the sites, which is quicker.")
    ] = False,
) -> None:
    """Score a given decision on the training and test samples, and explain a set of sites."""
    from drtsp._study.facility.explaining import compare_with_baseline
    from drtsp._study.facility.problem import FacilityProblem
    from drtsp._study.problems import load_study
    from drtsp._study.splits import only_train_size, train_and_test
    from drtsp.report._csv_table import csv_text
    from drtsp.report._network_records import network_tables
    from drtsp.report._networks import given_sections
    from drtsp.report._overview import explanation_text

    if out and no_explanation:
        raise InputError("give --out or --no-explanation, not both")
    config, problem = load_study(config_name, overrides, probability)
    if isinstance(problem, FacilityProblem):
        if sites is None or values:
            raise InputError("name the open sites with --sites, such as --sites 3,17")
        given = dict.fromkeys(_site_ids(sites, problem.instance.sites), 1.0)
    elif sites is not None or not values:
        raise InputError("give a general problem's decision with --value LABEL=NUMBER")
    elif out:
        raise InputError("--out writes the flows of facility location, not of a general problem")
    else:
        given = dict(map(_labelled_value, values))
    decision, records, compared = problem.checked_decision(given), [], []
    for p in problem.probabilities:
        sets = train_and_test(config, problem, replication, p, only_train_size(config))
        for role, samples in zip(("train", "test"), sets, strict=True):
            if len(samples):
                scores = _scores(problem.costs(decision, samples), samples.weights, config)
                records.append({"samples": role, "disruption_probability": p, **scores})
        if isinstance(problem, FacilityProblem) and not no_explanation:
            compared.append(compare_with_baseline(problem, decision, p, sets, config.confidence))
    if out:
        tables = network_tables(compared).items()
        files = {out / f"{stem}.csv": csv_text(rows, columns) for stem, (columns, rows) in tables}
        write_files(files, force=force)
    typer.echo(csv_text(records), nl=False)
    if compared:
        # Scripts read standard output as one CSV table.
        typer.echo("\n" + explanation_text(given_sections(compared)), nl=False, err=True)
    raise typer.Exit(1 if any(record["infeasible"] for record in records) else 0)


def _site_ids(texts: list[str], known: Sequence[str]) -> list[str]:
    """Split a list of sites. An id may contain a separator, so the whole text is tried first."""
    from drtsp.report._csv_table import split_sites

    ids = []
    for text in texts:
        readings = [text], split_sites(text), [part.strip() for part in text.split(",")]
        nearest = readings[1] if "|" in text else readings[2]
        ids += next((reading for reading in readings if set(reading) <= set(known)), nearest)
    return list(filter(None, ids))


def _labelled_value(text: str) -> tuple[str, float]:
    label, _, number = text.rpartition("=")
    try:
        if label and math.isfinite(value := float(number)):
            return label.strip(), value
    except ValueError:
        pass
    raise InputError(f"--value {text}: expected LABEL=NUMBER, such as 'order[north]=12.5'")


def _scores(costs: Any, weights: Any, config: "Config") -> dict[str, Any]:
    from drtsp._intervals import t_interval
    from drtsp._study.estimates import estimate_mean, estimate_risk, possible

    mean, std = estimate_mean(costs, weights)
    low = high = math.nan
    if weights is None:
        low, high = t_interval(mean, std, len(costs), config.confidence)
    scores = {
        "size": len(costs),
        "mean": mean,
        "ci_low": low,
        "ci_high": high,
        "std": std,
        "worst": float(possible(costs, weights).max()),
        "infeasible": int((possible(costs, weights) == math.inf).sum()),
    }
    if config.measure:
        risk = estimate_risk(config.measure, costs, weights)
        low, high = risk.interval(len(costs), config.confidence)
        scores |= {"risk": risk.value, "risk_low": low, "risk_high": high}
    return scores
