"""The grid of radii."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from drtsp._config.fields import Amount, Positive, Section, as_list

MAX_RADII = 10_000


class Range(Section):
    start: Amount = Field(alias="from", description="The first radius.")
    to: Amount = Field(description="The last radius, included.")
    step: Positive = Field(description="The distance between radii.")

    def values(self) -> list[float]:
        # Decimal steps give 0.06, not 0.06000000000000001, and never lose the last end.
        start, to, step = (Decimal(repr(end)) for end in (self.start, self.to, self.step))
        if to < start:
            raise ValueError("'to' should not be below 'from'")
        if (to - start) / step >= MAX_RADII:
            raise ValueError(f"the range has more than {MAX_RADII:,} radii; take a larger step")
        steps = [start + k * step for k in range(int((to - start) / step) + 1)]
        if to - steps[-1] < step * Decimal("1e-9"):
            steps.pop()
        return [*map(float, steps), self.to]


def _listed(value: Any) -> Any:
    return Range.model_validate(value).values() if isinstance(value, dict) else as_list(value)


Radii = Annotated[
    list[Amount],
    Field(min_length=1, max_length=MAX_RADII),
    BeforeValidator(_listed, json_schema_input_type=Amount | list[Amount] | Range),
    AfterValidator(lambda radii: sorted({radius + 0.0 for radius in radii})),
]
