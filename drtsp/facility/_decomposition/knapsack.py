"""The slopes of the cuts under capacities: a continuous knapsack problem for each site."""

import numpy as np
from numpy import ndarray

from drtsp._compiled import compiled


@compiled
def add_knapsack_savings(
    cost: ndarray,
    capacity: ndarray,
    share: ndarray,
    demand: ndarray,
    price: ndarray,
    slope: ndarray,
) -> None:
    """Add to (P, S) `slope` the most that each site saves against the (P, T) prices.

    `cost` is (S, T). A site fills its capacity with the demands on which it saves most, which
    quickselect finds without a sort.
    """
    saving, size = np.empty(cost.shape[1]), np.empty(cost.shape[1])
    for j in range(share.shape[0]):
        for s in range(share.shape[1]):
            if share[j, s] == 0:
                continue
            count, pivot, left, saved = 0, 0.0, capacity[s], 0.0
            for t in range(cost.shape[1]):
                saving[count], size[count] = price[j, t] - cost[s, t], demand[j, t]
                count += saving[count] > 0
            while count:
                above, tied, gained = 0.0, 0.0, 0.0
                for k in range(count):
                    amount = size[k] * (saving[k] > pivot)
                    above += amount
                    gained += amount * saving[k]
                    tied += size[k] * (saving[k] == pivot)
                fits = above <= left
                if fits:
                    saved += gained + pivot * min(tied, left - above)
                    left -= above + tied
                    if left <= 0 or pivot == 0:
                        break
                kept = 0
                for k in range(count):
                    saving[kept], size[kept] = saving[k], size[k]
                    kept += saving[k] < pivot if fits else saving[k] > pivot
                count, pivot = kept, saving[kept // 2]
            slope[j, s] += share[j, s] * saved
