"""The `instance` section of a general two-stage problem: SMPS files, or a Pyomo model."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from drtsp._config.fields import File, Number, Positive, Section, as_list, existing_file

_COMPANION_SUFFIXES = {"time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".stoc")}
_INTEGRAL = "Declares that the dual polyhedron of Theorem 4(ii) or 5 is integral."
_Kind = Literal["continuous", "binary"]


class ParameterConfig(Section):
    """How uncertain parameters may move."""

    kind: _Kind = Field(default="continuous", description="Binary is 0 or 1.")
    support: tuple[Number | None, Number | None] = Field(
        default=(None, None), description="The least and the greatest value; null for no limit."
    )
    scale: Positive | Literal["std"] = Field(
        default=1.0,
        description="The move that counts as a distance of 1; 'std' for each standard deviation.",
    )

    @field_validator("support")
    @classmethod
    def _ordered(cls, ends: tuple[float | None, float | None]) -> tuple[float | None, ...]:
        lower = None if ends[0] == -math.inf else ends[0]
        upper = None if ends[1] == math.inf else ends[1]
        if not all(end is None or math.isfinite(end) for end in (lower, upper)):
            raise ValueError("each end should be a number, or null for no limit")
        if lower is not None and upper is not None and lower > upper:
            raise ValueError("the lower end should come first")
        return lower, upper

    @model_validator(mode="after")
    def _binary_has_no_settings(self) -> Self:
        if self.kind == "binary" and (self.support != (None, None) or self.scale != 1):
            raise ValueError("a binary parameter takes no support and no scale")
        return self


class SmpsInstanceConfig(Section):
    """A core file. `time` and `stoch` default to the .tim and .sto files beside it."""

    smps: File = Field(description="The core file, in MPS format.")
    time: File | None = Field(default=None, description="The time file.")
    stoch: File | None = Field(default=None, description="The stochastic file.")
    uncertain: ParameterConfig = Field(
        default=ParameterConfig(), description="For every random entry."
    )
    integral: bool = Field(default=False, description=_INTEGRAL)

    @model_validator(mode="before")
    @classmethod
    def _find_companions(cls, section: Any, info: ValidationInfo) -> Any:
        if not isinstance(section, dict):
            return section
        try:
            core = existing_file(section.get("smps"), info)
        except ValueError:
            return section  # The field's own check reports it, under its key.
        found = {key: section.get(key) or _companion(core, key) for key in _COMPANION_SUFFIXES}
        return section | found


def _companion(core: Path, key: str) -> Path:
    suffixes = _COMPANION_SUFFIXES[key]
    for suffix in (*suffixes, *map(str.upper, suffixes)):
        if core.with_suffix(suffix).is_file():
            return core.with_suffix(suffix)
    raise ValueError(
        f"there is no file {core.with_suffix(suffixes[0])}; give its name as 'instance.{key}'"
    )


class PythonInstanceConfig(Section):
    """A Python file, and the name in it of a Pyomo model or of a function that returns one."""

    python: File = Field(description="A Python file. It is run, so it must be one that you trust.")
    model: str = Field(default="model", description="The model, or a function that returns it.")
    first_stage: Annotated[
        list[str], BeforeValidator(as_list, json_schema_input_type=str | list[str])
    ] = Field(description="The names of the first-stage variables.")
    uncertain: dict[str, ParameterConfig] = Field(
        min_length=1, description="The names of the uncertain parameters, each with its settings."
    )
    sampler: str | None = Field(
        default=None,
        description="A function (generator, count) that returns samples by parameter name.",
    )
    integral: bool = Field(default=False, description=_INTEGRAL)

    @field_validator(
        "uncertain",
        mode="before",
        json_schema_input_type=str | list[str] | dict[str, ParameterConfig | _Kind | None],
    )
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        """`demand`, `[demand, price]` and `{up: binary}` need no mapping of settings."""
        if not isinstance(value, dict):
            names = as_list(value)
            return {name: {} for name in names} if all(isinstance(n, str) for n in names) else value
        return {
            name: {"kind": settings} if isinstance(settings, str) else settings or {}
            for name, settings in value.items()
        }


GeneralInstanceConfig = SmpsInstanceConfig | PythonInstanceConfig
