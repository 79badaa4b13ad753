"""Model (23): continuous availability and fixed demand, under the 1-norm."""

import itertools
from typing import Any

import numpy as np

from drtsp.facility.ball import Ball, openable_sites
from drtsp.facility.instance import Instance
from drtsp.facility.models import components as parts
from drtsp.facility.models.definition import Model
from drtsp.facility.samples import Samples


def build(instance: Instance, samples: Samples, ball: Ball) -> Any:
    model = parts.first_stage("model_23", instance, samples)
    losses = ball.theta * np.diag(instance.can_fail)
    scenarios = parts.add_scenarios(model, itertools.product(model.samples, range(len(losses))))
    parts.add_assignment(  # (23c), (23d)
        model, instance, scenarios, lambda j, i: samples.up[j] - losses[i]
    )
    eta = parts.add_worst_perturbation(model, instance, samples.demand.mean(axis=0))  # (23b)
    parts.minimise_total_cost(model, lambda j: eta[j])  # (23a)
    return model


MODEL = Model(build, None, norm=1, openable=openable_sites, scenarios=lambda i, ball: len(i.sites))
