"""The ball around each sample, within which the worst case may move it: (5a) in the paper."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from drtsp._errors import InputError
from drtsp._norms import check_ball, flip_budget, worst_step


@dataclass(frozen=True)
class ParameterSupport:
    """For each parameter: whether it is binary, its limits, and its unit of distance.

    A scale of NaN stands for the samples' standard deviation.
    """

    binary: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    scale: np.ndarray

    def check(
        self, samples: np.ndarray, names: list[str], *, limits: bool | np.ndarray = True
    ) -> None:
        faults = {
            "is not a number below 1e15": ~(np.abs(samples) < 1e15),
            "should be 0 or 1": self.binary & (samples != 0) & (samples != 1),
            "is outside its support": limits & ((samples < self.lower) | (samples > self.upper)),
        }
        for cause, faulty in faults.items():
            for row, column in np.argwhere(faulty)[:1]:
                raise InputError(
                    f"'{names[column]}' is {samples[row, column]:g} in sample {row} "
                    f"(counted from 0), which {cause}"
                )

    def fitted(self, samples: np.ndarray, weights: np.ndarray | None = None) -> "ParameterSupport":
        """The same support, with the samples' standard deviation for each scale of NaN."""
        if not samples.size:
            return self
        if weights is not None:
            samples, weights = samples[weights > 0], weights[weights > 0]
        squares = (samples - np.average(samples, axis=0, weights=weights)) ** 2
        spread = np.sqrt(np.average(squares, axis=0, weights=weights))
        spread = np.where(np.ptp(samples, axis=0) > 0, spread, 0)
        return replace(self, scale=np.where(np.isnan(self.scale), spread, self.scale))


@dataclass(frozen=True)
class Region:
    """The points within `radius` of `centre` that rise at most `up` and fall at most `down`."""

    centre: np.ndarray
    up: np.ndarray
    down: np.ndarray
    radius: float
    norm: float
    binary: np.ndarray
    scale: np.ndarray

    @cached_property
    def moving(self) -> np.ndarray:
        return (self.up + self.down > 0) & (self.radius > 0)

    @cached_property
    def flips(self) -> int:
        """How many binary parameters can change at once."""
        return flip_budget(self.radius, self.norm, int((self.binary & self.moving).sum()))

    def reach(self) -> tuple[np.ndarray, np.ndarray]:
        """How far each parameter can rise and fall when it alone moves."""
        most = np.where(self.binary, min(self.flips, 1), self.radius * self.scale)
        return np.minimum(self.up, most), np.minimum(self.down, most)

    def radius_after(self, distances: np.ndarray) -> float:
        """The radius left for the other parameters after moves of these scaled lengths."""
        if math.isinf(self.norm) or not distances.any():
            return self.radius
        left = 1 - float((np.minimum(distances / self.radius, 1) ** self.norm).sum())
        return self.radius * left ** (1 / self.norm) if left > 1e-14 else 0.0

    def pinned(self, point: np.ndarray, free: np.ndarray) -> "Region":
        """The part of the region that agrees with `point` in all but the `free` parameters."""
        centre = np.where(free, self.centre, point)
        radius = self.radius_after(np.abs(centre - self.centre) / self.scale) if free.any() else 0
        ends = self.up * free, self.down * free
        return Region(centre, *ends, radius, self.norm, self.binary, self.scale)

    def steepest(self, slopes: np.ndarray) -> np.ndarray:
        """The point at which `slopes · ξ` is largest."""
        up, down = self.reach()
        room = np.where(slopes > 0, up, down) * (slopes != 0)
        if math.isinf(self.norm):
            return self.centre + np.sign(slopes) * room
        gains = np.abs(slopes)
        flippable = np.flatnonzero(self.binary & (room > 0))
        flippable = flippable[np.argsort(-gains[flippable], kind="stable")][: self.flips]
        continuous = np.flatnonzero(~self.binary & (room > 0))
        scale, steps = self.scale[continuous], []
        for count in range(len(flippable) + 1) if len(continuous) else [len(flippable)]:
            step, radius = np.zeros(len(slopes)), self.radius_after(np.ones(count))
            step[flippable[:count]] = 1
            spent = worst_step(
                gains[continuous] * scale, room[None, continuous] / scale, radius, self.norm
            )[0]
            step[continuous] = np.minimum(spent * scale, room[continuous])
            steps.append(step)
        return self.centre + np.sign(slopes) * max(steps, key=lambda step: step @ gains)


@dataclass(frozen=True)
class Ball:
    theta: float
    norm: float
    support: ParameterSupport

    def __post_init__(self) -> None:
        check_ball(self.theta, self.norm)

    def around(self, sample: np.ndarray, used: np.ndarray) -> Region:
        """Only the `used` parameters move; the others could only waste distance."""
        support, theta, norm = self.support, float(self.theta), float(self.norm)
        most = np.where(support.binary, flip_budget(theta, norm, 1), theta * support.scale) * used
        up = np.minimum(support.upper - sample, most)
        down = np.minimum(sample - support.lower, most)
        scale = np.where(support.scale > 0, support.scale, 1.0)
        return Region(sample, up, down, theta, norm, support.binary, scale)
