"""What was understood of a config and its files, as plain text."""

import itertools
import textwrap
from collections.abc import Iterable, Iterator

import numpy as np
from rich.cells import cell_len

from drtsp._config.instance import FacilityInstanceConfig
from drtsp._config.schema import Config
from drtsp._errors import printable
from drtsp._readers.tables.names import some
from drtsp._readers.tables.reading import Reading
from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.problem import Problem, Role
from drtsp._study.runner import count_cells

_MOST_SITES = 60
Facts = list[tuple[str, str]]


def describe_inputs(config: Config, problem: Problem) -> str:
    sections: list[tuple[str, Facts]] = []
    table: list[str] = []
    if isinstance(problem, FacilityProblem):
        for reading in problem.inputs.readings:
            sections.append((f"{reading.key}: {reading.path.name}", _file(reading)))
        sections.append(("Problem", _network(config, problem)))
        if rules := _rules(problem):
            sections.append(("Rules", rules))
        table = ["", *_site_table(problem)]
    elif hasattr(problem, "describe"):
        sections.append(("Problem", problem.describe()))
    sections += [("Samples", _samples(config, problem)), ("Study", _study(config, problem))]
    lines = [line for title, facts in sections for line in _section(title, facts)]
    return "\n".join(map(printable, [*lines[1:], *table]))


def _section(title: str, facts: Facts) -> Iterator[str]:
    yield from ("", title)
    width = max([15, *(len(label) for label, _ in facts)]) + 4
    for label, text in facts:
        first = f"  {label}".ljust(width)
        yield from textwrap.wrap(
            text, 100, initial_indent=first, subsequent_indent=" " * width, break_on_hyphens=False
        )


def _file(reading: Reading) -> Facts:
    facts = [("read as", "; ".join([reading.form, *reading.notes]))]
    for meaning, pairs in itertools.groupby(reading.columns, key=lambda pair: pair[1]):
        label, _, detail = meaning.partition(", ")
        facts.append(
            (label, ", ".join(filter(None, [some([name for name, _ in pairs], 3), detail])))
        )
    left_out = [("rows", text.removeprefix(f"{reading.path.name}: ")) for text in reading.left_out]
    return [*facts, ("not used", some(reading.ignored, 10)), *left_out]


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _span(values: np.ndarray) -> str:
    low, high = _number(values.min()), _number(values.max())
    return low if low == high else f"{low} to {high}"


def _network(config: Config, problem: FacilityProblem) -> Facts:
    instance = problem.instance
    sites = f"{len(instance.sites):,}"
    if not instance.can_fail.all():
        sites += f", of which {(~instance.can_fail).sum():,} cannot fail"
    same = ", the sites themselves" if instance.customers is instance.sites else ""
    return [
        ("sites", sites),
        ("customers", f"{len(instance.customers):,}{same}"),
        ("fixed cost", _span(instance.fixed_cost)),
        ("capacity", _capacity(instance.capacity)),
        ("unit cost", _span(instance.unit_cost)),
        *_lanes(config, problem),
        ("emergency cost", f"{_span(instance.emergency_cost)} a unit"),
        ("θ = 1 adds", f"{_span(instance.demand_scale)} to a demand"),
        (
            "baseline",
            "" if problem.baseline is None else _named(problem, problem.baseline) or "no site",
        ),
    ]


def _capacity(capacity: np.ndarray) -> str:
    limited = capacity[np.isfinite(capacity)]
    if len(limited) == len(capacity):
        return f"{_span(limited)}; {_number(limited.sum())} in all"
    if not len(limited):
        return "unlimited"
    return f"{_span(limited)}; unlimited at {len(capacity) - len(limited):,} of the sites"


def _lanes(config: Config, problem: FacilityProblem) -> Iterator[tuple[str, str]]:
    settings, inputs = config.instance, problem.inputs
    assert isinstance(settings, FacilityInstanceConfig)
    if settings.handling_cost is not None and inputs.handling_cost is not None:
        yield "handling cost", f"{_span(inputs.handling_cost)}, which the unit cost includes"
    if settings.max_distance is not None:
        unit = "km" if settings.distance == "great_circle" else "in the coordinates' unit"
        if settings.coordinate_scale != 1:
            unit = "after coordinate_scale"
        unit = f"in the values of {settings.costs.file.name}" if settings.costs else unit
        lanes = f"{inputs.too_far:,} of {problem.instance.unit_cost.size:,} lanes"
        yield (
            "max distance",
            f"{settings.max_distance:,g} {unit}; {lanes} are longer, and cost the emergency cost",
        )


