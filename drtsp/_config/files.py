"""A table in a config: the name of a file, or a mapping that also says how to read it."""

import codecs
import re
from dataclasses import fields
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from drtsp._config.fields import Count, Probability, Section, Text, as_list, existing_file
from drtsp._readers.histories.periods import period_length
from drtsp._readers.tables.names import text_of
from drtsp._readers.tables.source import FrameInput, HistoryRules, Source

FILE_KEYS = ("sites", "customers", "costs", "train", "test", "history", "demand_history")
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
        codecs.lookup(name).incrementaldecoder("replace").decode(b"a")
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not an encoding, such as utf-8, cp1252 or gbk") from None
    return name


def _one_character(name: str) -> str:
    name = name.lower()
    if name not in _DELIMITERS and (len(name) != 1 or name in '"\r\n.' or name.isalnum()):
        raise ValueError("should be comma, semicolon, tab, pipe, space or one character")
    return name


def _known_period(period: str) -> str:
    period_length(period)
    return period


def _date_as_text(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value


def _span(text: str) -> tuple[datetime, datetime]:
    """The start and the end of a year, a month or a day; an instant is both."""
    try:
        if match := re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?", text):
            start = datetime(*(int(part or 1) for part in match.groups()))  # type: ignore[arg-type]
            if match[3]:
                return start, start + timedelta(days=1)
            return start, (start + timedelta(days=31 if match[2] else 366)).replace(day=1)
        if ":" in text and (instant := datetime.fromisoformat(text)).tzinfo is None:
            return instant, instant
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"should be a date such as 2024-01-31, without a time zone, not {text!r}")


def _known_date(text: str) -> str:
    _span(text)
    return text


def _file_or_frame(value: Any, info: ValidationInfo) -> Path | FrameInput:
    return value if isinstance(value, FrameInput) else existing_file(value, info)


_FileOrFrame = Annotated[
    Path | FrameInput,
    PlainValidator(_file_or_frame, json_schema_input_type=str),
    PlainSerializer(lambda file: file if isinstance(file, Path) else str(file)),
]
_Date = Annotated[Text, BeforeValidator(_date_as_text), AfterValidator(_known_date)]
_Cell = Annotated[
    str,
    BeforeValidator(
        lambda value: text_of(value) if isinstance(value, str | int | float | date) else value,
        json_schema_input_type=str | float | bool,
    ),
]
_Values = Annotated[
    list[_Cell], BeforeValidator(as_list, json_schema_input_type=_Cell | list[_Cell])
]
_Decimal = Annotated[
    Literal["point", "comma"],
    BeforeValidator(
        lambda mark: {".": "point", ",": "comma"}.get(str(mark), mark),
        json_schema_input_type=Literal["point", "comma", ".", ","],
    ),
]


class TableFile(Section):
    """A CSV, TSV or Excel file. Every setting but `file` is detected where the file shows it."""

    file: _FileOrFrame
    sheet: Text | None = Field(None, description="The name of a workbook's sheet.")
    encoding: Annotated[Text, AfterValidator(_known_encoding)] | None = Field(
        None, description="The code page of a text file, such as cp1251."
    )
    delimiter: Annotated[str, AfterValidator(_one_character)] | None = Field(
        None, description="comma, semicolon, tab, pipe, space or one character."
    )
    decimal: _Decimal | None = Field(None, description="Settles numbers such as 1.234 and 1,234.")
    header_row: Count | None = Field(
        None, description="The row of the column names, counted from 1; 0 if there is none."
    )
    columns: dict[str, Text | None] = Field(
        {},
        description="The file's header or position for each of our column names; "
        "null ignores a column.",
    )
    where: dict[str, _Values] = Field(
        {}, description="Read only the rows that have one of these values under each header."
    )
    where_not: dict[str, _Values] = Field(
        {}, description="Leave out the rows that have one of these values under a header."
    )
    empty_words: _Values = Field([], description="Words that stand for an empty cell, such as TBD.")
    bad_rows: Literal["stop", "skip"] = Field(
        "stop", description="What to do at a row that cannot be read. Skipped rows are counted."
    )

    @model_validator(mode="before")
    @classmethod
    def name_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path | FrameInput) else value

    def source(self, key: str) -> Source:
        """What the readers take. `key` is this file's dotted key, for their messages."""
        settings = self._values_for(Source)
        settings["delimiter"] = _DELIMITERS.get(self.delimiter or "", self.delimiter)
        return Source(self.file, key, **settings)

    def _values_for(self, target: type) -> dict[str, Any]:
        names = {field.name for field in fields(target)}
        return {name: value for name, value in self if name in names}


class CostsFile(TableFile):
    """Unit costs or distances: a matrix labelled by ids, or rows of customer, site and cost."""

    rows: Literal["customers", "sites"] | None = Field(
        None, description="What the rows of a matrix are, where its labels fit both ways."
    )
    missing: Literal["unreachable", "mirror"] | None = Field(
        None, description="A pair without a cost cannot be served, or costs what its reverse does."
    )
    duplicates: Literal["stop", "cheapest"] = Field(
        "stop", description="For a pair with several costs, such as one for each mode."
    )


class _DatedFile(TableFile):
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="Settles dates such as 01/02/2024."
    )


class SamplesFile(_DatedFile):
    """Observations: one row each, a history in long form, or a log of outages."""

    layout: Literal["wide", "long", "log"] | None = None
    period: Annotated[str, AfterValidator(_known_period)] | None = Field(
        None, description="The length of one observation: day, week, month, '2 weeks' and so on."
    )
    first: _Date | None = Field(None, alias="from", description="The first day on record.")
    to: _Date | None = Field(None, description="The last day on record, included.")
    one_means: Literal["working", "down"] | None = Field(
        None, description="What 1, yes and true mean in a status column."
    )
    status_words: dict[str, Literal["working", "down"]] = Field(
        {}, description="The meaning of other words in a status column."
    )
    missing_status: Literal["working", "down", "previous", "skip"] | None = None
    missing_demand: Literal["zero", "mean", "skip"] | None = None
    unknown_ids: Literal["stop", "ignore"] = "stop"
    end_date: Literal["inclusive", "exclusive"] = Field(
        "inclusive", description="Whether a site is still down on an end date that has no time."
    )
    min_downtime: Probability = Field(
        0.0, description="The share of a period that outages must fill to count; 0 for any."
    )
    duration_unit: Literal["days", "hours", "minutes", "seconds"] | None = Field(
        None, description="The unit of a log's durations, where their header has none."
    )
    id_separator: Annotated[str, AfterValidator(_one_character)] | None = Field(
        None, description="What stands between the sites in one cell of a log, as for delimiter."
    )
    holds: Literal["demand"] | None = Field(
        None, description="The file has only demands, so bare ids head demands and not statuses."
    )
    weights: Text | None = Field(
        None, description="The column of each observation's weight; they need not sum to 1."
    )
    demand_history: _DatedFile | None = Field(
        None, description="A second file, with dated demands for the same periods."
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        rules = self.rules()
        if rules.start and rules.stop and rules.start >= rules.stop:
            raise ValueError("'from' should come before 'to'")
        return self

    def demand_source(self, key: str) -> Source | None:
        return self.demand_history.source(f"{key}.demand_history") if self.demand_history else None

    def rules(self) -> HistoryRules:
        settings = self._values_for(HistoryRules)
        settings["id_separator"] = _DELIMITERS.get(self.id_separator or "", self.id_separator)
        return HistoryRules(
            start=_span(self.first)[0] if self.first else None,
            stop=_span(self.to)[1] if self.to else None,
            **settings,
        )
