"""Under CVaR and weights, brute force, the printed model and the engine must agree."""

import itertools
import math

import numpy as np
import pytest

from drtsp import CVaR, InputError, facility
from tests.facility.definition import random_case, total_cost
from tests.facility.test_capacities import BOUNDED, enumerated_costs

# With these weights: a tail that splits a sample, one inside a sample, and no tail.
WEIGHTS = np.array([3, 0, 1, 2])
RISKS = [CVaR(0.6, weight=0.5), CVaR(0.95), CVaR(0.5, weight=0)]
CELLS = [(12, 0.3, 1), (16, 0.6, 1), (22, 0.4, 1), (23, 1.5, 1), (30, 0.1, 1), (42, 1, 1)]


def measure(risk, costs, weights):
    """Rockafellar and Uryasev's minimum, which some cost attains."""
    costs = np.array(costs)
    tail = min(
        threshold + np.average((costs - threshold).clip(0), weights=weights) / (1 - risk.level)
        for threshold in costs
    )
    return (1 - risk.weight) * np.average(costs, weights=weights) + risk.weight * tail


def each_samples_costs(model, instance, samples, theta, norm, support):
    if np.isfinite(instance.capacity).any():
        return enumerated_costs(model, instance, samples, theta, norm, support, "observed")
    return {
        tuple(itertools.compress(instance.sites, x)): total_cost(
            model, instance, samples, np.array(x), theta, norm, support
        )
        for x in itertools.product((False, True), repeat=len(instance.sites))
    }


@pytest.mark.parametrize("capacity", [math.inf, 0.8])
@pytest.mark.parametrize(("model", "theta", "norm"), CELLS)
def test_three_ways_agree(model, theta, norm, capacity):
    instance, plain = random_case(model, "plain", sites=3, observations=4)
    instance.capacity[:] = capacity
    support = facility.Support() if (model, capacity) == (16, 0.8) else BOUNDED
    samples = facility.Samples(plain.up, plain.demand, WEIGHTS)
    costs = [
        each_samples_costs(model, instance, plain[[j]], theta, norm, support) for j in range(4)
    ]
    ball = {"norm": norm, "support": support, "fixed_demand": "observed"}
    for risk, method in itertools.product(RISKS, ("auto", "literal")):
        truth = min(measure(risk, [cost[sites] for cost in costs], WEIGHTS) for sites in costs[0])
        rules = facility.Rules(count=(0, 3))
        found = facility.solve(
            model, instance, samples, theta, risk=risk, rules=rules, method=method, **ball
        )
        assert found.status == "optimal"
        assert (found.objective, found.bound) == pytest.approx((truth, truth), rel=1e-6)
        worst = facility.worst_case(model, instance, samples, theta, found.open_sites, **ball)
        realised = facility.realised_costs(instance, worst, found.open_sites)
        assert measure(risk, realised, worst.weights) == pytest.approx(truth)


@pytest.mark.parametrize("risk", [None, RISKS[0]])
@pytest.mark.parametrize(("model", "theta", "norm"), [*CELLS, (16, 0.6, 2)])
def test_whole_number_weights_equal_repeated_rows(model, theta, norm, risk):
    instance, plain = random_case(model, "plain", sites=7, customers=6, observations=4)
    # The sample of weight 0 would bar every site from Models (12), (22) and (23).
    plain.up[1] = 0
    weighted = facility.Samples(plain.up, plain.demand, WEIGHTS)
    repeated = plain[np.repeat(np.arange(4), WEIGHTS)]
    for support in (facility.Support(), BOUNDED):
        first, second = (
            facility.solve(model, instance, samples, theta, norm=norm, support=support, risk=risk)
            for samples in (weighted, repeated)
        )
        assert first.objective == pytest.approx(second.objective)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [([1, -1], "sample 2"), ([math.nan, 1], "sample 1"), ([0, 0], "every sample"), ([1], "shape")],
)
def test_bad_weights_are_refused(weights, cause):
    with pytest.raises(InputError, match=cause):
        facility.Samples([[1], [1]], [[1], [1]], weights)
