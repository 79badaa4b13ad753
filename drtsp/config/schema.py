"""The top level of a config."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from drtsp.config.fields import Amount, Count, Number, Positive, Section, as_list
from drtsp.config.grid import Radii
from drtsp.config.instance import FacilityInstanceConfig
from drtsp.config.samples import SamplesConfig
from drtsp.facility.models import MODELS


class SolverConfig(Section):
    name: str = "highs"
    time_limit: Positive | None = None
    gap: Annotated[Amount, Field(lt=1)] = 1e-6


class SupportConfig(Section):
    availability: tuple[Literal[0], Literal[1]] | None = None
    demand: tuple[Number, Number] | None = None

    @field_validator("demand")
    @classmethod
    def _ordered(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and not ends[0] <= ends[1]:
            raise ValueError("the lower end should come first")
        return ends


class Config(Section):
    instance: FacilityInstanceConfig
    samples: SamplesConfig = SamplesConfig()
    models: Annotated[list[Count], BeforeValidator(as_list), Field(min_length=1)] = [12, 30]
    theta: Radii
    norm: Annotated[Number, Field(ge=1)] | None = None
    support: SupportConfig = SupportConfig()
    method: Literal["auto", "literal"] = "auto"
    solver: SolverConfig = SolverConfig()
    replications: Annotated[Count, Field(ge=1)] = 1
    confidence: Annotated[Number, Field(gt=0, lt=1)] = 0.95

    @field_validator("models")
    @classmethod
    def _known(cls, models: list[int]) -> list[int]:
        for model in models:
            if model not in MODELS:
                raise ValueError(f"{model} is not one of {', '.join(map(str, MODELS))}")
        return list(dict.fromkeys(models))
