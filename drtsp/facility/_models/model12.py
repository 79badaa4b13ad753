"""Model (12): continuous availability and demand, under the ∞-norm."""

import math
from typing import Any

import numpy as np

from drtsp.facility._ball import Ball, highest_demand, openable_sites, supported
from drtsp.facility._decomposition.assignment import AssignmentRecourse
from drtsp.facility._instance import Instance, useful_unit_cost
from drtsp.facility._models import components as parts
from drtsp.facility._models.definition import Model
from drtsp.facility._samples import Samples, merge_patterns


def build(instance: Instance, samples: Samples, ball: Ball) -> Any:
    model = parts.first_stage("model_12", instance, samples)
    demand = highest_demand(instance, samples, ball)  # d + θ
    availability = _lowest_availability(samples.up, instance.can_fail, ball)  # δ − θ
    parts.add_assignment(model, instance, model.samples, lambda j: availability[j])  # (12b), (12c)
    parts.minimise_total_cost(  # (12a)
        model, lambda j: parts.dot(demand[j], parts.unit_costs(model, instance, j))
    )
    return model


def recourse(
    instance: Instance, samples: Samples, ball: Ball, sites: np.ndarray
) -> AssignmentRecourse:
    up, weight = merge_patterns(samples.up[:, sites], highest_demand(instance, samples, ball))
    share = _lowest_availability(up, instance.can_fail[sites], ball)
    cost = useful_unit_cost(instance)[:, sites]
    return AssignmentRecourse(cost, instance.emergency_cost, share, weight)


def worst_case(instance: Instance, samples: Samples, ball: Ball, is_open: np.ndarray) -> Samples:
    up = _lowest_availability(samples.up, instance.can_fail & is_open, ball)
    return Samples(up, highest_demand(instance, samples, ball))


def _lowest_availability(up: np.ndarray, can_fail: np.ndarray, ball: Ball) -> np.ndarray:
    return supported(up - ball.theta * can_fail, ball)


MODEL = Model(build, recourse, worst_case, norm=math.inf, openable=openable_sites)
