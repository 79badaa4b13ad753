"""The top level of a config."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from drtsp._config.choice import ChoiceConfig, Method
from drtsp._config.fields import Amount, Count, Number, Positive, Section, as_list
from drtsp._config.general import GeneralInstanceConfig, PythonInstanceConfig, SmpsInstanceConfig
from drtsp._config.grid import Radii
from drtsp._config.instance import FacilityInstanceConfig
from drtsp._config.risk import RiskConfig
from drtsp._config.rules import RulesConfig, SiteList
from drtsp._config.samples import SamplesConfig, Share
from drtsp._risk import CVaR, checked_risk
from drtsp.facility._models import MODELS

MAX_STUDY_CELLS = 1_000_000
_FACILITY_SAMPLE_KEYS = (
    "disruption_probability",
    "regional_events",
    "history",
    "demand",
    "demand_factor",
)


class SolverConfig(Section):
    name: str = Field(default="highs", description="A solver that Pyomo knows.")
    time_limit: Positive | None = Field(default=None, description="Seconds for each cell.")
    gap: Annotated[Amount, Field(lt=1)] = Field(
        default=1e-6, description="The relative gap that counts as optimal."
    )

    options: dict[str, bool | int | float | str] = Field(
        default={}, description="The solver's own options, under its own names."
    )

    @field_validator("options", mode="before")
    @classmethod
    def _plain_values(cls, options: Any) -> Any:
        for name, value in options.items() if isinstance(options, dict) else ():
            if not isinstance(value, int | float | str):
                raise ValueError(f"{name!r} should be a number, a text, true or false")
        return {} if options is None else options

    @field_validator("time_limit", mode="before")
    @classmethod
    def _no_limit(cls, value: Any) -> Any:
        return None if value in (math.inf, "inf") else value


class SupportConfig(Section):
    availability: tuple[Literal[0], Literal[1]] | None = Field(
        default=None,
        description="[0, 1] keeps availability in that range in Models (12), (22) and (23).",
    )
    demand: tuple[Number, Number] | None = Field(
        default=None, description="The least and the greatest demand in Models (12), (16) and (30)."
    )

    @field_validator("demand")
    @classmethod
    def _ordered(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and not ends[0] <= ends[1]:
            raise ValueError("the lower end should come first")
        return ends


class Config(Section):
    instance: FacilityInstanceConfig | GeneralInstanceConfig = Field(
        description="The problem: a table of 'sites', 'smps' files, or a 'python' model."
    )
    samples: SamplesConfig = Field(
        default=SamplesConfig(), description="Training and test observations."
    )
    rules: RulesConfig = Field(
        default=RulesConfig(), description="Which sets of sites may be built."
    )
    baseline: SiteList | None = Field(
        default=None, description="Today's sites, which are scored beside ours. It is no rule."
    )
    fixed_demand: Literal["mean", "observed"] = Field(
        default="mean",
        description="Demand in Models (22), (23) and (42): the mean over the training samples, "
        "or each sample's own.",
    )
    models: Annotated[
        list[Count],
        Field(min_length=1),
        BeforeValidator(as_list, json_schema_input_type=int | list[int]),
    ] = Field(
        default=[12, 30], description="Facility location models, by their numbers in the paper."
    )
    risk: RiskConfig | None = Field(
        default=None, description="Minimise a mix of the mean and CVaR, in place of the mean."
    )
    theta: Radii = Field(description="The radii: a number, a list, or {from, to, step}.")
    choose_theta: ChoiceConfig = Field(
        default=ChoiceConfig(), description="How one radius is picked."
    )
    norm: Annotated[Number, Field(ge=1)] | None = Field(
        default=None,
        description="The norm of the ball, for Models (16) and (42) and general problems.",
    )
    support: SupportConfig = Field(
        default=SupportConfig(), description="What the data can never leave."
    )
    method: Literal["auto", "literal", "exact"] = Field(
        default="auto",
        description="'literal' solves the Pyomo model as printed. 'exact' closes the gap "
        "where a general problem's reformulation is only a bound.",
    )
    solver: SolverConfig = Field(default=SolverConfig(), description="The solver and its limits.")
    replications: Annotated[Count, Field(ge=1)] = Field(
        default=1, description="Independent draws of the samples."
    )
    confidence: Share = Field(default=0.95, description="The level of every interval.")

    @property
    def is_general(self) -> bool:
        return not isinstance(self.instance, FacilityInstanceConfig)

    @property
    def measure(self) -> CVaR | None:
        """The risk measure; None for the mean, however it is written."""
        risk = checked_risk(CVaR(self.risk.cvar, self.risk.weight) if self.risk else None)
        return risk if risk.weight else None

    @field_validator("instance", mode="before")
    @classmethod
    def _instance_of_one_kind(cls, value: Any, info: ValidationInfo) -> Any:
        """Picking by key keeps the other kinds' complaints out of the message."""
        if isinstance(value, Section):
            return value
        if not isinstance(value, dict):
            raise ValueError("should be a mapping with the key 'sites', 'smps' or 'python'")
        kinds: dict[str, type[Section]] = {
            "sites": FacilityInstanceConfig,
            "smps": SmpsInstanceConfig,
            "python": PythonInstanceConfig,
        }
        named = [key for key in kinds if key in value]
        if len(named) > 1:
            raise ValueError(f"give '{named[0]}' or '{named[1]}', not both")
        return kinds[named[0] if named else "sites"].model_validate(value, context=info.context)

    @field_validator("models", "support", "rules", "baseline", "fixed_demand", mode="before")
    @classmethod
    def _for_facilities_only(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(info.data.get("instance"), GeneralInstanceConfig):
            raise ValueError("is for facility location; a general problem does not take it")
        return value

    @field_validator("models")
    @classmethod
    def _known(cls, models: list[int]) -> list[int]:
        for model in models:
            if model not in MODELS:
                raise ValueError(f"{model} is not one of {', '.join(map(str, MODELS))}")
        return list(dict.fromkeys(models))

    @field_validator("samples")
    @classmethod
    def _suits_the_problem(cls, samples: SamplesConfig, info: ValidationInfo) -> SamplesConfig:
        if isinstance(info.data.get("instance"), GeneralInstanceConfig):
            for key in samples.model_fields_set.intersection(_FACILITY_SAMPLE_KEYS):
                raise ValueError(f"'{key}' is for facility location, not for a general problem")
        if "all" in (samples.train, samples.test) and isinstance(
            info.data.get("instance"), FacilityInstanceConfig | PythonInstanceConfig
        ):
            raise ValueError("'all' takes the scenarios of SMPS files, so it needs instance.smps")
        return samples

    @field_validator("risk", mode="before")
    @classmethod
    def _risk_is_a_mapping(cls, value: Any) -> Any:
        if not isinstance(value, dict | RiskConfig | None):
            raise ValueError("should be a mapping such as {cvar: 0.9, weight: 0.5}")
        return value

    @field_validator("choose_theta", mode="before", json_schema_input_type=Method | ChoiceConfig)
    @classmethod
    def _method_alone(cls, value: Any) -> Any:
        return {"method": value} if isinstance(value, str) else value

    @field_validator("method")
    @classmethod
    def _exact_is_for_general_problems(cls, method: str, info: ValidationInfo) -> str:
        if method == "exact" and isinstance(info.data.get("instance"), FacilityInstanceConfig):
            raise ValueError("'exact' is for general problems; here 'auto' is already exact")
        return method

    @model_validator(mode="after")
    def _splits_have_no_weights(self) -> Self:
        if self.choose_theta.fits and self.samples.is_weighted("train"):
            instead = (
                "draw from it, as with samples.train: 100"
                if self.samples.train == "all"
                else "give one row for each observation, without weights"
            )
            raise ValueError(
                f"choose_theta: {self.choose_theta.method} holds back training samples, but "
                "weighted ones are a whole distribution, which a part does not stand for; "
                + instead
            )
        return self

    @model_validator(mode="after")
    def _within_the_cell_limit(self) -> Self:
        swept = self.samples.disruption_probability
        factors = {
            "replications": self.replications,
            "theta": len(self.theta),
            "models": 1 if self.is_general else len(self.models),
            "samples.disruption_probability": len(swept) if isinstance(swept, list) else 1,
            "samples.train": len(self.samples.train_sizes()),
            "choose_theta": 1 + self.choose_theta.fits,
        }
        if (cells := math.prod(factors.values())) > MAX_STUDY_CELLS:
            product = " × ".join(f"{key} ({n:,})" for key, n in factors.items() if n > 1)
            raise ValueError(
                f"{product} gives {cells:,} cells, more than the limit of {MAX_STUDY_CELLS:,}"
            )
        return self
