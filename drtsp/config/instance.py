"""The `instance` section of a facility location config."""

from typing import Any, Literal

from pydantic import field_validator

from drtsp.bundled import bundled_instances
from drtsp.config.fields import Amount, File, Positive, Section


class FacilityInstanceConfig(Section):
    sites: File
    fixed_cost_scale: Amount = 1.0
    coordinate_scale: Positive = 1.0
    distance: Literal["euclidean"] = "euclidean"
    cost_per_distance: Amount = 1.0
    emergency_cost: Amount | None = None

    @field_validator("sites", mode="before")
    @classmethod
    def _bundled_name(cls, value: Any) -> Any:
        return bundled_instances().get(value, value) if isinstance(value, str) else value
