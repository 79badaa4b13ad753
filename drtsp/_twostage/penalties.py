"""The most that a linear function can gain within a region: every penalty term in the paper."""

import math
from dataclasses import dataclass, field

import numpy as np

from drtsp._norms import dual_exponent
from drtsp._twostage.ball import Region
from drtsp._twostage.signs import Signs
from drtsp.solver._program import Key, Program
from drtsp.solver._terms import ONE, Terms, stack


@dataclass(frozen=True)
class Slopes:
    """`count` linear functions of ξ, whose coefficients are affine in the program's variables.

    Expression e of `terms` is the coefficient of `parameters[e]` in `functions[e]`.
    """

    terms: Terms
    functions: np.ndarray
    parameters: np.ndarray
    signs: Signs
    count: int
    # Variables for the norms of slopes, which every copy of the recourse can share.
    norms: dict[bytes, Terms] = field(default_factory=dict)

    def at(self, point: np.ndarray) -> Terms:
        return (self.terms * point[self.parameters]).into(self.functions, self.count)


def largest_gain(program: Program, slopes: Slopes, region: Region, key: Key) -> Terms:
    """How far each function can rise above its value at the centre, as a robust counterpart.

    The expressions have new dual variables. Each is at least the rise, and equals it at best.
    """
    moving = region.moving[slopes.parameters]
    sharing = np.bincount(slopes.functions, moving, slopes.count) > 1
    if math.isinf(region.norm):
        sharing[:] = False
    alone = np.flatnonzero(moving & ~sharing[slopes.functions])
    gains = [_interval_gains(program, slopes, alone, region, key)]
    for function in np.flatnonzero(sharing):
        chosen = np.flatnonzero(moving & (slopes.functions == function))
        gains.append(_joint_gain(program, slopes, chosen, region, key))
    owners = np.append(slopes.functions[alone], np.flatnonzero(sharing))
    return stack(gains).into(owners, slopes.count)


def _interval_gains(
    program: Program, slopes: Slopes, chosen: np.ndarray, region: Region, key: Key
) -> Terms:
    """The gain of each slope whose parameter moves in an interval of its own.

    These are θ|T(x)|e and θ‖Qᵀy‖₁ of (9), (-T(x))₊e of (28) and eᵀ(Qᵀy)₊ of (29).
    """
    up, down = (reach[slopes.parameters[chosen]] for reach in region.reach())
    positive, negative = (possible[chosen] for possible in slopes.signs)
    either = np.flatnonzero(positive & negative)
    factors = np.where(positive & negative, (up - down) / 2, np.where(positive, up, -down))
    gains = slopes.terms[chosen] * factors
    if len(either):
        magnitudes = program.magnitudes(slopes.terms[chosen[either]], key)
        gains += (magnitudes * ((up + down)[either] / 2)).into(either, len(chosen))
    return gains


def _joint_gain(
    program: Program, slopes: Slopes, chosen: np.ndarray, region: Region, key: Key
) -> Terms:
    """The gain when parameters share the radius. For mixed kinds, try each number of flips."""
    terms, parameters = slopes.terms[chosen], slopes.parameters[chosen]
    if (terms.columns == ONE).all():
        numbers = np.bincount(parameters, terms.constant_part(), len(region.centre))
        return Terms.constants(np.array([numbers @ (region.steepest(numbers) - region.centre)]))
    binary = region.binary[parameters]
    if binary.all():
        return _flip_gain(program, slopes, chosen, region, region.flips, key)
    if not binary.any():
        return _continuous_gain(program, slopes, chosen, region, region.radius, key)
    gain = program.add_variables("gain", 1, key=key)
    for flips in range(min(region.flips, binary.sum()) + 1):
        radius = region.radius_after(np.ones(flips))
        split = _flip_gain(program, slopes, chosen[binary], region, flips, key)
        split += _continuous_gain(program, slopes, chosen[~binary], region, radius, key)
        program.require("gain_bound", gain - split, key=key)
    return gain


def _flip_gain(
    program: Program, slopes: Slopes, chosen: np.ndarray, region: Region, flips: int, key: Key
) -> Terms:
    """The dual of choosing the best `flips` binary flips: ⌊θ^p⌋λ + eᵀσ of (33) and (40)."""
    price = program.add_variables("flip_price", 1, key=key)  # λ
    surplus = program.add_variables("flip_surplus", len(chosen), key=key)  # σ
    gains = slopes.terms[chosen] * (1 - 2 * region.centre[slopes.parameters[chosen]])
    program.require("flip_bound", price.repeated(len(chosen)) + surplus - gains, key=key)
    return price * flips + surplus.total()


def _continuous_gain(
    program: Program, slopes: Slopes, chosen: np.ndarray, region: Region, radius: float, key: Key
) -> Terms:
    """θ times the dual norm, as in (15) and (21), with a dual for each support limit in reach."""
    parameters, exponent = slopes.parameters[chosen], dual_exponent(region.norm)
    terms, scale = slopes.terms[chosen], region.scale[parameters]
    costs = []
    for sign, room in ((1.0, region.up[parameters]), (-1.0, region.down[parameters])):
        if len(cut := np.flatnonzero(room < radius * scale)):
            prices = program.add_variables("support_price", len(cut), key=key)
            terms -= (prices * sign).into(cut, len(chosen))
            costs.append(prices * room[cut])
    if costs:
        return stack(costs).total() + program.norm(terms * scale, exponent, key) * radius
    if chosen.tobytes() not in slopes.norms:
        slopes.norms[chosen.tobytes()] = program.norm(terms * scale, exponent, key)
    return slopes.norms[chosen.tobytes()] * radius
