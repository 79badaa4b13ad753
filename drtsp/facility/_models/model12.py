"""Model (12): continuous availability and demand, under the ∞-norm."""

import math
from typing import Any

import numpy as np

from drtsp.facility._ambiguity_set import AmbiguitySet, highest_demand, openable_sites, supported
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance
from drtsp.facility._models import components as parts
from drtsp.facility._models.definition import Model
from drtsp.facility._models.known_points import recourse_at
from drtsp.facility._samples import Samples


def build(instance: Instance, samples: Samples, ball: AmbiguitySet) -> Any:
    model = parts.first_stage("model_12", instance, samples)
    demand = highest_demand(instance, samples, ball)  # d + θ
    availability = _lowest_availability(samples.up, instance.can_fail, ball)  # δ − θ
    parts.add_assignment(  # (12b), (12c)
        model, instance, model.samples, lambda j: availability[j], lambda j: demand[j]
    )
    parts.minimise_total_cost(  # (12a)
        model,
        samples,
        ball.risk,
        lambda j: parts.dot(demand[j], parts.unit_costs(model, instance, j)),
    )
    return model


def recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet, sites: np.ndarray
) -> Recourse:
    share = _lowest_availability(samples.up, instance.can_fail, ball)
    demand = highest_demand(instance, samples, ball)
    return recourse_at(instance, sites, share, demand, samples.probability, ball.risk)


def worst_case(
    instance: Instance, samples: Samples, ball: AmbiguitySet, is_open: np.ndarray
) -> Samples:
    up = _lowest_availability(samples.up, instance.can_fail & is_open, ball)
    return Samples(up, highest_demand(instance, samples, ball))


def _lowest_availability(up: np.ndarray, can_fail: np.ndarray, ball: AmbiguitySet) -> np.ndarray:
    return supported(up - ball.theta * can_fail, ball)


MODEL = Model(
    build,
    recourse,
    worst_case,
    norm=math.inf,
    continuous_availability=True,
    continuous_demand=True,
    openable=openable_sites,
)
