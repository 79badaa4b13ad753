"""The answer to one facility location problem."""

from dataclasses import dataclass

from drtsp.solver._outcome import Status


@dataclass(frozen=True)
class Solution:
    """The best sites found, their worst-case expected total cost, and a proved lower bound.

    `objective` is NaN when a solver stopped without a decision. `note` says what else a reader
    should know, such as how many sites the samples left to choose from.
    """

    status: Status
    objective: float
    bound: float
    open_sites: tuple[str, ...]
    note: str = ""

    def __str__(self) -> str:
        sites = ", ".join(self.open_sites) or "nothing"
        return f"{self.status}: cost {self.objective:.8g} (bound {self.bound:.8g}), build {sites}"
