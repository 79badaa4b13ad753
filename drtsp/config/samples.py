"""The `samples` section: where the training and test observations come from."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationInfo, field_validator

from drtsp.config.fields import Amount, Count, Probability, Section, as_list, existing_file


class Uniform(Section):
    uniform: tuple[Amount, Amount]

    @field_validator("uniform")
    @classmethod
    def _ordered(cls, ends: tuple[float, float]) -> tuple[float, float]:
        if ends[0] > ends[1]:
            raise ValueError("the lower end should come first")
        return ends


class SamplesConfig(Section):
    train: int | Path = 100
    test: int | Path = 0
    seed: Count = 1
    disruption_probability: Annotated[
        list[Probability], BeforeValidator(as_list), Field(min_length=1)
    ] = [0.0]
    demand: Uniform | float | Literal["instance"] = Uniform(uniform=(0.05, 1.0))

    @field_validator("train", "test", mode="before")
    @classmethod
    def _count_or_file(cls, value: Any, info: ValidationInfo) -> int | Path:
        if isinstance(value, str | Path):
            return existing_file(value, info)
        count = TypeAdapter(Count).validate_python(value)
        if count == 0 and info.field_name == "train":
            raise ValueError("should be at least 1")
        return count

    @field_validator("demand", mode="before")
    @classmethod
    def _demand_of_one_kind(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return Uniform.model_validate(value)
        if value == "instance" or isinstance(value, Uniform):
            return value
        return TypeAdapter(Amount).validate_python(value)
