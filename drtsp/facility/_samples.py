"""Observations of which sites work and what customers demand."""

import numpy as np
from numpy.typing import ArrayLike

from drtsp._errors import InputError
from drtsp._risk import probabilities
from drtsp.facility._instance import Instance


class Samples:
    """N observations, in the instance's order of sites and customers.

    Args:
        up: (N, S), 1 where a site works and 0 where it is disrupted. Only a worst case has
            values between, which are the share of a customer's demand that the site can serve.
        demand: (N, T).
        weights: (N,) how likely each observation is; they need not sum to 1. Equal by default.

    >>> len(Samples(up=[[1, 0], [1, 1]], demand=[[0.5, 0.2], [0.1, 0.9]]))
    2
    """

    def __init__(self, up: ArrayLike, demand: ArrayLike, weights: ArrayLike | None = None) -> None:
        self.up = np.asarray(up, dtype=float)
        self.demand = np.asarray(demand, dtype=float)
        if self.up.ndim != 2 or self.demand.ndim != 2 or len(self.up) != len(self.demand):
            raise InputError(
                "up and demand must have one row for each observation, "
                f"but their shapes are {self.up.shape} and {self.demand.shape}"
            )
        if not ((self.up >= 0) & (self.up <= 1)).all():
            raise InputError("up must lie between 0 (disrupted) and 1 (working)")
        if not (np.isfinite(self.demand) & (self.demand >= 0)).all():
            raise InputError("demand must be finite and not negative")
        probabilities(weights, len(self.up))
        self.weights = None if weights is None else np.asarray(weights, dtype=float)

    @property
    def probability(self) -> np.ndarray:
        """(N,) the weights, scaled to sum to 1."""
        return probabilities(self.weights, len(self))

    def __len__(self) -> int:
        return len(self.up)

    def __getitem__(self, rows: slice | np.ndarray) -> "Samples":
        weights = None if self.weights is None else self.weights[rows]
        return Samples(self.up[rows], self.demand[rows], weights)


def check_shapes(instance: Instance, samples: Samples) -> None:
    found = samples.up.shape[1], samples.demand.shape[1]
    expected = len(instance.sites), len(instance.customers)
    if found != expected:
        raise InputError(
            f"the samples have {found[0]} sites and {found[1]} customers, "
            f"but the instance has {expected[0]} and {expected[1]}"
        )


def possible(samples: Samples) -> Samples:
    """The samples without those of weight 0, which are as if never observed."""
    return samples if samples.weights is None else samples[samples.probability > 0]


def mean_demand(samples: Samples) -> np.ndarray:
    return np.average(samples.demand, axis=0, weights=samples.weights)


def merge_patterns(
    up: np.ndarray, demand: np.ndarray, probability: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The P distinct rows of a binary `up` as (P, S), and their (P, T) shares of mean demand."""
    # The added column keeps the keys from being empty when no site can open.
    packed = np.ascontiguousarray(np.packbits(np.pad(up > 0, ((0, 0), (0, 1))), axis=1))
    keys = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
    _, first, pattern = np.unique(keys, return_index=True, return_inverse=True)
    weight = np.zeros((len(first), demand.shape[1]))
    np.add.at(weight, pattern, demand * probability[:, None])
    return up[first], weight


def distinct_samples(
    up: np.ndarray, demand: np.ndarray, probability: np.ndarray
) -> tuple[tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """The P distinct samples as (up, demand, probability), and which of them each sample is."""
    first, row = distinct_rows(up, demand)
    return (up[first], demand[first], np.bincount(row, probability)), row


def distinct_rows(*parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row of the arrays side by side is first, and which of them each is."""
    whole = np.ascontiguousarray(np.hstack(parts))
    keys = whole.view(np.dtype((np.void, whole.shape[1] * whole.itemsize))).ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]
