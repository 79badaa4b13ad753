"""Check a recourse's cuts against its exact cost at every decision."""

import itertools

import numpy as np

from drtsp.facility._decomposition.protocol import Cuts
from drtsp.solver._options import Deadline


def every_decision(instance, recourse):
    decisions = np.array(list(itertools.product((False, True), repeat=len(instance.sites))))
    return decisions, np.array([recourse.cost(x, np.inf, Deadline(None)) for x in decisions])


def assert_cuts_are_valid(instance, recourse, random):
    """No cut made at a random point exceeds the cost of a decision for which it claims to hold."""
    decisions, costs = every_decision(instance, recourse)
    sites = len(instance.sites)
    for most in range(sites + 1):
        cuts = recourse.cuts(random.random(sites) ** 2, most, Deadline(None))
        assert (cuts.slope >= 0).all()
        for decision, cost in zip(decisions, costs, strict=True):
            holding = Cuts(*(part[cuts.most >= decision.sum()] for part in cuts))
            assert holding.least_total(decision, recourse.floor) <= cost + 1e-9
