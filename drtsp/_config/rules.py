"""The `rules` section: which sets of sites may be built."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from drtsp._config.fields import Amount, Count, Section, Text, as_list

SiteList = Annotated[list[Text], BeforeValidator(as_list, json_schema_input_type=Text | list[Text])]


class CountRange(Section):
    min: Count | None = Field(default=None, description="The fewest sites that are built.")
    max: Count | None = Field(default=None, description="The most sites that are built.")

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("needs 'min', 'max' or both")
        return self


class Group(CountRange):
    """A limit on how many of some sites are built."""

    sites: SiteList = Field(description="Their ids or names.")


class RulesConfig(Section):
    required: SiteList = Field(default=[], description="Sites that must be built, by id or name.")
    excluded: SiteList = Field(default=[], description="Sites that must not be built.")
    from_sites_table: bool = Field(
        default=False,
        description="Also require and exclude the sites that the sites table marks so.",
    )
    count: int | CountRange | None = Field(
        default=None, description="How many sites are built: a number, or {min, max}."
    )
    budget: Amount | None = Field(
        default=None, description="The most that the fixed costs add up to, after their scale."
    )
    groups: Annotated[
        list[Group], BeforeValidator(as_list, json_schema_input_type=Group | list[Group])
    ] = Field(default=[], description="Limits on how many sites of a group are built.")

    @field_validator("count", mode="before", json_schema_input_type=Count | CountRange | None)
    @classmethod
    def _number_or_range(cls, value: Any) -> Any:
        if isinstance(value, list):
            raise ValueError("should be a number, or a range such as {min: 2, max: 5}")
        kind: Any = CountRange if isinstance(value, dict | CountRange) else Count | None
        return TypeAdapter(kind).validate_python(value)
