"""The `instance` section of a facility location config."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, ValidationInfo, field_validator, model_validator

from drtsp._bundled import bundled_instances
from drtsp._config.fields import Amount, File, Number, Positive, Section
from drtsp._config.files import CostsFile, TableFile

_STATISTICS = ("mean", "std", "max")
_Capacity = Annotated[Number, Field(ge=0)]


class FacilityInstanceConfig(Section):
    """Candidate sites, their customers, and what it costs to build and to ship."""

    sites: TableFile | None = Field(None, description="A file, or a bundled name such as cui49.")
    customers: TableFile | None = Field(None, description="The sites by default.")
    costs: CostsFile | None = Field(None, description="Takes the place of coordinates.")
    or_library: File | None = Field(None, description="Takes the place of all three tables.")
    fixed_cost: Amount | None = Field(
        None, description="One fixed cost for every site, in place of the file's."
    )
    capacity: _Capacity | Literal["instance"] | None = Field(
        None,
        description="The most that a site ships in one observation: 'instance' for the file's "
        "own, or one number for every site. Unlimited by default.",
    )
    handling_cost: Amount | Literal["instance"] | None = Field(
        None,
        description="A cost for each unit that a site ships: 'instance' for the file's own, "
        "or one number for every site.",
    )
    max_distance: Amount | None = Field(
        None,
        description="No site serves a customer further away. It is a distance after "
        "coordinate_scale, or a value of 'costs', and never includes cost_per_distance.",
    )
    fixed_cost_scale: Amount = Field(1.0, description="Multiplies every fixed cost.")
    coordinate_scale: Positive = Field(1.0, description="Multiplies every computed distance.")
    distance: Literal["euclidean", "great_circle"] = Field(
        "euclidean", description="great_circle is in kilometres."
    )
    cost_per_distance: Amount = Field(
        1.0, description="The cost of shipping one unit of demand over one unit of distance."
    )
    emergency_cost: Amount | None = Field(
        None, description="The cost of a unit that no site serves: the file's own, else 10000."
    )
    demand_scale: Positive | Literal["mean", "std", "max"] = Field(
        1.0, description="θ moves a customer's demand by θ times this."
    )

    @field_validator("sites", "customers", mode="before")
    @classmethod
    def _bundled_name(cls, value: Any) -> Any:
        name = value.get("file") if isinstance(value, dict) else value
        if not isinstance(name, str) or name not in bundled_instances():
            return value
        path: Path = bundled_instances()[name]
        return value | {"file": path} if isinstance(value, dict) else path

    @field_validator("demand_scale", mode="before")
    @classmethod
    def _number_or_statistic(cls, value: Any) -> Any:
        try:
            return value if value in _STATISTICS else TypeAdapter(Positive).validate_python(value)
        except ValueError:
            raise ValueError(
                f"should be mean, std, max or a number above 0, not {value!r}"
            ) from None

    @field_validator("capacity", "handling_cost", mode="before")
    @classmethod
    def _number_or_column(cls, value: Any, info: ValidationInfo) -> Any:
        if value in (None, "instance"):
            return value
        number: Any = _Capacity if info.field_name == "capacity" else Amount
        try:
            return TypeAdapter(number).validate_python(value)
        except ValueError:
            raise ValueError(
                f"should be a number of 0 or more, or instance for the file's own, not {value!r}"
            ) from None

    @model_validator(mode="after")
    def _one_network(self) -> Self:
        if self.or_library is None and self.sites is None:
            raise ValueError("needs the key 'sites', or 'or_library', 'smps' or 'python'")
        if self.or_library and (self.sites or self.customers or self.costs):
            raise ValueError("'or_library' takes the place of 'sites', 'customers' and 'costs'")
        if self.or_library and (self.max_distance is not None or self.handling_cost == "instance"):
            raise ValueError("an OR-Library file has no distances and no handling costs")
        if (self.or_library or self.costs) and (
            self.distance != "euclidean" or self.coordinate_scale != 1
        ):
            raise ValueError(
                "the costs come from a file, so 'distance' and 'coordinate_scale' would do "
                "nothing; 'cost_per_distance' multiplies them"
            )
        return self
