"""The `samples` section: where the training and test observations come from."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, ValidationInfo, field_validator, model_validator

from drtsp._config.fields import (
    Amount,
    Count,
    Number,
    Probability,
    Section,
    Text,
    as_list,
    existing_file,
)
from drtsp._config.files import SamplesFile
from drtsp._errors import InputError
from drtsp._readers.limits import MAX_CELLS, MAX_OBSERVATIONS
from drtsp._readers.tables.source import FrameInput

Share = Annotated[Number, Field(gt=0, lt=1)]
_Size = Annotated[Count, Field(ge=1)]
_Probabilities = Annotated[list[Probability], Field(min_length=1)]


class Uniform(Section):
    uniform: tuple[Amount, Amount] = Field(description="The least and the greatest demand.")

    @field_validator("uniform")
    @classmethod
    def _ordered(cls, ends: tuple[float, float]) -> tuple[float, float]:
        if ends[0] > ends[1]:
            raise ValueError("the lower end should come first")
        return ends


class Lognormal(Section):
    lognormal: Annotated[Amount, Field(le=3)] = Field(
        description="σ, the standard deviation of the factor's logarithm. The factor has mean 1."
    )


class RegionalEvent(Section):
    """One cause that disrupts several sites at once."""

    probability: Probability = Field(description="The chance of the event in one observation.")
    sites: Annotated[list[Text], Field(min_length=1)] | None = Field(
        default=None,
        description="The ids of the sites it strikes; with a radius, its possible centres.",
    )
    radius: Amount | None = Field(
        default=None,
        description="Its reach from a site picked at random: in km for lat and lon, "
        "else in the units of x and y.",
    )
    severity: Probability = Field(
        default=1.0, description="The chance that a site it strikes goes down."
    )

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.sites is None and self.radius is None:
            raise ValueError("an event needs 'sites', 'radius' or both")
        return self


class SamplesConfig(Section):
    train: int | list[int] | Literal["all"] | SamplesFile = Field(
        default=100,
        description="How many training samples to draw, a list of sizes to sweep, a file, "
        "or 'all' for every scenario of SMPS files.",
    )
    test: int | Literal["all"] | SamplesFile = Field(
        default=0, description="How many test samples to draw, a file, or 'all'; 0 for no test."
    )
    test_share: Share | None = Field(
        default=None, description="The share of the training file to hold back as the test samples."
    )
    split: Literal["random", "ordered"] = Field(
        default="random",
        description="How samples are held back, for the test and for choosing theta. "
        "'ordered' always scores on later rows than it trains on.",
    )
    seed: Count = Field(default=1, description="Fixes every draw and every random split.")
    disruption_probability: _Probabilities | dict[str, Probability] | Literal["instance"] = Field(
        default=[0.0],
        description="The chance that a site is down in a drawn sample: a number, a list to sweep, "
        "a mapping from site ids and 'default', or 'instance' for the sites table's column.",
    )
    regional_events: list[RegionalEvent] = Field(
        default=[], description="Events that disrupt several sites at once in drawn samples."
    )
    history: SamplesFile | None = Field(
        default=None, description="Draw samples from this file's rows, with replacement."
    )
    demand: Uniform | float | Literal["instance"] = Field(
        default=Uniform(uniform=(0.05, 1.0)),
        description="Demand where no file gives it: {uniform: [low, high]}, a constant, "
        "or 'instance' for the demand column.",
    )
    demand_factor: Lognormal | None = Field(
        default=None,
        description="{lognormal: σ}: one random factor for each sample, which multiplies "
        "every customer's 'demand'.",
    )

    def draws(self, role: str) -> int:
        """The most samples that are drawn for 'train' or 'test'; 0 if a file gives them."""
        source = getattr(self, role)
        return max(as_list(source)) if isinstance(source, int | list) else 0

    def train_sizes(self) -> list[int | None]:
        """The training sizes to sweep; `[None]` for a file."""
        return as_list(self.train) if isinstance(self.train, int | list) else [None]

    def is_weighted(self, role: str) -> bool:
        """Whether 'train' or 'test' is a whole distribution, with a weight for each sample."""
        source = getattr(self, role)
        return source.weights is not None if isinstance(source, SamplesFile) else source == "all"

    def refuse_oversized_draws(self, width: int) -> None:
        """Call before drawing samples of `width` values each."""
        for role in ("train", "test"):
            if self.draws(role) * width > MAX_CELLS:
                raise InputError(
                    f"samples.{role}: {self.draws(role):,} samples of {width:,} values are more "
                    f"than the limit of {MAX_CELLS:,} values; take {MAX_CELLS // width:,} or fewer"
                )

    @field_validator(
        "train",
        mode="before",
        json_schema_input_type=_Size | list[_Size] | str | SamplesFile,
    )
    @classmethod
    def _sizes_or_file(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, list | tuple):
            return _count_or_file(value, info, _Size)
        sizes = sorted({_within_limit(size, _Size) for size in value})
        if not sizes:
            raise ValueError("should have at least one size")
        return sizes if len(sizes) > 1 else sizes[0]

    @field_validator("test", mode="before", json_schema_input_type=Count | str | SamplesFile)
    @classmethod
    def _size_or_file(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, float) and 0 < value < 1:
            raise ValueError(f"to hold back a share of the file, write 'test_share: {value}'")
        return _count_or_file(value, info, Count)

    @field_validator(
        "disruption_probability",
        mode="before",
        json_schema_input_type=Probability
        | _Probabilities
        | dict[str, Probability]
        | Literal["instance"],
    )
    @classmethod
    def _probability_of_one_kind(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return TypeAdapter(dict[Text, Probability]).validate_python(value)
        if value == "instance":
            return value
        return list(dict.fromkeys(TypeAdapter(_Probabilities).validate_python(as_list(value))))

    @field_validator(
        "regional_events", mode="before", json_schema_input_type=RegionalEvent | list[RegionalEvent]
    )
    @classmethod
    def _one_event_alone(cls, value: Any) -> Any:
        return [] if value is None else as_list(value)

    @field_validator("demand", mode="before")
    @classmethod
    def _demand_of_one_kind(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return Uniform.model_validate(value)
        if value == "instance" or isinstance(value, Uniform):
            return value
        return TypeAdapter(Amount).validate_python(value)

    @model_validator(mode="after")
    def _sources_agree(self) -> Self:
        if self.test_share is not None:
            if self.is_weighted("train"):
                raise ValueError(
                    "test_share holds back training samples, but weighted ones are a whole "
                    "distribution, which a part does not stand for; give 'test' instead"
                )
            if not isinstance(self.train, SamplesFile):
                raise ValueError("test_share splits a file, so 'train' should name one")
            if self.test != 0:
                raise ValueError("give 'test' or 'test_share', not both")
        if self.history and (self.regional_events or self.disruption_probability != [0.0]):
            raise ValueError(
                "'history' supplies the disruptions, so leave out disruption_probability "
                "and regional_events"
            )
        for key in ("history", "regional_events"):
            if getattr(self, key) and not self.draws("train") + self.draws("test"):
                raise ValueError(f"'{key}' is for drawn samples, but none are drawn")
        return self


def _count_or_file(value: Any, info: ValidationInfo, count: Any) -> int | str | SamplesFile:
    if value == "all":
        # A file that is really called 'all' is still read, as in release 0.1.
        with suppress(ValueError):
            return SamplesFile.model_validate(existing_file(value, info))
        return "all"
    if isinstance(value, str) and value.strip().isdecimal():
        value = int(value)
    if isinstance(value, str | Path | FrameInput | dict | SamplesFile):
        return SamplesFile.model_validate(value, context=info.context)
    return _within_limit(value, count)


def _within_limit(value: Any, count: Any) -> int:
    size: int = TypeAdapter(count).validate_python(value)
    if size > MAX_OBSERVATIONS:
        raise ValueError(f"{size:,} is more than the limit of {MAX_OBSERVATIONS:,} samples")
    return size
