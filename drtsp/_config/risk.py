"""The `risk` section: how much the dearest samples count."""

from typing import Annotated

from pydantic import Field

from drtsp._config.fields import Number, Probability, Section


class RiskConfig(Section):
    """Minimise (1 − weight) × the mean cost + weight × its CVaR."""

    cvar: Annotated[Number, Field(ge=0, lt=1)] = Field(
        description="The level: at 0.9 the tail is the dearest tenth of the probability."
    )
    weight: Probability = Field(
        default=1.0, description="The weight of the tail's mean; the mean has the rest."
    )
