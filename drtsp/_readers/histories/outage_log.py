"""A log with one row for each outage: the site, its start and its end."""

import re
from dataclasses import dataclass

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.histories.known_ids import KnownIds, id_column, leave_out_unknown
from drtsp._readers.histories.outage_times import read_intervals
from drtsp._readers.histories.periods import SECOND
from drtsp._readers.histories.records import Records, day_of, edges_for
from drtsp._readers.histories.status import DOWN, WORKING_WORDS, read_status, status_column
from drtsp._readers.tables.names import IdIndex, header_key, some
from drtsp._readers.tables.numbers import truth_of
from drtsp._readers.tables.source import HistoryRules
from drtsp._readers.tables.table import Table


@dataclass(frozen=True)
class Outages:
    """For each outage, its table row, its site and the interval [start, stop)."""

    rows: np.ndarray
    sites: np.ndarray
    starts: np.ndarray
    stops: np.ndarray


def read_outages(table: Table, rules: HistoryRules, known_ids: KnownIds) -> Outages:
    """An outage that has not ended lasts until `to`, or else to the log's last date."""
    if (column := id_column(table, "site")) is None:
        raise table.no_column("site")
    labels, table.used[column] = table.texts(column), "site"
    named = {label: _sites_in(label, known_ids.sites, rules) for label in set(labels)}
    counts = np.array([len(named[label]) for label in labels])
    if rules.unknown_ids == "ignore":
        leave_out_unknown(table, column, counts == 0, known_ids.sites, "site", rules)
    table.leave_out(~_is_outage(table, rules), "taken for a working spell")
    leave_out_unknown(table, column, counts == 0, known_ids.sites, "site", rules)
    starts, stops, end = read_intervals(table, rules)
    if (backwards := (stops < starts) & ~table.unused_rows).any():
        cause = f"the outage ends before its start, {day_of(starts[backwards.argmax()])}"
        raise table.unreadable(backwards, end, cause)
    table.leave_out(stops == starts, "an outage of no length")
    used = np.flatnonzero(~table.unused_rows)
    rows = np.repeat(used, counts[used])
    sites = np.array([site for row in used for site in named[labels[row]]], int)
    for row in used[counts[used] > 1][: 0 if rules.id_separator else 1]:
        warn(f"{table.source.path}: a cell such as {labels[row]!r} was read as several sites")
    latest = np.full(len(known_ids.sites.ids), starts.min())
    np.maximum.at(latest, sites, starts[rows])
    if len(ongoing := np.unique(rows[np.isnat(stops[rows])])):
        if len(stale := rows[np.isnat(stops[rows]) & (starts[rows] < latest[sites])]):
            cause = "the end is missing, though the site has a later outage"
            raise table.unreadable(np.isin(np.arange(len(table)), stale), end, cause)
        last = np.nanmax(np.concatenate([starts + SECOND, stops]))
        stops[ongoing] = max(last, np.datetime64(rules.stop, "s")) if rules.stop else last
        lines = ", ".join(str(table.body.lines[row]) for row in ongoing[:10])
        warn(f"{table.source.path}, row {lines}: an outage with no end was taken as still going on")
    return Outages(rows, sites, starts[rows], stops[rows])


def _sites_in(label: str, index: IdIndex, rules: HistoryRules) -> list[int]:
    """The sites that a cell lists.

    Every part must be a site, so that 'Portland, Maine' is not read as 'Portland', unless the user
    set the separator and asked us to ignore unknown ids.
    """
    own = re.escape(rules.id_separator or "\n")
    for marks in ("\n", own, r"[;,/|&+]| and ", r"[;,/|&+ ]"):
        found = {index.find(part.strip()) for part in re.split(marks, label) if part.strip()}
        sites = sorted(site for site in found if site is not None)
        if sites and (None not in found or (marks == own and rules.unknown_ids == "ignore")):
            return sites
    return []


def read_log(table: Table, rules: HistoryRules, known_ids: KnownIds) -> tuple[Records, np.ndarray]:
    """One record for each period, and the bounds of the periods."""
    source, key = table.source, table.source.key
    outages = read_outages(table, rules, known_ids)
    if not rules.period:
        raise source.error(
            f"this is a log of outages; set {key}.period to the length of one observation, "
            "such as day, week or month"
        )
    if not len(outages.rows):
        raise source.error("no row is an outage")
    edges = edges_for(rules, outages.starts.min(), outages.stops.max() - SECOND, source, known_ids)
    if not (rules.start and rules.stop):
        warn(
            f"{source.path}: the log was taken to cover {day_of(edges[0])} up to "
            f"{day_of(edges[-1])}; set {key}.from and {key}.to, or quiet periods before and "
            "after it do not count"
        )
    # The first and last periods may reach beyond what the log covers.
    covered = edges.copy()
    covered[0] = np.datetime64(rules.start, "s") if rules.start else edges[0]
    covered[-1] = np.datetime64(rules.stop, "s") if rules.stop else edges[-1]
    inside = (outages.stops > covered[0]) & (outages.starts < covered[-1])
    if not inside.any():
        raise source.error(f"no outage falls between {key}.from and {key}.to")
    outside = np.isin(np.arange(len(table)), outages.rows[~inside])
    table.leave_out(outside, f"outages outside {key}.from and {key}.to")
    bounds = covered.astype(np.int64)
    status = np.ones((len(edges) - 1, len(known_ids.sites.ids)), np.int8)
    for site in np.unique(outages.sites):
        own = outages.sites == site
        seconds = _downtime(outages.starts[own], outages.stops[own], bounds)
        status[(seconds > 0) & (seconds >= rules.min_downtime * np.diff(bounds) - 1e-6), site] = (
            DOWN
        )
    unlisted = np.setdiff1d(np.flatnonzero(known_ids.can_fail), outages.sites)
    if len(unlisted):
        names = some([known_ids.sites.ids[site] for site in unlisted])
        warn(f"{source.path}: no outage is listed for {names}, which count as always working")

    def error_at(period: int, kind: str, site: int, cause: str) -> InputError:
        during = (outages.sites == site) & (outages.stops > edges[period])
        row = outages.rows[during][outages.starts[during].argmin()]
        return table.error(row, id_column(table, "site") or 0, cause)

    return Records(source, edges[:-1], status, None, np.arange(len(status)), error_at), edges


def _downtime(starts: np.ndarray, stops: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Seconds of each period that lie in at least one outage."""
    order = np.argsort(starts)
    reach = np.maximum.accumulate(stops[order].astype(np.int64))
    begin = np.maximum(
        starts[order].astype(np.int64), np.append(starts.min().astype(np.int64), reach[:-1])
    )
    elapsed = np.append(0, np.cumsum(reach - begin))
    begun = np.searchsorted(begin, bounds)
    unspent = np.where(begun > 0, np.maximum(reach[begun - 1] - bounds, 0), 0)
    return np.diff(elapsed[begun] - unspent)


def _is_outage(table: Table, rules: HistoryRules) -> np.ndarray:
    """Some logs also list working spells. A ticket's status, such as 'closed', says nothing."""
    if state := status_column(table):
        texts = set(table.texts(state[0]))
        if (
            rules.status_words
            or rules.one_means
            or state[1] in table.source.columns
            or any(header_key(text) in WORKING_WORDS for text in texts)
            or all(truth_of(text) is not None for text in texts)
        ):
            states = read_status(table, [state[0]], state[1], rules)[:, 0]
            if (states < 0).any():
                raise table.unreadable(states < 0, state[0], "the status is missing")
            return states == DOWN
    return np.ones(len(table), bool)
