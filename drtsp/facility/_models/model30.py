"""Model (30): binary availability and continuous demand, under the ∞-norm."""

import math
from typing import Any

import numpy as np

from drtsp.facility._ball import Ball, highest_demand
from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._instance import Instance, useful_unit_cost
from drtsp.facility._models import components as parts
from drtsp.facility._models.definition import Model
from drtsp.facility._samples import Samples, merge_patterns


def build(instance: Instance, samples: Samples, ball: Ball) -> Any:
    model = parts.first_stage("model_30", instance, samples)
    demand = highest_demand(instance, samples, ball)  # d + θ
    availability = _lowest_availability(instance, samples, ball)  # I(θ < 1) δ
    parts.add_assignment(model, instance, model.samples, lambda j: availability[j])  # (30b), (30c)
    parts.minimise_total_cost(  # (30a)
        model, lambda j: parts.dot(demand[j], parts.unit_costs(model, instance, j))
    )
    return model


def recourse(
    instance: Instance, samples: Samples, ball: Ball, sites: np.ndarray
) -> AssignmentRecourse:
    up, weight = merge_patterns(
        _lowest_availability(instance, samples, ball), highest_demand(instance, samples, ball)
    )
    return AssignmentRecourse(useful_unit_cost(instance), instance.emergency_cost, up, weight)


def worst_case(instance: Instance, samples: Samples, ball: Ball, is_open: np.ndarray) -> Samples:
    up = _lowest_availability(instance, samples, ball)
    return Samples(up, highest_demand(instance, samples, ball))


def _lowest_availability(instance: Instance, samples: Samples, ball: Ball) -> np.ndarray:
    return samples.up if ball.theta < 1 else samples.up * ~instance.can_fail


MODEL = Model(build, recourse, worst_case, norm=math.inf)
