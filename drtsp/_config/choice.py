"""The `choose_theta` section: how one radius is picked from the grid."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drtsp._config.fields import Count, Section
from drtsp._config.samples import Share

Method = Literal["paper", "holdout", "kfold"]
_USED_BY = {
    "folds": ("kfold",),
    "validation_share": ("holdout",),
    "reliability": ("holdout", "kfold"),
    "goal": ("holdout", "kfold"),
}


class ChoiceConfig(Section):
    method: Method = Field(
        default="paper",
        description="'paper' applies the paper's rule to the test samples. "
        "'holdout' and 'kfold' use the training samples alone.",
    )
    goal: Literal["cost", "reliability"] = Field(
        default="cost",
        description="The least validation cost, or the smallest theta that is reliable.",
    )
    reliability: Share = Field(
        default=0.9,
        description="The required chance that the objective covers the true expected cost.",
    )
    folds: Annotated[Count, Field(ge=2, le=1000)] = Field(
        default=5, description="The k of 'kfold'."
    )
    validation_share: Share = Field(
        default=0.25, description="The share of the training samples that 'holdout' holds back."
    )

    @property
    def fits(self) -> int:
        """How many more times each cell is solved."""
        return {"paper": 0, "holdout": 1, "kfold": self.folds}[self.method]

    @model_validator(mode="before")
    @classmethod
    def _reliability_sets_the_goal(cls, value: Any) -> Any:
        if isinstance(value, dict) and "reliability" in value:
            return {"goal": "reliability"} | value
        return value

    @model_validator(mode="after")
    def _no_idle_settings(self) -> Self:
        for key, methods in _USED_BY.items():
            changed = getattr(self, key) != type(self).model_fields[key].default
            if changed and self.method not in methods:
                raise ValueError(f"'{key}' needs the method {' or '.join(methods)}")
        if (
            self.goal == "cost"
            and self.reliability != type(self).model_fields["reliability"].default
        ):
            raise ValueError("'reliability' needs 'goal: reliability'")
        return self
