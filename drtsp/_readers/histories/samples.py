"""Observations from a file in any layout: a row each, a history in long form, or an outage log."""

from dataclasses import dataclass, field, replace

import numpy as np

from drtsp._errors import warn
from drtsp._readers.histories.known_ids import KnownIds, id_column
from drtsp._readers.histories.long_history import dates_across_as_long, read_long
from drtsp._readers.histories.outage_log import read_log
from drtsp._readers.histories.records import (
    Records,
    by_period,
    carried_into_periods,
    complete,
    day_of,
    edges_for,
    filled,
)
from drtsp._readers.histories.status import DOWN, WORKING
from drtsp._readers.histories.wide_history import KINDS, labelled_columns, read_wide
from drtsp._readers.tables.names import some
from drtsp._readers.tables.reading import Reading, reading_of
from drtsp._readers.tables.source import ColumnError, HistoryRules, Source
from drtsp._readers.tables.synonyms import HISTORY, all_names
from drtsp._readers.tables.table import Table, read_table

# 'up' and 'down' are values as often as headers, so they cannot show which row is the header.
_NEVER_VALUES = [name for name in HISTORY if name not in ("up", "down")]
_LAYOUTS = {
    "wide": "one row for each observation",
    "long": "a long history",
    "log": "an outage log",
}


@dataclass(frozen=True)
class Observations:
    """(N, S) booleans `up`, and (N, T) `demand` if the file has it; oldest first if `dated`."""

    up: np.ndarray
    demand: np.ndarray | None
    readings: list[Reading] = field(default_factory=list)
    dated: bool = False
    weights: np.ndarray | None = None  # (N,), as the file writes them.


def read_observations(
    source: Source, rules: HistoryRules, known_ids: KnownIds, demand_source: Source | None = None
) -> Observations:
    """`demand_source` is a second file, which gives the demands of the same periods."""
    records, edges, reading = _read(source, rules, known_ids)
    readings = [reading]
    if demand_source:
        if edges is None:
            raise source.error(f"{demand_source.key} is matched by period; set {source.key}.period")
        demands, _, reading = _read(demand_source, rules, known_ids, edges)
        records, readings = replace(records, demand=demands.demand), [*readings, reading]
    whole = complete(records)
    if not whole.any():
        raise source.error("every observation has a missing value, so all were skipped")
    if not whole.all():
        skipped = f"skipped {(~whole).sum():,} of {len(whole):,} observations with gaps"
        warn(f"{source.path}: {skipped}")
        readings[0].left_out.append(f"{source.path.name}: {skipped}")
        records = records.only(whole)
    if records.weights is not None and not records.weights.any():
        raise source.error("every observation that is kept has a weight of 0")
    up = np.ones((len(records.origin), len(known_ids.sites.ids)), bool)
    if records.status is not None:
        up = records.status == WORKING
        if up.mean() < 0.5 and not rules.one_means:
            cure = f"if working and down are the wrong way round, set {source.key}.one_means"
            if rules.period:
                cure = f"any outage marks its whole period, so try a shorter one; or, {cure}"
            warn(f"{source.path}: the sites are down {1 - up.mean():.0%} of the time; {cure}")
    if records.times is not None:
        each = f", one for each {rules.period}" if rules.period else ""
        readings[0].notes.append(
            f"observations from {day_of(records.times[0])} to {day_of(records.times[-1])}{each}"
        )
    return Observations(up, records.demand, readings, records.times is not None, records.weights)


def read_history_table(source: Source, known_ids: KnownIds, demand_only: bool = False) -> Table:
    places = (known_ids.customers,) if demand_only else (known_ids.sites, known_ids.customers)
    labels = {label for index in places for label in (*index.ids, *index.names)}
    headers = [f"{kind}_{label}" for kind in KINDS for label in labels]
    essential = ["demand"] if demand_only else ["date", "start"]
    table = read_table(
        source,
        [*headers, *labels, *all_names(HISTORY, _NEVER_VALUES), "id"],
        essential=[*headers, *all_names(HISTORY, essential)],
        topic="demand|order|sales" if demand_only else "outage|log|histor|sample|incident|status",
    )
    return dates_across_as_long(table, known_ids, demand_only) or table


