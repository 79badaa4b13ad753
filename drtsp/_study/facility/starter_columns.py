"""Every column that a user's files lack under a known header, with the likeliest stand-in."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from drtsp._config.files import SamplesFile, TableFile
from drtsp._config.instance import FacilityInstanceConfig
from drtsp._errors import InputError
from drtsp._readers.networks.costs import lists_pairs
from drtsp._readers.tables.date_formats import parse_stamp
from drtsp._readers.tables.names import IdIndex, filled_texts, header_key
from drtsp._readers.tables.numbers import parse_number, truth_of
from drtsp._readers.tables.synonyms import (
    AREAS,
    COSTS,
    CUSTOMERS,
    HISTORY,
    SITES,
    Groups,
    all_names,
    is_like,
)
from drtsp._readers.tables.table import Table, read_table

_SURVEYED_ROWS = 200
_SURVEYED_COLUMNS = 100
# How well a header and the first cells below it suit a column; 0 for not at all.
_Merit = Callable[[str, list[str]], float]


@dataclass
class _Survey:
    """`guesses` has a header for each missing column, or None where nothing fits."""

    key: str
    table: Table
    synonyms: dict[str, Groups]
    guesses: dict[str, str | None] = field(default_factory=dict)

    def known(self, name: str, *more: tuple[str, ...]) -> int | None:
        with suppress(InputError):
            return self.table.take(name, *self.synonyms[name], *more)
        return None

    def best(self, merit: _Merit) -> int | None:
        table = self.table
        head = table.body.keeping(range(min(len(table), _SURVEYED_ROWS)))
        merits = {
            position: merit(header, texts)
            for position, header in enumerate(table.header[:_SURVEYED_COLUMNS])
            if position not in table.used and (texts := filled_texts(head.column(position)))
        }
        best = max(merits, key=merits.__getitem__, default=None)
        return best if best is not None and merits[best] else None

    def need(self, name: str, merit: _Merit) -> int | None:
        if (position := self.known(name)) is not None:
            return position
        self.guesses[name] = None
        if (position := self.best(merit)) is not None:
            header = self.table.header[position]
            is_plain = header and self.table.header.count(header) == 1
            self.guesses[name] = header if is_plain else f"column {position + 1}"
            self.table.used[position] = name
        return position


def missing_columns(instance: FacilityInstanceConfig, history: object) -> dict[str, str | None]:
    """The likeliest header for each dotted key under `columns` that has to be set."""
    surveys: list[_Survey] = []

    def survey(file: TableFile, key: str, synonyms: dict[str, Groups]) -> _Survey:
        table = read_table(file.source(key), all_names(synonyms))
        surveys.append(_Survey(key, table, synonyms))
        return surveys[-1]

    # A file that cannot be read at all has its own message.
    with suppress(InputError):
        assert instance.sites
        table = survey(instance.sites, "instance.sites", SITES)
        sites = customers = _places(table, instance.costs is None)
        if instance.fixed_cost is None and table.best(_amounts("fixed_cost")) is not None:
            table.need("fixed_cost", _amounts("fixed_cost"))
        if instance.customers:
            table = survey(instance.customers, "instance.customers", CUSTOMERS)
            customers = _places(table, instance.costs is None)
        if instance.costs:
            _lanes(survey(instance.costs, "instance.costs", COSTS), sites, customers)
        if isinstance(history, SamplesFile):
            table = survey(history, "samples.train", HISTORY)
            if history.holds:
                _demands(table, customers)
            else:
                _history(table, sites, customers)
            if history.demand_history:
                key = "samples.train.demand_history"
                _demands(survey(history.demand_history, key, HISTORY), customers)
    return {f"{s.key}.columns.{name}": guess for s in surveys for name, guess in s.guesses.items()}


def _places(survey: _Survey, needs_points: bool) -> list[str]:
    """The ids and names."""
    found = [survey.known(name) for name in survey.synonyms]
    labels = [column for column in found[:2] if column is not None]
    if not labels:
        column = survey.known("id", *AREAS) if survey.synonyms is CUSTOMERS else None
        column = survey.need("id", _distinct) if column is None else column
        labels = [] if column is None else [column]
    used = set(survey.table.used.values())
    if needs_points and not ({"x", "y"} <= used or {"lat", "lon"} <= used or "lat_lon" in used):
        in_degrees = {"lat", "lon"} & used or survey.best(_axis("lat")) is not None
        for axis in ("lat", "lon") if in_degrees else ("x", "y"):
            survey.need(axis, _axis(axis))
    return list(dict.fromkeys(text for column in labels for text in survey.table.texts(column)))


def _lanes(survey: _Survey, sites: list[str], customers: list[str]) -> None:
    with suppress(InputError):
        if not lists_pairs(survey.table, [*sites, *customers]):
            return
    for name in COSTS:
        survey.known(name)
    survey.need("site", _among(sites))
    survey.need("customer", lambda h, texts: _among(customers)(h, texts) or _words(texts) / 100)
    survey.need(
        "cost",
        lambda h, texts: _numbers(texts) * (1 + 2 * is_like(h, "cost") + is_like(h, "distance")),
    )


def _history(survey: _Survey, sites: list[str], customers: list[str]) -> None:
    has = {name for name in HISTORY if survey.known(name) is not None}
    # A column 'State' may hold a region as well as a status, so do not trust it here.
    survey.table.used = {n: name for n, name in survey.table.used.items() if name != "status"}
    if "customer" in has or ("demand" in has and "start" not in has):
        _demands(survey, customers)
        return
    if not has & {"site", "start", "end"} and survey.best(_among(sites)) is None:
        # The file has a row for each observation. That reader's error names what it lacks.
        return
    survey.need("site", _among(sites))
    if not has & {"start", "date"}:
        survey.need("start", lambda h, texts: _dates(texts) / (1 + is_like(h, "end")))
    if has & {"end", "duration"} or ("date" in has and has & {"up", "down", "status"}):
        return
    options: dict[str, _Merit] = {
        "end": lambda h, texts: _dates(texts) * (1 + is_like(h, "end")),
        "duration": _amounts("duration"),
        "status": lambda _, texts: all(truth_of(text) is not None for text in texts),
    }
    name = next((name for name in options if survey.best(options[name]) is not None), "end")
    survey.need(name, options[name])


def _demands(survey: _Survey, customers: list[str]) -> None:
    if survey.known("site") is None:
        survey.need("customer", _among(customers))
    survey.need("date", lambda _, texts: _dates(texts))
    survey.need("demand", lambda h, texts: _numbers(texts) * (1 + is_like(h, "demand")))


def _mostly(flags: Iterator[object]) -> float:
    values = [bool(flag) for flag in flags]
    return share if (share := sum(values) / len(values)) > 0.5 else 0


def _numbers(texts: list[str]) -> float:
    return _mostly(parse_number(text).is_valid for text in texts)


def _words(texts: list[str]) -> float:
    return _mostly(not parse_number(text).is_valid for text in texts)


def _dates(texts: list[str]) -> float:
    return _mostly(not parse_number(text).is_valid and parse_stamp(text) for text in texts)


def _distinct(header: str, texts: list[str]) -> float:
    named = re.search(r"\b(id|code|name|no|nr)\b", header_key(header)) is not None
    return (len(set(texts)) == len(texts)) * (2 * named + _words(texts))


def _amounts(name: str) -> _Merit:
    return lambda h, texts: _numbers(texts) * is_like(h, name) * (1 + ("fix" in h.lower()))


def _axis(axis: str) -> _Merit:
    word = {"lat": r"\blat|lat\b|breite", "lon": r"\blon|lon\b|lng|länge"}.get(axis, rf"\b{axis}\b")
    return lambda header, texts: _numbers(texts) * bool(re.search(word, header_key(header)))


def _among(ids: list[str]) -> _Merit:
    index = IdIndex(ids)
    return lambda _, texts: sum(index.find(text) is not None for text in texts) / len(texts)
