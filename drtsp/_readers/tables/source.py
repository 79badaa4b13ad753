"""A user's file, with the settings that settle what it leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np

from drtsp._errors import InputError, printable


class ColumnError(InputError):
    """A column is missing, or several could be it."""


class UnreadableRowsError(InputError):
    rows: np.ndarray  # Marks all that share the fault.
    reason: str


class FrameInput:
    """A DataFrame that stands for a file. Messages call it by its config key."""

    def __init__(self, frame: Any, key: str) -> None:
        self.frame, self.name = frame, f"the DataFrame {key}"

    def __str__(self) -> str:
        return self.name

    __repr__ = __str__

    def __getstate__(self) -> dict[str, object]:
        """Workers get the config, but have no use for a table that was already read."""
        return vars(self) | {"frame": None}


@dataclass(frozen=True)
class Source:
    """`key` is the config key that names the file. Settings left at None are detected."""

    path: Path | FrameInput
    key: str = "file"
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    header_row: int | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    where_not: Mapping[str, Sequence[str]] = field(default_factory=dict)
    empty_words: Sequence[str] = ()
    bad_rows: Literal["stop", "skip"] = "stop"

    def error(self, cause: str, place: str = "") -> InputError:
        return InputError(printable(f"{self.path}{', ' if place else ''}{place}: {cause}"))

    def over_limit(self, what: str, limit: int) -> InputError:
        return self.error(f"{self.key} has more than the limit of {limit:,} {what}")


@dataclass(frozen=True)
class HistoryRules:
    """How a history's rows become observations. docs/reference-files.md explains each."""

    layout: Literal["wide", "long", "log"] | None = None
    period: str | None = None
    start: datetime | None = None
    stop: datetime | None = None
    one_means: Literal["working", "down"] | None = None
    status_words: Mapping[str, Literal["working", "down"]] = field(default_factory=dict)
    missing_status: Literal["working", "down", "previous", "skip"] | None = None
    missing_demand: Literal["zero", "mean", "skip"] | None = None
    unknown_ids: Literal["stop", "ignore"] = "stop"
    end_date: Literal["inclusive", "exclusive"] = "inclusive"
    min_downtime: float = 0.0
    weights: str | None = None
    duration_unit: str | None = None
    id_separator: str | None = None
    holds: Literal["demand"] | None = None
