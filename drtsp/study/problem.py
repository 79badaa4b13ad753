"""The one interface through which a study sees any kind of problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, Self

import numpy as np

from drtsp.solver.outcome import Status, Watcher

Role = Literal["train", "test"]
# First-stage values by label. For facility location: 1.0 for the id of each open site.
Decision = dict[str, float]


class SampleSet(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, rows: slice | np.ndarray) -> Self: ...


@dataclass(frozen=True)
class Answer:
    """One solved cell. `decision` is None if the solver found none."""

    status: Status
    objective: float
    bound: float
    decision: Decision | None
    note: str = ""


class Problem(Protocol):
    """Samples are opaque to a study, beyond what `SampleSet` offers."""

    @property
    def models(self) -> Sequence[str]:
        """The labels of the models to sweep."""

    @property
    def probabilities(self) -> Sequence[float | None]:
        """The disruption probabilities to sweep; `[None]` when no draw uses one."""

    def samples(self, role: Role, replication: int, probability: float | None) -> Any:
        """A `SampleSet` that depends on the seed and these arguments alone."""

    def effective_radius(self, model: str, theta: float) -> float:
        """Equal for radii that give this model the same problem."""

    def solve(self, model: str, theta: float, train: Any, watch: Watcher | None = None) -> Answer:
        """The best decision against the ball around the training samples."""

    def costs(self, decision: Decision, samples: Any) -> np.ndarray:
        """First-stage plus realised recourse cost in each sample; inf if it has no recourse."""

    def build(self, model: str, theta: float, train: Any) -> Any:
        """The cell as a Pyomo model."""
