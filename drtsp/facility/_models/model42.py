"""Model (42): binary availability and fixed demand. The paper prints the case of one flip."""

import itertools
import math
from typing import Any

import numpy as np

from drtsp._norms import flip_budget
from drtsp.facility._ambiguity_set import AmbiguitySet, fixed_demands
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance
from drtsp.facility._models import components as parts
from drtsp.facility._models.definition import Model
from drtsp.facility._models.site_losses import recourse_after_losses, worst_losses
from drtsp.facility._samples import Samples


def build(instance: Instance, samples: Samples, ball: AmbiguitySet) -> Any:
    model = parts.first_stage("model_42", instance, samples)
    fallible = np.flatnonzero(instance.can_fail)
    flipped = [
        np.isin(np.arange(len(instance.sites)), chosen)
        for count in range(_flips(instance, ball) + 1)
        for chosen in itertools.combinations(fallible, count)
    ]
    demand = fixed_demands(samples, ball)
    scenarios = parts.add_scenarios(model, itertools.product(model.samples, range(len(flipped))))
    parts.add_assignment(  # (42c), (42d)
        model,
        instance,
        scenarios,
        lambda j, i: np.abs(samples.up[j] - flipped[i]),
        lambda j, *_: demand[j],
    )
    eta = parts.add_worst_perturbation(model, instance, lambda j, *_: demand[j])  # (42b)
    parts.minimise_total_cost(model, samples, ball.risk, lambda j: eta[j])  # (42a)
    return model


def recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet, sites: np.ndarray
) -> Recourse:
    return recourse_after_losses(instance, samples, ball, sites, _flips(instance, ball))


def worst_case(
    instance: Instance, samples: Samples, ball: AmbiguitySet, is_open: np.ndarray
) -> Samples:
    return worst_losses(instance, samples, ball, is_open, _flips(instance, ball))


def _flips(instance: Instance, ball: AmbiguitySet) -> int:
    return flip_budget(ball.theta, ball.norm, int(instance.can_fail.sum()))


def _scenarios(instance: Instance, ball: AmbiguitySet) -> int:
    fallible = int(instance.can_fail.sum())
    return sum(math.comb(fallible, count) for count in range(_flips(instance, ball) + 1))


MODEL = Model(
    build,
    recourse,
    worst_case,
    norm=1,
    norm_is_free=True,
    scenarios=_scenarios,
    effective_radius=_flips,
)
