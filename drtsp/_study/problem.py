"""The one interface through which a study sees any kind of problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from drtsp.solver._outcome import Status, Watcher

Role = Literal["train", "test"]
# First-stage values by label. For facility location: 1.0 for the id of each open site.
Decision = dict[str, float]


@dataclass(frozen=True)
class Answer:
    """One solved cell. `decision` is None if the solver found none.

    `exact` is False when the formulation that was solved gives only a bound on the optimum.
    """

    status: Status
    objective: float
    bound: float
    decision: Decision | None
    note: str = ""
    exact: bool = True
    formulation: str = ""
    method: str = ""


class Problem(Protocol):
    """Samples are opaque to a study, which takes their `len` and `weights`, and indexes their rows.

    A problem is pickled for workers, which may have none of its files.
    """

    @property
    def models(self) -> Sequence[str]:
        """The labels of the models to sweep."""

    @property
    def probabilities(self) -> Sequence[float | None]:
        """The disruption probabilities to sweep; `[None]` when no draw uses one."""

    @property
    def left_out(self) -> Sequence[str]:
        """A sentence for each file and reason that rows were left out."""

    def fingerprint(self) -> Mapping[str, object]:
        """All that was parsed from files and bears on a result, by config key.

        The values are what `digests.digest` takes. They hold no path, and must be the same in
        every process. The study adds the settings from outside `instance`.
        """

    def samples(
        self, role: Role, replication: int, probability: float | None, size: int | None = None
    ) -> Any:
        """Samples that depend on the seed and these arguments alone.

        It is a file's rows in their order, or `size` draws; by default, `samples.draws(role)`.
        """

    def sample_table(self, samples: Any) -> tuple[Sequence[str], np.ndarray]:
        """The K column names and (N, K) values of a file that reads back as these samples."""

    def effective_radius(self, model: str, theta: float) -> float:
        """A number that is the same for all radii that give this model the same problem."""

    def solve(self, model: str, theta: float, train: Any, watch: Watcher | None = None) -> Answer:
        """The best decision against the ball around the training samples."""

    def checked_decision(self, values: Mapping[str, float]) -> Decision:
        """A user's values as a decision; `InputError` if a label is unknown or it is infeasible."""

    def costs(self, decision: Decision, samples: Any) -> np.ndarray:
        """First-stage plus realised recourse cost in each sample; inf if it has no recourse."""

    def worst_samples(self, model: str, theta: float, train: Any, decision: Decision) -> Any:
        """The training samples, each moved within the ball to where the decision costs most."""

    def build(self, model: str, theta: float, train: Any) -> Any:
        """The cell as a Pyomo model."""
