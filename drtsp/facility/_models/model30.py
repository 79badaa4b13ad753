"""Model (30): binary availability and continuous demand, under the ∞-norm."""

import math
from typing import Any

import numpy as np

from drtsp.facility._ambiguity_set import AmbiguitySet, highest_demand
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance
from drtsp.facility._models import components as parts
from drtsp.facility._models.definition import Model
from drtsp.facility._models.known_points import recourse_at
from drtsp.facility._samples import Samples


def build(instance: Instance, samples: Samples, ball: AmbiguitySet) -> Any:
    model = parts.first_stage("model_30", instance, samples)
    demand = highest_demand(instance, samples, ball)  # d + θ
    availability = _lowest_availability(instance, samples, ball)  # I(θ < 1) δ
    parts.add_assignment(  # (30b), (30c)
        model, instance, model.samples, lambda j: availability[j], lambda j: demand[j]
    )
    parts.minimise_total_cost(  # (30a)
        model,
        samples,
        ball.risk,
        lambda j: parts.dot(demand[j], parts.unit_costs(model, instance, j)),
    )
    return model


def recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet, sites: np.ndarray
) -> Recourse:
    share = _lowest_availability(instance, samples, ball)
    demand = highest_demand(instance, samples, ball)
    return recourse_at(instance, sites, share, demand, samples.probability, ball.risk)


def worst_case(
    instance: Instance, samples: Samples, ball: AmbiguitySet, is_open: np.ndarray
) -> Samples:
    up = _lowest_availability(instance, samples, ball)
    return Samples(up, highest_demand(instance, samples, ball))


def _lowest_availability(instance: Instance, samples: Samples, ball: AmbiguitySet) -> np.ndarray:
    return samples.up if ball.theta < 1 else samples.up * ~instance.can_fail


MODEL = Model(build, recourse, worst_case, norm=math.inf, continuous_demand=True)
