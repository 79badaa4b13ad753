"""A first config for a user's files: what they show, and a marked guess for what they cannot."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from drtsp._config.files import SamplesFile
from drtsp._config.instance import FacilityInstanceConfig
from drtsp._config.loading import validated
from drtsp._errors import InputError, printable
from drtsp._readers.histories.known_ids import KnownIds
from drtsp._readers.histories.outage_log import read_outages
from drtsp._readers.histories.periods import DAY, SECOND
from drtsp._readers.histories.samples import layout_of, read_history_table, read_observations
from drtsp._readers.networks.site_options import MARKS, is_called
from drtsp._readers.networks.sites import Sites, read_sites
from drtsp._readers.tables.dates import date_cells, read_dates
from drtsp._readers.tables.names import some
from drtsp._readers.tables.source import Source
from drtsp._readers.tables.synonyms import HISTORY, is_like
from drtsp._readers.tables.text import read_text
from drtsp._study.facility.network import Network, cost_headers, read_network
from drtsp._study.facility.site_lists import rules_for
from drtsp._study.facility.starter_columns import missing_columns
from drtsp.facility._rules import Rules

# Up to this many values in the samples, a first run takes seconds.
_QUICK_VALUES = 2_000_000
_COMMENTS = {
    "instance.distance": "kilometres, from latitude and longitude",
    "instance.capacity": "CHECK: the most that a site ships, so it must have the unit of the\n"
    "demands, and cover the same time.",
    "instance.handling_cost": "CHECK: the column is paid for each unit that a site ships",
    "rules.from_sites_table": "the table marks sites as required or excluded",
    "rules.count": "CHECK: how many sites to build, since they cost nothing",
    "instance.fixed_cost_scale": "CHECK: fixed costs and demands must cover the same time, so\n"
    "take 0.0192 (1/52) for yearly costs against weekly demands.",
    "instance.cost_per_distance": "CHECK: cost of one unit of demand per unit of distance",
    "instance.emergency_cost": "CHECK: cost of one unit that no open site can serve",
    "instance.demand_scale": "theta 0.1 adds 10% to each customer's mean demand",
    "samples.train.holds": "the file has no outages, so every site always works",
    "samples.train.period": "each period is one observation",
    "samples.train.from": "CHECK: the first day that the log covers",
    "samples.train.to": "CHECK: the last one; quiet days count too",
    "samples.test_share": "held back, to score the final choice",
    "samples.split": "ordered: always score on later observations",
    "models": "23: also outages that were never observed. Without capacities, theta 0.1 adds a\n"
    "tenth of the cost of losing the site that matters most.\n"
    "30: outages as observed, and demand up to theta higher.",
    "support.availability": "a site that was once down may still be built",
    "fixed_demand": "in Model 23, each observation keeps its own demand",
    "theta": "How far the future may differ from the samples; 0 trusts them fully.",
    "choose_theta": "The theta with the least cost on samples that it was not fitted to.",
}
# Keys that no file can suggest, shown as comments.
_HINTS = {
    "baseline": "# baseline: [a site, another]     # today's sites, to compare ours with\n",
    "rules": "# rules: {required: [a site], count: {max: 5}}   # also excluded, budget, groups\n",
}


@dataclass
class Starter:
    """A config in the making. A key that the user has set is never replaced."""

    document: dict[str, Any]
    comments: dict[str, str] = field(default_factory=dict)

    def propose(self, key: str, value: Any, comment: str = "") -> None:
        *parents, last = key.split(".")
        section = self.document
        for parent in parents:
            if isinstance(section.get(parent), str):
                section[parent] = {"file": section[parent]}
            section[parent] = section.get(parent) or {}
            section = section[parent]
        if last not in section:
            section[last] = value
            if comment := comment or _COMMENTS.get(key, ""):
                self.comments[key] = comment

    def guesses(self) -> list[str]:
        return [key for key, comment in self.comments.items() if comment.startswith("CHECK")]

    def hints(self) -> str:
        return "".join(hint for key, hint in _HINTS.items() if key not in self.document)


def complete_config(document: dict[str, Any]) -> Starter:
    """Fill in a document that names its files relative to the current folder."""
    starter = Starter(
        document,
        {"instance.": "", "samples.": "", "baseline": "today's sites, to compare ours with"},
    )

    def settings() -> Any:
        return validated({"theta": 0} | document, Path.cwd(), "drtsp init")

    instance = settings().instance
    if not isinstance(instance, FacilityInstanceConfig):
        raise InputError("drtsp init writes configs for a table of sites or an OR-Library file")
    if instance.sites:
        source = instance.sites.source("instance.sites")
        sites = read_sites(source, fixed_cost=0)
        _propose_columns(starter, sites, source)
        if instance.costs is None and sites.places.geographic:
            starter.propose("instance.distance", "great_circle")
    network = read_network(settings().instance, settings().rules.from_sites_table)
    if instance.or_library:
        _propose_capacity(starter, network)
        if "samples" not in document:
            return _as_published(starter)
    else:
        starter.propose("instance.fixed_cost_scale", 1)
        headers = cost_headers(network.readings[-1]) if instance.costs else []
        is_money = any(is_like(h, "cost") and not is_like(h, "distance") for h in headers)
        starter.propose("instance.cost_per_distance", 1, "multiplies the costs" * is_money)
    demand, has_demand, count = network.customers.demand, False, 200
    if isinstance(history := settings().samples.train, SamplesFile):
        _propose_period(starter, history, network.known_ids())
        history = settings().samples.train
        observed = read_observations(
            history.source("samples.train"),
            history.rules(),
            network.known_ids(),
            history.demand_source("samples.train"),
        )
        has_demand, count = observed.demand is not None, len(observed.up)
        if observed.demand is not None:
            demand = observed.demand.mean(axis=0)
        if count >= 12 and "test" not in document["samples"]:
            starter.propose("samples.test_share", 0.25)
            count = math.floor(0.75 * count)
        if observed.dated:
            starter.propose("samples.split", "ordered")
    else:
        _propose_draws(starter, network)
    total = len(network.customers.ids) if demand is None else demand.sum()
    if not network.fixed_cost.any():
        _propose_count(starter, network, rules_for(settings().rules, network.sites), total)
    if network.customers.emergency_cost is None and not instance.or_library:
        # High enough that a site is worth building at all.
        shipped = min(total, np.median(network.capacity)) or total
        break_even = network.real_cost + np.median(network.fixed_cost) / (shipped or 1)
        starter.propose("instance.emergency_cost", _round_up(3 * float(break_even)))
    starter.propose("instance.demand_scale", "mean")
    if not has_demand and demand is not None:
        starter.propose("samples.demand", "instance", "the demand column, in every observation")
    elif not has_demand:
        starter.propose("samples.demand", 1, "CHECK: no file gives demands, so each is this")
    starter.propose("models", [23, 30])
    starter.propose("support.availability", [0, 1])
    if has_demand:
        starter.propose("fixed_demand", "observed")
    starter.propose("theta", {"from": 0, "to": 0.5, "step": 0.1})
    if count >= 3:
        starter.propose("choose_theta", {"method": "kfold", "folds": min(5, count - 1)})
    return starter


def likeliest_columns(document: dict[str, Any]) -> dict[str, str | None]:
    """For a document whose files lack a column: every key to set, with a guess if there is one."""
    config = validated({"theta": 0} | document, Path.cwd(), "drtsp init")
    if isinstance(config.instance, FacilityInstanceConfig) and config.instance.sites:
        return missing_columns(config.instance, config.samples.train)
    return {}


def is_or_library(name: str) -> bool:
    """An OR-Library file starts with two counts, where a table has its headers."""
    try:
        text = read_text(Source(Path(name)))
    except InputError:
        return False
    return re.match(r"\s*\d+[ \t]+\d+[ \t]*\n\s*(\d|capacity)", text) is not None


def _propose_capacity(starter: Starter, network: Network) -> None:
    assert network.sites.capacity is not None
    if np.isnan(network.sites.capacity).any():
        comment = "CHECK: the file leaves the capacity of each site to you"
        starter.propose("instance.capacity", math.inf, comment)
    else:
        starter.propose("instance.capacity", "instance", "the file's own; inf does without")


def _as_published(starter: Starter) -> Starter:
    starter.propose("samples.train", 1, "the published problem: one sample, with no outage")
    starter.propose("samples.test", 0)
    starter.propose("samples.demand", "instance")
    starter.propose("models", [30])
    starter.propose("theta", 0)
    return starter


def _propose_columns(starter: Starter, sites: Sites, source: Source) -> None:
    """Turn on each column that has a known name. The check warns of the others."""
    for name, header in sites.unused.items():
        if name in MARKS:
            starter.propose("rules.from_sites_table", True)
        elif name != "fixed_cost" and (is_called(header, name) or name in source.columns):
            starter.propose(f"instance.{name}", "instance")
    ignored = [name for name in sites.places.reading.ignored if name not in sites.unused.values()]
    # If some column may hold the fixed cost, let the table reader ask about it.
    if "fixed_cost" not in sites.unused and not re.search("fix|[ck]ost", " ".join(ignored), re.I):
        comment = "CHECK: the table has no column of fixed costs, so each site costs this."
        if ignored:
            comment += (
                f"\nIf it is one of {printable(some(ignored))}, remove this key and "
                "set instance.sites.columns.fixed_cost."
            )
        starter.propose("instance.fixed_cost", 0, comment)


def _propose_count(starter: Starter, network: Network, rules: Rules, demand: float) -> None:
    """Limit the count, as free sites would all be built: one more than demand needs, at least 3."""
    if rules.count is None:
        allowed = np.array([site not in rules.excluded for site in network.sites.places.ids])
        carried = np.sort(network.capacity[allowed])[::-1].cumsum()
        count = max(3, len(rules.required) + 1, int((carried < demand).sum()) + 2)
        starter.propose("rules.count", min(count, int(allowed.sum())))


def _round_up(value: float) -> float:
    """Round up to one significant digit, so that a guess does not look like a measurement."""
    if value <= 0:
        return 1
    step = 10 ** math.floor(math.log10(value))
    rounded = float(f"{math.ceil(value / step) * step:.1g}")
    return int(rounded) if 1 <= rounded < 1e15 else rounded


def _propose_draws(starter: Starter, network: Network) -> None:
    starter.propose("samples.train", 200, "drawn at random, because no history was given")
    starter.propose("samples.test", 200)
    if network.sites.disruption_probability is None:
        comment = "CHECK: the share of the time that a site is down"
        starter.propose("samples.disruption_probability", 0.02, comment)
    else:
        starter.propose("samples.disruption_probability", "instance", "the sites table's column")


def _propose_period(starter: Starter, history: SamplesFile, known_ids: KnownIds) -> None:
    """Propose a log's first and last day, and a period.

    The period is as short as the outages, unless that would make a first run slow.
    """
    if history.holds:
        starter.comments["samples.train.holds"] = _COMMENTS["samples.train.holds"]
        return
    table, rules = read_history_table(history.source("samples.train"), known_ids), history.rules()
    if layout_of(table, rules, known_ids) != "log":
        if history.demand_history:
            starter.propose("samples.train.period", _demand_dates(history, known_ids)[0])
        return
    outages = table.read(lambda: read_outages(table, rules, known_ids))
    if not len(outages.rows):
        return
    first, last = outages.starts.min(), outages.stops.max() - SECOND
    if history.demand_history:
        period, starts, stops = _demand_dates(history, known_ids)
        if (shared := (stops > first) & (starts <= last)).any():
            first, last = starts[shared][0], stops[shared][-1] - SECOND
    else:
        values = (last - first) / DAY * (len(known_ids.sites.ids) + len(known_ids.customers.ids))
        brief = np.median(outages.stops - outages.starts) < DAY / 2
        period = "day" if values < _QUICK_VALUES else "week"
        period = "hour" if brief and 24 * values < _QUICK_VALUES else period
    starter.propose("samples.train.period", period)
    starter.propose("samples.train.from", str(first.astype("datetime64[D]")))
    starter.propose("samples.train.to", str(last.astype("datetime64[D]")))


def _demand_dates(history: SamplesFile, known_ids: KnownIds) -> tuple[str, np.ndarray, np.ndarray]:
    """How often demand was recorded, and the start and stop of each period that has a record."""
    source = history.demand_source("samples.train")
    assert source
    table = read_history_table(source, known_ids, demand_only=True)
    column = table.require("date", *HISTORY["date"])
    (dates,) = table.read(lambda: read_dates(table, [date_cells(table, column)], [column]))
    days = np.unique(dates.instants.astype("M8[D]"))
    gap = np.median(np.diff(days).astype(int)) if len(days) > 1 else 1
    if gap < 28:
        period, length = ("day", 1) if gap < 7 else ("week", 7)
        return period, days.astype("M8[s]"), (days + length).astype("M8[s]")
    period, length = ("month", 1) if gap < 80 else ("quarter", 3) if gap < 300 else ("year", 12)
    months = days.astype("M8[M]")
    months -= months.astype(int) % length
    return period, months.astype("M8[s]"), (months + length).astype("M8[s]")
