"""Brute force on the definition, the printed model and the decomposition must agree."""

import numpy as np
import pytest

from drtsp import facility
from tests.facility.definition import KINDS, optimum, random_case, total_cost

PLAIN = facility.Support()
RADII = (0, 0.1, 0.5, 0.7, 1, 1.3, 2)


def check(model, instance, samples, theta, norm, support, methods=("auto", "literal")):
    truth = optimum(model, instance, samples, theta, norm, support)
    for method in methods:
        found = facility.solve(
            model, instance, samples, theta, norm=norm, support=support, method=method
        )
        is_open = np.isin(instance.sites, found.open_sites)
        assert found.status == "optimal"
        assert found.objective == pytest.approx(truth, rel=1e-6)
        assert found.bound == pytest.approx(truth, rel=1e-6)
        assert found.bound <= truth * (1 + 1e-9)
        cost = total_cost(model, instance, samples, is_open, theta, norm, support)
        assert cost == pytest.approx(truth, rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", [12, 22, 23, 30, 42])
def test_models_as_printed(model, kind):
    for seed, theta in enumerate(RADII):
        check(model, *random_case([model, seed], kind), theta, 1, PLAIN)
