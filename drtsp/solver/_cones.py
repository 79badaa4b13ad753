"""Outer approximation of norm cones by linear cuts.

t ≥ ‖a‖ᵣ holds exactly when shares sᵢ ≥ aᵢʳ / tʳ⁻¹ sum to at most t. Each share is cut on its own,
which needs far fewer rounds than tangents to the whole cone.
"""

import numpy as np

from drtsp.solver._program import Program
from drtsp.solver._terms import Terms, stack

# HiGHS is asked for this accuracy; a cut violated by less than a few times it would not move it.
FEASIBILITY = 1e-9
_RELATIVE_ERROR = 1e-9


class OuterApproximation:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.lengths = self.members = self._owners = self._shares = np.zeros(0, dtype=int)
        self._exponents = np.zeros(0)

    def sync(self) -> None:
        """Give each new cone its shares and its first cuts."""
        program, known, first = self._program, len(self.lengths), len(self.members)
        if not (cones := program.cones[known:]):
            return
        sizes = np.array([len(cone.members) for cone in cones])
        owners = np.repeat(np.arange(len(cones)), sizes)
        shares = program.add_variables("cone_share", len(owners))
        self.lengths = np.append(self.lengths, [cone.length for cone in cones])
        self.members = np.concatenate([self.members, *(cone.members for cone in cones)])
        self._owners = np.append(self._owners, owners + known)
        self._shares = np.append(self._shares, shares.columns)
        self._exponents = np.append(self._exponents, [cone.exponent for cone in cones])
        lengths = Terms.variables(self.lengths[known:])
        program.require("cone_shares", lengths - shares.into(owners, len(cones)))
        new = np.arange(first, len(self.members))
        evenly = sizes[owners] ** (-1 / self._exponents[owners + known])
        program.require("cut", stack([self._cuts(new, np.ones(len(new))), self._cuts(new, evenly)]))

    def norms(self, values: np.ndarray) -> np.ndarray:
        sizes = np.maximum(values[self.members], 0)
        largest = np.full(len(self.lengths), 1e-300)
        np.maximum.at(largest, self._owners, sizes)
        powers = (sizes / largest[self._owners]) ** self._exponents[self._owners]
        return largest * np.bincount(self._owners, powers) ** (1 / self._exponents)

    def separate(self, values: np.ndarray) -> bool:
        """Cut off a point. False if it is inside every cone, to the solver's accuracy."""
        norms = self.norms(values)
        outside = values[self.lengths] < norms * (1 - _RELATIVE_ERROR)
        sizes, power = np.maximum(values[self.members], 0), self._exponents[self._owners]
        ratios = np.minimum(sizes / np.maximum(norms[self._owners], 1e-300), 1)
        needed = power * ratios ** (power - 1) * sizes
        needed -= (power - 1) * ratios**power * values[self.lengths][self._owners]
        violated = outside[self._owners] & (needed - values[self._shares] > 3 * FEASIBILITY)
        chosen = np.flatnonzero(violated)
        self._program.require("cut", self._cuts(chosen, ratios[chosen]))
        return len(chosen) > 0

    def _cuts(self, chosen: np.ndarray, ratios: np.ndarray) -> Terms:
        """Tangents where aᵢ / t has these ratios."""
        owners = self._owners[chosen]
        power = self._exponents[owners]
        return (
            Terms.variables(self._shares[chosen])
            - Terms.variables(self.members[chosen]) * (power * ratios ** (power - 1))
            + Terms.variables(self.lengths[owners]) * ((power - 1) * ratios**power)
        )
