"""A first config for a user's files: what they show, and a marked guess for what they cannot."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from drtsp._config.files import SamplesFile
from drtsp._config.instance import FacilityInstanceConfig
from drtsp._config.loading import validated
from drtsp._errors import InputError
from drtsp._readers.histories.outage_log import read_outages
from drtsp._readers.histories.periods import DAY, SECOND
from drtsp._readers.histories.roster import Roster
from drtsp._readers.histories.samples import layout_of, read_history_table, read_observations
from drtsp._readers.networks.sites import read_sites
from drtsp._readers.tables.dates import read_dates
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._study.facility.network import Network, read_network

# Samples times their width, up to which a first run takes seconds.
_QUICK_VALUES = 2_000_000
_COMMENTS = {
    "instance.distance": "kilometres, from latitude and longitude",
    "instance.fixed_cost_scale": "CHECK: fixed costs and demands must cover the same time, so\n"
    "take 0.0192 (1/52) for yearly costs against weekly demands.",
    "instance.cost_per_distance": "CHECK: cost of one unit of demand per unit of distance",
    "instance.emergency_cost": "CHECK: cost of one unit that no open site can serve",
    "instance.demand_scale": "theta 0.1 adds 10% to each customer's mean demand",
    "samples.train.period": "each period is one observation",
    "samples.train.from": "CHECK: the first day that the log covers",
    "samples.train.to": "CHECK: the last one; quiet days count too",
    "samples.test_share": "held back, to score the final choice",
    "samples.split": "ordered: always score on later observations",
    "models": "30: an outage as observed, and demand up to theta higher.\n"
    "42: demand at its mean, and theta (1, 2, ...) more sites down than observed.",
    "theta": "How far the future may differ from the samples; 0 trusts them fully.",
    "choose_theta": "The theta with the least cost on samples that it was not fitted to.",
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


def complete_config(document: dict[str, Any]) -> Starter:
    """Fill in a document that names its files relative to the current folder."""
    starter = Starter(document, {"instance.": "", "samples.": ""})

    def settings() -> Any:
        return validated({"theta": 0} | document, Path.cwd(), "drtsp init")

    instance = settings().instance
    if not isinstance(instance, FacilityInstanceConfig) or instance.sites is None:
        raise InputError("drtsp init writes configs for a table of sites")
    sites = read_sites(instance.sites.source("instance.sites"))
    if instance.costs is None and sites.places.geographic:
        starter.propose("instance.distance", "great_circle")
    starter.propose("instance.fixed_cost_scale", 1)
    starter.propose("instance.cost_per_distance", 1, "multiplies the costs" * bool(instance.costs))
    network = read_network(settings().instance)
    demand, has_demand, count = network.customers.demand, False, 200
    if isinstance(history := settings().samples.train, SamplesFile):
        _propose_period(starter, history, network.roster())
        history = settings().samples.train
        observed = read_observations(
            history.source("samples.train"),
            history.rules(),
            network.roster(),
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
    if network.customers.emergency_cost is None:
        # Dear enough that a site is worth building at all.
        total = len(network.customers.ids) if demand is None else demand.sum()
        break_even = network.real_cost + np.median(network.fixed_cost) / (total or 1)
        starter.propose("instance.emergency_cost", _round_up(3 * float(break_even)))
    starter.propose("instance.demand_scale", "mean")
    if not has_demand and demand is not None:
        starter.propose("samples.demand", "instance", "the demand column, in every observation")
    elif not has_demand:
        starter.propose("samples.demand", 1, "CHECK: no file gives demands, so each is this")
    starter.propose("models", [30])
    starter.propose("theta", {"from": 0, "to": 0.5, "step": 0.1})
    if count >= 3:
        starter.propose("choose_theta", {"method": "kfold", "folds": min(5, count - 1)})
    return starter


def _round_up(value: float) -> float:
    """To one significant digit, so that it does not pass for a measurement."""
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


def _propose_period(starter: Starter, history: SamplesFile, roster: Roster) -> None:
    """For a log: its own stretch of time, in periods as short as its outages if that is quick."""
    table, rules = read_history_table(history.source("samples.train"), roster), history.rules()
    if layout_of(table, rules, roster) != "log":
        if history.demand_history:
            starter.propose("samples.train.period", _demand_dates(history, roster)[0])
        return
    outages = read_outages(table, rules, roster)
    if not len(outages.rows):
        return
    first, last = outages.starts.min(), outages.stops.max() - SECOND
    if history.demand_history:
        period, starts, stops = _demand_dates(history, roster)
        if (shared := (stops > first) & (starts <= last)).any():
            first, last = starts[shared][0], stops[shared][-1] - SECOND
    else:
        values = (last - first) / DAY * (len(roster.sites.ids) + len(roster.customers.ids))
        brief = np.median(outages.stops - outages.starts) < DAY / 2
        period = "day" if values < _QUICK_VALUES else "week"
        period = "hour" if brief and 24 * values < _QUICK_VALUES else period
    starter.propose("samples.train.period", period)
    starter.propose("samples.train.from", str(first.astype("datetime64[D]")))
    starter.propose("samples.train.to", str(last.astype("datetime64[D]")))


def _demand_dates(history: SamplesFile, roster: Roster) -> tuple[str, np.ndarray, np.ndarray]:
    """How often demand was recorded, and the start and stop of each period that has a record."""
    source = history.demand_source("samples.train")
    assert source
    table = read_history_table(source, roster, demand_only=True)
    column = table.require("date", *HISTORY["date"])
    days = np.unique(read_dates(table, [table.cells(column)], [column])[0].instants.astype("M8[D]"))
    gap = np.median(np.diff(days).astype(int)) if len(days) > 1 else 1
    if gap < 28:
        period, length = ("day", 1) if gap < 7 else ("week", 7)
        return period, days.astype("M8[s]"), (days + length).astype("M8[s]")
    period, length = ("month", 1) if gap < 80 else ("quarter", 3) if gap < 300 else ("year", 12)
    months = days.astype("M8[M]")
    months -= months.astype(int) % length
    return period, months.astype("M8[s]"), (months + length).astype("M8[s]")