def layout_of(
    table: Table, rules: HistoryRules, known_ids: KnownIds, demand_only: bool = False
) -> str:
    if rules.layout and not demand_only:
        return rules.layout
    if labelled_columns(table, known_ids, "demand" if demand_only else "status"):
        return "wide"
    names = ("start", "end", "duration", "demand")
    has = {name for name in names if table.find(name, *HISTORY[name]) is not None}
    if id_column(table, "site", "customer") is None and not has & {"start", "end"}:
        return "wide"
    if demand_only or not has - {"demand"}:
        return "long"
    if "demand" in has:
        raise table.header_error(
            "this could be a log of outages or a history of demand; "
            f"set {table.source.key}.layout to log or long"
        )
    return "log"


def _read(
    source: Source, rules: HistoryRules, known_ids: KnownIds, edges: np.ndarray | None = None
) -> tuple[Records, np.ndarray | None, Reading]:
    """Records whose only gaps are those to skip. With `edges`, the demands of those periods."""
    demand_only = edges is not None or rules.holds == "demand"
    table = read_history_table(source, known_ids, demand_only)
    records, edges, note = table.read(lambda: _records(table, rules, known_ids, edges, demand_only))
    return records, edges, reading_of(table, note)


def _records(
    table: Table,
    rules: HistoryRules,
    known_ids: KnownIds,
    edges: np.ndarray | None,
    demand_only: bool,
) -> tuple[Records, np.ndarray | None, str]:
    source, key = table.source, table.source.key.removesuffix(".demand_history")
    layout = layout_of(table, rules, known_ids, demand_only)
    if rules.weights and (layout == "log" or rules.period):
        why = "a log's rows are outages" if layout == "log" else f"{key}.period merges rows"
        raise source.error(f"{key}.weights needs a weight for each observation, but {why}")
    if layout != "wide":
        table.check_mapping(list(HISTORY))
    if layout == "log":
        records, edges = read_log(table, rules, known_ids)
        _refuse_impossible_outages(records, known_ids)
        share = f"{rules.min_downtime:.0%} or more" if rules.min_downtime else "any part"
        note = f"an outage log; a site is down in a period if outages fill {share} of it"
        return records, edges, f"{note}, and an end date without a time is {rules.end_date}"
    if rules.min_downtime and not demand_only:
        raise source.error(f"{key}.min_downtime is for outage logs, and this is {_LAYOUTS[layout]}")
    if layout == "long":
        records = read_long(table, rules, known_ids, demand_only)
    else:
        records = _wide(table, rules, known_ids, demand_only)
    if rules.missing_status == "previous" and records.status is not None and rules.period:
        records, edges = carried_into_periods(records, rules, known_ids)
    records = _within(records, rules, key, edges if demand_only else None)
    outside = ~np.isin(np.asarray(records.origin_of_row), records.origin)
    table.leave_out(outside, f"dated outside the time from {key}.from to {key}.to")
    _refuse_impossible_outages(records, known_ids)
    records = filled(records, rules, key)
    if rules.period and records.times is not None:
        if edges is None:
            edges = edges_for(rules, records.times[0], records.times[-1], source, known_ids)
        records = filled(by_period(records, edges, known_ids, source), rules, key)
    return records, edges, _LAYOUTS[layout]


def _wide(table: Table, rules: HistoryRules, known_ids: KnownIds, demand_only: bool) -> Records:
    columns = labelled_columns(table, known_ids, "demand" if demand_only else "status")
    if not columns or (demand_only and "demand" not in columns):
        raise table.header_error(
            f"expected columns such as 'up_{known_ids.sites.ids[0]}' and "
            f"'demand_{known_ids.customers.ids[0]}'; or date, site and status or demand; or site, "
            f"start and end. The file has {some(table.header, 8)}; {table.source.key}.columns "
            f"can say which is which, and {table.source.key}.holds that bare ids head demands",
            ColumnError,
        )
    records = read_wide(table, columns, rules, known_ids)
    return replace(records, status=None) if demand_only else records


def _within(dated: Records, rules: HistoryRules, key: str, edges: np.ndarray | None) -> Records:
    if dated.times is None:
        return dated
    first, stop = np.datetime64(rules.start or "1000"), np.datetime64(rules.stop or "9000")
    if not (inside := (dated.times >= first) & (dated.times < stop)).any():
        raise dated.source.error(f"nothing is dated between {key}.from and {key}.to")
    if edges is not None:
        inside &= (dated.times >= edges[0]) & (dated.times < edges[-1])
    return dated.only(inside)


def _refuse_impossible_outages(records: Records, known_ids: KnownIds) -> None:
    if records.status is not None:
        for row, site in np.argwhere((records.status == DOWN) & ~known_ids.can_fail)[:1]:
            cause = (
                f"{known_ids.sites.ids[site]!r} is down, but the sites table says it cannot fail"
            )
            raise records.error_at(records.origin[row], "status", site, cause)
