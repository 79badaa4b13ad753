import itertools

import numpy as np
import pytest

from drtsp import facility
from drtsp.facility._ambiguity_set import AmbiguitySet
from drtsp.facility._models import MODELS
from drtsp.solver import SolverOptions
from drtsp.solver._options import Deadline
from tests.facility.definition import KINDS, random_case

NORMS = [1, 1.00001, 1.1, 2, 7]


def every_cost(instance, samples, theta, norm):
    """Each decision with its unit costs, its rise by Hölder's formula, and its shipping cost."""
    for is_open in map(np.array, itertools.product((False, True), repeat=len(instance.sites))):
        paid = np.column_stack([instance.unit_cost[:, is_open], instance.emergency_cost]).min(1)
        gain = paid * instance.demand_scale
        rise = theta * gain.max()
        if norm > 1 and rise:
            rise *= np.linalg.norm(gain / gain.max(), norm / (norm - 1))
        yield is_open, paid, rise, samples.demand.mean(axis=0) @ paid + rise


def least_cost(instance, samples, theta, norm):
    costs = every_cost(instance, samples, theta, norm)
    return min(instance.fixed_cost @ is_open + shipping for is_open, _, _, shipping in costs)


@pytest.mark.parametrize("norm", NORMS)
def test_a_chord_is_below_the_cost_in_its_range_and_above_it_outside(norm):
    for seed, kind in enumerate(KINDS):
        instance, samples = random_case(seed, kind, sites=5, customers=6)
        recourse = MODELS[16].recourse(
            instance, samples, AmbiguitySet(3, norm, facility.Support()), None
        )
        costs = list(every_cost(instance, samples, 3, norm))
        ends = sorted({0, *(rise for _, _, rise, _ in costs[::5])})
        for (low, high), (_, paid, rise, cost) in itertools.product(
            itertools.combinations(ends, 2), costs
        ):
            constant, added = recourse.chord(paid[:, None], low, high)
            excess = constant + added.sum() - cost
            assert excess <= 1e-9 if low <= rise < high * (1 - 1e-12) else excess >= -1e-9


@pytest.mark.parametrize("norm", [*NORMS, 1 + 1e-12])
@pytest.mark.parametrize("theta", [0.3, 4, 60])
def test_the_optimum_is_proved_and_every_bound_on_the_way_holds(theta, norm):
    for seed, kind in enumerate(KINDS):
        instance, samples = random_case(seed, kind, sites=7, customers=8)
        instance.fixed_cost *= 1 + theta
        truth, seen = least_cost(instance, samples, theta, norm), []
        found = facility.solve(
            16,
            instance,
            samples,
            theta,
            norm=norm,
            solver=SolverOptions(gap=0),
            watch=lambda *pair, seen=seen: seen.append(pair),
        )
        assert found.status == "optimal"
        assert (found.objective, found.bound) == pytest.approx((truth, truth), rel=2e-9)
        assert all(bound - 1e-8 <= truth <= objective + 1e-8 for objective, bound in seen)


@pytest.mark.parametrize("norm", [1, 2])
def test_running_out_of_time_at_any_moment_keeps_true_bounds(norm, monkeypatch):
    instance, samples = random_case(2, "plain", sites=7, customers=8)
    instance.fixed_cost *= 8
    truth, statuses = least_cost(instance, samples, 5, norm), set()
    for looks in (*range(0, 200, 7), 10**9):
        clock = itertools.count()
        passed = property(lambda _, clock=clock, looks=looks: next(clock) >= looks)
        monkeypatch.setattr(Deadline, "passed", passed)
        found = facility.solve(16, instance, samples, 5, norm=norm)
        statuses.add(found.status)
        assert found.bound - 1e-9 <= truth <= found.objective + 1e-9
        assert found.status == "time_limit" or found.objective == pytest.approx(truth)
    assert statuses == {"time_limit", "optimal"}


@pytest.mark.parametrize("norm", NORMS)
def test_a_vast_emergency_cost_takes_no_digits_from_the_bound(norm):
    for seed in range(5):
        instance, samples = random_case(seed, "plain")
        instance.unit_cost *= 1e-3
        instance.fixed_cost *= 1e-3
        instance.emergency_cost *= 1e7
        truth = least_cost(instance, samples, 2, norm)
        found = facility.solve(16, instance, samples, 2, norm=norm, solver=SolverOptions(gap=0))
        assert found.status == "optimal"
        assert (found.objective, found.bound) == pytest.approx((truth, truth), rel=2e-9)


def test_a_power_too_small_for_a_float_counts_as_nothing():
    instance = facility.Instance(["a", "b"], [0, 1], [[1, 2], [2, 1]], emergency_cost=2000)
    recourse = MODELS[16].recourse(
        instance,
        facility.Samples([[1, 1]], [[0, 0]]),
        AmbiguitySet(1, 1.01, facility.Support()),
        None,
    )
    # The dual exponent is 101, and 1300^-101 is below the least normal float.
    assert recourse.chord(np.ones((2, 1)), 1, 1300)[1].tolist() == [[0], [0]]
