import numpy as np
import pytest
from scipy.optimize import linprog

from drtsp.facility import Instance, Samples
from drtsp.facility._explanation import explain


def test_a_capacitated_network_matches_a_hand_calculation():
    # a ships 3 to x, its limit. When it is down, b serves y first and has 1 left for x.
    instance = Instance(
        ["a", "b", "c"], [5, 7, 100], [[1, 4, 0], [6, 2, 0]], 10, customers="xy", capacity=[3, 3, 9]
    )
    explained = explain(instance, Samples([[1, 1, 1], [0, 1, 1]], [[4, 2], [4, 2]]), ["a", "b"])
    assert explained.costs == pytest.approx([12 + 3 + 4 + 4, 12 + 4 + 4 + 30])
    split = explained.fixed_cost, explained.shipping_cost, explained.emergency_cost
    assert split == pytest.approx((12, 9.5, 15))
    assert (explained.unserved_share, explained.tail_cost) == pytest.approx((0.25, 50))
    flows = {(flow.site, flow.customer): flow.quantity for flow in explained.flows}
    assert flows == pytest.approx({("a", "x"): 1.5, ("b", "x"): 1, ("b", "y"): 2, (None, "x"): 1.5})
    a, b = explained.sites
    assert (a.utilisation, b.utilisation) == pytest.approx((0.5, 1))
    assert (a.loss_cost, b.loss_cost) == pytest.approx((50 - 36.5, (45 + 72) / 2 - 36.5))
    assert (a.unserved_share_after_loss, b.unserved_share_after_loss) == pytest.approx((0.5, 0.75))
    assert (explained.worst_loss, explained.cost_after_worst_loss) == (b, pytest.approx(58.5))


def test_the_backup_is_the_site_with_room_and_not_merely_the_next_nearest():
    unit_cost = [[1, 2, 3], [9, 1, 9]]
    samples = Samples([[1, 1, 1]], [[1, 1]])
    for capacity, backup in ((np.inf, "b"), ([1, 1, 1], "c"), ([1, 1, 0], None)):
        instance = Instance("abc", 0, unit_cost, 20, customers="xy", capacity=capacity)
        explained = explain(instance, samples, list("abc"))
        first = explained.flows[0]
        assert (first.site, first.customer, first.backup) == ("a", "x", backup)
        assert explained.sites[0].backup == backup


def least_cost(instance, samples, is_open):
    """Each sample's transportation problem as a linear program."""
    customers, sites = instance.unit_cost.shape
    prices = np.column_stack([instance.unit_cost, instance.emergency_cost]).ravel()
    received = np.kron(np.eye(customers), np.ones(sites + 1))
    sent = np.kron(np.ones(customers), np.eye(sites, sites + 1))
    room = np.minimum(instance.capacity, samples.demand.sum()) * is_open
    return np.array(
        [
            linprog(prices, sent, room * up, received, demand).fun
            for up, demand in zip(samples.up, samples.demand, strict=True)
        ]
    )


@pytest.mark.parametrize("capacity", [np.inf, 1.5, [0, np.inf, 1, 0.5]])
@pytest.mark.parametrize("opened", ["", "b", "acd", "abcd"])
def test_costs_and_losses_agree_with_linear_programs(capacity, opened):
    random = np.random.default_rng(len(opened))
    fixed_cost, unit_cost = random.random(4), 10 * random.random((6, 4))
    instance = Instance("abcd", fixed_cost, unit_cost, 8, customers=range(6), capacity=capacity)
    samples = Samples(random.random((5, 4)) > 0.3, random.random((5, 6)))
    is_open = np.isin(instance.sites, list(opened))
    explained = explain(instance, samples, list(opened))
    recourse = least_cost(instance, samples, is_open)
    assert explained.costs == pytest.approx(fixed_cost @ is_open + recourse)
    assert sum(flow.cost for flow in explained.flows) == pytest.approx(recourse.mean())
    assert [use.site for use in explained.sites] == list(opened)
    for use in explained.sites:
        lost = least_cost(instance, samples, is_open & (np.array(instance.sites) != use.site))
        assert use.loss_cost == pytest.approx((lost - recourse).mean())


def test_no_demand_leaves_nothing_unserved():
    explained = explain(Instance("a", 3, [[1]]), Samples([[1]], [[0]]), ["a"])
    assert (explained.mean_cost, explained.unserved_share, explained.flows) == (3, 0, [])
