"""Observations of which sites work and what customers demand."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drtsp._errors import InputError, warn
from drtsp._risk import probabilities
from drtsp.facility._instance import Instance, counted
from drtsp.facility._labels import (
    Ids,
    Labels,
    has_default_labels,
    is_table,
    numbers,
    order_of,
    same_rows,
)


class Samples:
    """N observations of which sites work and what the customers demand.

    The columns of lists and arrays are in the instance's order of sites and customers. Those of a
    DataFrame are matched to the instance's ids by label, as in `Instance`, whenever the two are
    used together. A label is an id, or `up_ID` or `demand_ID` as in a file of samples. Tables with
    the same row labels in different orders are put in the order of the first.

    Args:
        up: (N, S), 1 where a site works and 0 where it is disrupted. Only a worst case has
            values between, which are the share of a customer's demand that the site can serve.
        demand: (N, T) each customer's demand.
        weights: (N,) how likely each observation is; they need not sum to 1. Equal by default.

    Examples:
        >>> samples = Samples(up=[[1, 0], [1, 1]], demand=[[0.5, 0.2], [0.1, 0.9]])
        >>> samples
        <Samples: 2 observations of 2 sites and 2 customers, 25% down, mean total demand 0.85>
        >>> len(samples[:1])
        1
    """

    # The column labels of `up` and `demand`, where those were DataFrames.
    _labels: tuple[Labels | None, Labels | None] = None, None

    def __init__(self, up: ArrayLike, demand: ArrayLike, weights: ArrayLike | None = None) -> None:
        up, demand, weights = _with_matching_rows(up=up, demand=demand, weights=weights)
        self._labels = _column_labels(up), _column_labels(demand)
        self.up = numbers("up", up)
        self.demand = numbers("demand", demand)
        weights = numbers("weights", weights) if is_table(weights) else weights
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
        return labelled_like(self, Samples(self.up[rows], self.demand[rows], weights))

    def __repr__(self) -> str:
        noun = "observation" if self.weights is None else "weighted observation"
        sites, customers = self.up.shape[1], self.demand.shape[1]
        text = f"{counted(len(self), noun)} of {counted(sites, 'site')}"
        text += f" and {counted(customers, 'customer')}"
        if self.up.size:
            down = self.probability @ (1 - self.up).mean(axis=1)
            text += f", {100 * down:.3g}% down, mean total demand {mean_demand(self).sum():,.6g}"
        return f"<Samples: {text}>"


def aligned(instance: Instance, samples: Samples) -> Samples:
    """The samples with their columns in the instance's order of sites and customers."""
    site_labels, customer_labels = samples._labels
    if site_labels or customer_labels:
        sites, customers = Ids("site", instance.sites), Ids("customer", instance.customers)
        up, site_labels = _columns_in_order("up", samples.up, site_labels, sites)
        demand, customer_labels = _columns_in_order(
            "demand", samples.demand, customer_labels, customers
        )
        if (extra := samples.demand.shape[1] - demand.shape[1]) > 0:
            warn(f"the demand of {counted(extra, 'customer')} that the instance lacks is left out")
        samples = Samples(up, demand, samples.weights)
        samples._labels = site_labels, customer_labels
    found = samples.up.shape[1], samples.demand.shape[1]
    expected = len(instance.sites), len(instance.customers)
    if found != expected:
        raise InputError(
            f"the samples have {found[0]} sites and {found[1]} customers, "
            f"but the instance has {expected[0]} and {expected[1]}"
        )
    return samples


def labelled_like(original: Samples, samples: Samples) -> Samples:
    """Give `samples` the column labels of `original`, whose columns are in the same order."""
    samples._labels = original._labels
    return samples


def _with_matching_rows(**arguments: Any) -> list[Any]:
    """The arguments, with the rows of each pandas table in the order of the first such table."""
    tables = [name for name, values in arguments.items() if is_table(values)]
    for position, name in enumerate(tables[1:], start=1):
        # An earlier table with labels of its own is a better guide than one with default labels.
        earlier = tables[:position]
        guide = min(earlier, key=lambda other: has_default_labels(arguments[other].index))
        arguments[name] = same_rows(name, arguments[name], guide, arguments[guide].index)
    return list(arguments.values())


def _column_labels(values: Any) -> Labels | None:
    return Labels.of(values.columns, rows=False) if is_table(values, 2) else None


def _columns_in_order(
    what: str, values: np.ndarray, labels: Labels | None, ids: Ids
) -> tuple[np.ndarray, Labels | None]:
    """The columns in the order of the ids, and their labels then."""
    if labels is None:
        return values, None
    if not labels.cover(ids.texts):
        labels = labels.without_prefix(f"{what}_")
    in_order = values.take(order_of(what, labels, ids), axis=1)
    return in_order, None if labels.is_default else Labels(ids.texts)


def with_positive_weight(samples: Samples) -> Samples:
    """The samples of positive weight. The others count as never observed."""
    return samples if samples.weights is None else samples[samples.probability > 0]


def mean_demand(samples: Samples) -> np.ndarray:
    return np.average(samples.demand, axis=0, weights=samples.weights)


def distinct_outages(up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `distinct_rows` on `up > 0`, but quicker."""
    # The added column keeps the keys from being empty when no site can open.
    packed = np.ascontiguousarray(np.packbits(np.pad(up > 0, ((0, 0), (0, 1))), axis=1))
    keys = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def distinct_samples(
    up: np.ndarray, demand: np.ndarray, probability: np.ndarray
) -> tuple[tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """The P distinct samples as (up, demand, probability), and each sample's index among them."""
    first, row = distinct_rows(up, demand)
    return (up[first], demand[first], np.bincount(row, probability)), row


def distinct_rows(*parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `np.unique` on the rows of the arrays side by side: the index and the inverse."""
    whole = np.ascontiguousarray(np.hstack(parts))
    keys = whole.view(np.dtype((np.void, whole.shape[1] * whole.itemsize))).ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]
