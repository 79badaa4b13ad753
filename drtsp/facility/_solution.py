"""The answer to one facility location problem."""

from dataclasses import dataclass
from typing import Any

from drtsp.solver._outcome import Status


@dataclass(frozen=True)
class Solution:
    """The best sites found, their worst-case expected total cost, and a proved lower bound.

    Attributes:
        status: "optimal", "time_limit", "infeasible" or "failed".
        objective: the worst-case cost of `open_sites`; NaN if there is no decision.
        bound: a proved lower bound on the optimum.
        open_sites: the ids of the sites to build, in the instance's order.
        note: what else a reader should know, such as how many sites the model could not open.

    Examples:
        >>> from drtsp.facility import Instance, Samples, solve
        >>> best = solve(30, Instance(["a"], [5], [[2]]), Samples([[1]], [[1]]), theta=0.5)
        >>> best.status == "optimal", best.objective, best.open_sites
        (True, 8.0, ('a',))
    """

    status: Status
    objective: float
    bound: float
    open_sites: tuple[str, ...]
    note: str = ""

    def __str__(self) -> str:
        sites = ", ".join(self.open_sites) or "nothing"
        return f"{self.status}: cost {self.objective:.8g} (bound {self.bound:.8g}), build {sites}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What IPython and Jupyter display."""
        printer.text(f"{self}\n{self.note}" if self.note else str(self))
