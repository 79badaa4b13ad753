"""Rows of statuses and demands with gaps in them, and how they become observations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.histories.known_ids import KnownIds
from drtsp._readers.histories.periods import SECOND, period_edges
from drtsp._readers.histories.status import DOWN, UNKNOWN, WORKING
from drtsp._readers.tables.source import HistoryRules, Source

# Makes an error that points to one value in the file. Its arguments are the record, 'status' or
# 'demand', the site or customer, and the cause.
Blame = Callable[[int, str, int, str], InputError]
_CHOICES = {"status": "working, down, previous or skip", "demand": "zero, mean or skip"}


@dataclass(frozen=True)
class Records:
    """K records in time order: (K,) `times`, (K, S) `status` and (K, T) `demand`, each or None.

    A gap is UNKNOWN or NaN. `origin` is each record's number for `error_at`.
    """

    source: Source
    times: np.ndarray | None
    status: np.ndarray | None
    demand: np.ndarray | None
    origin: np.ndarray
    error_at: Blame
    weights: np.ndarray | None = None
    origin_of_row: np.ndarray | None = None  # The record that each row of the table went into.

    def only(self, rows: np.ndarray) -> "Records":
        parts = ("times", "status", "demand", "origin", "weights")
        kept = {name: getattr(self, name) for name in parts if getattr(self, name) is not None}
        return replace(self, **{name: values[rows] for name, values in kept.items()})


def day_of(instant: np.datetime64) -> str:
    return str(instant.astype("datetime64[s]")).removesuffix("T00:00:00").replace("T", " ")


def edges_for(
    rules: HistoryRules,
    first: np.datetime64,
    last: np.datetime64,
    source: Source,
    known_ids: KnownIds,
) -> np.ndarray:
    """The bounds of the periods from `from` to `to`, or else from the first instant to the last."""
    assert rules.period
    start = np.datetime64(rules.start, "s") if rules.start else first
    stop = np.datetime64(rules.stop, "s") if rules.stop else last + SECOND
    if start >= stop:
        raise source.error(f"nothing is dated between {source.key}.from and {source.key}.to")
    try:
        edges = period_edges(rules.period, start, stop, start_is_stated=bool(rules.start))
    except ValueError as error:
        raise source.error(f"{error}; take a longer {source.key}.period") from None
    known_ids.check_size(len(edges) - 1, source, f"; take a longer {source.key}.period")
    return edges


def by_period(records: Records, edges: np.ndarray, known_ids: KnownIds, source: Source) -> Records:
    """A site is down in a period if any record says so, and demands add up. Gaps stay gaps."""
    assert records.times is not None
    records = records.only((records.times >= edges[0]) & (records.times < edges[-1]))
    assert records.times is not None
    periods = np.searchsorted(edges, records.times, side="right") - 1
    present, starts, counts = np.unique(periods, return_index=True, return_counts=True)
    status = demand = None
    if records.status is not None:
        status = np.full((len(edges) - 1, records.status.shape[1]), UNKNOWN, np.int8)
        status[present] = np.minimum.reduceat(records.status, starts)
    if records.demand is not None:
        demand = np.full((len(edges) - 1, records.demand.shape[1]), np.nan)
        demand[present] = np.add.reduceat(records.demand, starts)
        _warn_of_thin_periods(records.source, edges[present], counts)

    def error_at(period: int, kind: str, index: int, cause: str) -> InputError:
        place = f"the period from {day_of(edges[period])}, {who(known_ids, kind, index)}"
        return records.source.error(cause, place)

    return Records(source, edges[:-1], status, demand, np.arange(len(edges) - 1), error_at)


def carried_into_periods(
    records: Records, rules: HistoryRules, known_ids: KnownIds
) -> tuple[Records, np.ndarray]:
    """Add the status that holds at the start of each period, and give the periods' bounds.

    A site that went down in March and came back on 10 April was down in April too.
    """
    assert records.times is not None and records.status is not None
    edges = edges_for(rules, records.times[0], records.times[-1], records.source, known_ids)
    if records.demand is not None:
        # These are regular reports. An added record would look like a gap in the demands.
        return records, edges
    starts = edges[:-1].copy()
    starts[0] = np.datetime64(rules.start, "s") if rules.start else records.times[0]
    times = np.union1d(records.times, starts)
    latest = np.searchsorted(records.times, times, side="right") - 1
    status = np.where(latest[:, None] < 0, np.int8(UNKNOWN), _carried(records.status)[latest])
    origin = records.origin[np.maximum(latest, 0)]
    return replace(records, times=times, status=status, origin=origin), edges


def _carried(status: np.ndarray) -> np.ndarray:
    rows = np.where(status == UNKNOWN, 0, np.arange(len(status))[:, None])
    return np.take_along_axis(status, np.maximum.accumulate(rows), axis=0)


def who(known_ids: KnownIds, kind: str, index: int) -> str:
    if kind == "status":
        return f"site {known_ids.sites.ids[index]!r}"
    return f"customer {known_ids.customers.ids[index]!r}"


def _warn_of_thin_periods(source: Source, starts: np.ndarray, counts: np.ndarray) -> None:
    """Warn of periods with few records, whose demand adds up too low. February is not one."""
    if len(counts) > 1 and (thin := counts < 0.87 * np.median(counts)).any():
        first = int(thin.argmax())
        warn(
            f"{source.path}: the period from {day_of(starts[first])} adds up the demands of "
            f"{counts[first]} dates, where most have {np.median(counts):.0f}; "
            f"periods so short: {thin.sum()}"
        )


def filled(records: Records, rules: HistoryRules, key: str) -> Records:
    """Fill each gap as the rules say. Gaps to skip remain, and any other is an error."""

    def refuse(gaps: np.ndarray, kind: str, cause: str = "") -> None:
        if gaps.any():
            row, index = np.unravel_index(gaps.argmax(), gaps.shape)
            advice = f"say what that means by setting {key}.missing_{kind} to {_CHOICES[kind]}"
            cause = f"the {kind} is missing{cause or '; ' + advice}"
            raise records.error_at(records.origin[row], kind, int(index), cause)

    status, demand = records.status, records.demand
    if status is not None and rules.missing_status != "skip":
        if rules.missing_status == "previous":
            status = _carried(status)
            refuse(status == UNKNOWN, "status", ", and there is no previous one")
        elif rules.missing_status:
            state = WORKING if rules.missing_status == "working" else DOWN
            status = np.where(status == UNKNOWN, np.int8(state), status)
        refuse(status == UNKNOWN, "status")
    if demand is not None and rules.missing_demand != "skip" and (gaps := np.isnan(demand)).any():
        if rules.missing_demand is None:
            refuse(gaps, "demand")
        if rules.missing_demand == "mean":
            refuse(gaps & gaps.all(axis=0), "demand", " throughout, so it has no mean")
        demand = np.where(
            gaps, 0 if rules.missing_demand == "zero" else np.nanmean(demand, 0), demand
        )
    return replace(records, status=status, demand=demand)


def complete(records: Records) -> np.ndarray:
    """(K,) booleans: the records without a gap."""
    whole = np.ones(len(records.origin), bool)
    if records.status is not None:
        whole &= (records.status != UNKNOWN).all(axis=1)
    if records.demand is not None:
        whole &= ~np.isnan(records.demand).any(axis=1)
    return whole