def _named(problem: FacilityProblem, ids: Iterable[object]) -> str:
    names = dict(zip(problem.instance.sites, problem.instance.names, strict=True))
    return ", ".join(
        site if names[site] == site else f"{names[site]} ({site})" for site in map(str, ids)
    )


def _limits(fewest: int | None, most: int | None) -> str:
    ends = {"exactly": most} if fewest == most else {"at least": fewest, "at most": most}
    return " and ".join(f"{word} {end:,}" for word, end in ends.items() if end is not None)


def _rules(problem: FacilityProblem) -> Facts:
    rules, count = problem.rules, problem.rules.count
    facts = [
        ("required", _named(problem, rules.required)),
        ("excluded", _named(problem, rules.excluded)),
        ("count", _limits(*count) if isinstance(count, tuple) else _limits(count, count)),
        ("budget", "" if rules.budget is None else f"{rules.budget:,.12g} for the fixed costs"),
        *(("group", f"{_limits(*ends)} of {_named(problem, ids)}") for ids, *ends in rules.groups),
        ("in conflict", problem.conflict),
    ]
    return [(label, text) for label, text in facts if text]


def _samples(config: Config, problem: Problem) -> Facts:
    facts: Facts = []
    roles: tuple[Role, ...] = ("train", "test")
    for role in roles:
        samples = problem.samples(role, 0, problem.probabilities[0])
        drawn = config.samples.draws(role)
        text = f"{len(samples):,} {'drawn' if drawn else 'from the file'}"
        if len(samples) and samples.weights is not None:
            text += ", with weights"
        if isinstance(problem, FacilityProblem) and len(samples):
            if drawn and len(problem.probabilities) > 1:
                text += f" at each probability; at {problem.probabilities[0]:g}"
            down = samples.probability @ (1 - samples.up).mean(axis=1)
            text += f"; sites down {down:.2%} of the time"
            text += f"; demand {_span(samples.demand)}"
        if role == "test" and not len(samples):
            share = config.samples.test_share
            text = f"{share:.0%} of those, {config.samples.split}" if share else "none"
        facts.append((role, text))
    return facts


def _study(config: Config, problem: Problem) -> Facts:
    radii, cells = np.array(config.theta), count_cells(config, problem)
    extra, risk = cells * config.choose_theta.fits, config.risk
    return [
        ("models", ", ".join(problem.models)),
        ("risk", f"CVaR at {risk.cvar:g}, with weight {risk.weight:g}" if risk else ""),
        ("fixed demand", "each sample's own" if config.fixed_demand == "observed" else ""),
        ("θ", f"{_span(radii)} ({len(radii):,} in all), chosen by {config.choose_theta.method}"),
        ("cells", f"{cells:,}" + (f", and {extra:,} to choose θ" if extra else "")),
    ]


def _site_table(problem: FacilityProblem) -> Iterator[str]:
    """The sites that were down most often come first, if they cannot all be shown."""
    instance, observed = (
        problem.instance,
        problem.inputs.observed.get("train", problem.inputs.history),
    )
    if observed is None:
        return
    down = (~observed.up).sum(axis=0)
    rates = np.average(~observed.up, axis=0, weights=observed.weights)
    shown = np.sort(np.argsort(-down, kind="stable")[:_MOST_SITES])
    rows = [("site", "name", "fixed cost", "capacity", "down in", "outage rate")]
    for site in shown:
        label, name = (printable(text[site])[:30] for text in (instance.sites, instance.names))
        cost, rate = _number(instance.fixed_cost[site]), f"{rates[site]:.2%}"
        capacity = _number(size) if np.isfinite(size := instance.capacity[site]) else ""
        rows.append((label, "" if name == label else name, cost, capacity, f"{down[site]:,}", rate))
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    for row in range(len(rows)):
        cells = []
        for column in columns:
            padding = " " * (max(map(cell_len, column)) - cell_len(column[row]))
            is_text = column[0] in ("site", "name")
            cells.append(column[row] + padding if is_text else padding + column[row])
        yield "  ".join(cells)
    if len(shown) < len(down):
        yield f"and {len(down) - len(shown):,} sites that were down no more often"
