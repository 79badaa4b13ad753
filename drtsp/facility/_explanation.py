"""What a set of open sites costs, who serves whom, and what the loss of each site would do."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from drtsp._risk import tail_mean
from drtsp.facility._flows import Shipments, shipments
from drtsp.facility._instance import Instance, site_mask
from drtsp.facility._samples import Samples, aligned

TAIL_SHARE = 0.05
# A flow below this share of a customer's demand is rounding error.
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Flow:
    """What a site ships to a customer on average. A site of None is the emergency facility.

    `backup` is the site that takes over most of it if this one is lost.
    """

    site: str | None
    customer: str
    customer_index: int
    quantity: float
    cost: float
    # The quantity as a share of the customer's demand.
    share: float
    backup: str | None


@dataclass(frozen=True)
class SiteUse:
    """One open site. Its loss means that it is down in every sample, but still paid for."""

    site: str
    fixed_cost: float
    capacity: float
    quantity: float
    shipping_cost: float
    loss_cost: float
    unserved_share_after_loss: float
    backup: str | None

    @property
    def utilisation(self) -> float:
        """NaN without a capacity to compare with."""
        return self.quantity / self.capacity if 0 < self.capacity < np.inf else np.nan


@dataclass(frozen=True)
class Explanation:
    """`costs` has the total cost of each sample. The other figures are means over the samples."""

    costs: list[float]
    fixed_cost: float
    shipping_cost: float
    emergency_cost: float
    unserved_share: float
    sites: list[SiteUse]
    flows: list[Flow]
    # The probability of each sample; None if the samples have no weights.
    weights: list[float] | None = None

    @property
    def mean_cost(self) -> float:
        return float(np.average(self.costs, weights=self.weights))

    @property
    def tail_cost(self) -> float:
        return tail_mean(self.costs, TAIL_SHARE, self.weights)

    @property
    def worst_loss(self) -> SiteUse | None:
        return max(self.sites, key=lambda use: use.loss_cost, default=None)

    @property
    def cost_after_worst_loss(self) -> float:
        return self.mean_cost + (self.worst_loss.loss_cost if self.worst_loss else 0.0)


def explain(instance: Instance, samples: Samples, open_sites: Iterable[object]) -> Explanation:
    """Solve the shipping problems with all the open sites, and again without each in turn."""
    samples, is_open = aligned(instance, samples), site_mask(instance, open_sites)
    opened = np.flatnonzero(is_open)
    # The columns of the (T, K + 1) tables below: the K open sites, then the emergency facility.
    sources = [*(instance.sites[site] for site in opened), None]

    def quantities(shipped: Shipments) -> np.ndarray:
        return np.column_stack([shipped.flows[:, opened], shipped.emergency])

    weights = None if samples.weights is None else samples.probability

    def mean(values: np.ndarray) -> float:
        return float(np.average(values, weights=weights))

    demand = np.average(samples.demand, axis=0, weights=weights)
    total_demand = demand.sum() or 1.0
    usual = shipments(instance, samples, is_open)
    recourse = usual.shipping_cost + usual.emergency_cost
    quantity = quantities(usual)
    cost = quantity * np.column_stack([instance.unit_cost[:, opened], instance.emergency_cost])
    has_flow = quantity > _NEGLIGIBLE * demand[:, None]
    backups = np.full(quantity.shape, len(opened))
    uses = []
    for column, site in enumerate(opened):
        lost = shipments(instance, samples, is_open & (np.arange(len(is_open)) != site))
        gain = quantities(lost) - quantity
        backups[:, column] = gain.argmax(axis=1)
        served = has_flow[:, column]
        extra = mean(lost.shipping_cost + lost.emergency_cost - recourse)
        uses.append(
            SiteUse(
                site=instance.sites[site],
                fixed_cost=float(instance.fixed_cost[site]),
                capacity=float(instance.capacity[site]),
                quantity=float(quantity[:, column].sum()),
                shipping_cost=float(cost[:, column].sum()),
                loss_cost=max(extra, 0.0),
                unserved_share_after_loss=float(mean(lost.unserved) / total_demand),
                backup=sources[gain[served].sum(axis=0).argmax()] if served.any() else None,
            )
        )
    flows = [
        Flow(
            site=sources[column],
            customer=instance.customers[row],
            customer_index=int(row),
            quantity=float(quantity[row, column]),
            cost=float(cost[row, column]),
            share=float(quantity[row, column] / quantity[row].sum()),
            backup=sources[backups[row, column]],
        )
        for row, column in np.argwhere(has_flow)
    ]
    fixed_cost = float(instance.fixed_cost[is_open].sum())
    return Explanation(
        costs=(fixed_cost + recourse).tolist(),
        fixed_cost=fixed_cost,
        shipping_cost=mean(usual.shipping_cost),
        emergency_cost=mean(usual.emergency_cost),
        unserved_share=float(mean(usual.unserved) / total_demand),
        sites=uses,
        flows=flows,
        weights=None if weights is None else weights.tolist(),
    )
