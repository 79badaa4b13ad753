"""The `instance` section of a facility location config."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, TypeAdapter, field_validator, model_validator

from drtsp._bundled import bundled_instances
from drtsp._config.fields import Amount, File, Positive, Section
from drtsp._config.files import CostsFile, TableFile

_STATISTICS = ("mean", "std", "max")


class FacilityInstanceConfig(Section):
    """Candidate sites, their customers, and what it costs to build and to ship."""

    sites: TableFile | None = Field(None, description="A file, or a bundled name such as cui49.")
    customers: TableFile | None = Field(None, description="The sites by default.")
    costs: CostsFile | None = Field(None, description="Takes the place of coordinates.")
    or_library: File | None = Field(None, description="Takes the place of all three tables.")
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

    @model_validator(mode="after")
    def _one_network(self) -> Self:
        if self.or_library is None and self.sites is None:
            raise ValueError("needs the key 'sites', or 'or_library', 'smps' or 'python'")
        if self.or_library and (self.sites or self.customers or self.costs):
            raise ValueError("'or_library' takes the place of 'sites', 'customers' and 'costs'")
        if (self.or_library or self.costs) and (
            self.distance != "euclidean" or self.coordinate_scale != 1
        ):
            raise ValueError(
                "the costs come from a file, so 'distance' and 'coordinate_scale' would do "
                "nothing; 'cost_per_distance' multiplies them"
            )
        return self
