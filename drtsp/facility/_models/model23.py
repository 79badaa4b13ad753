"""Model (23): continuous availability and fixed demand, under the 1-norm."""

import itertools
import math
from typing import Any

import numpy as np

from drtsp.facility._ambiguity_set import AmbiguitySet, fixed_demands, openable_sites, supported
from drtsp.facility._decomposition.protocol import Recourse
from drtsp.facility._instance import Instance
from drtsp.facility._models import components as parts
from drtsp.facility._models.definition import Model
from drtsp.facility._models.site_losses import recourse_after_losses, worst_losses
from drtsp.facility._samples import Samples


def build(instance: Instance, samples: Samples, ball: AmbiguitySet) -> Any:
    model = parts.first_stage("model_23", instance, samples)
    losses = extreme_losses(instance, ball)  # θ eᵢ
    demand = fixed_demands(samples, ball)
    scenarios = parts.add_scenarios(model, itertools.product(model.samples, range(len(losses))))
    parts.add_assignment(  # (23c), (23d)
        model,
        instance,
        scenarios,
        lambda j, i: supported(samples.up[j] - losses[i], ball),
        lambda j, *_: demand[j],
    )
    eta = parts.add_worst_perturbation(model, instance, lambda j, *_: demand[j])  # (23b)
    parts.minimise_total_cost(model, samples, ball.risk, lambda j: eta[j])  # (23a)
    return model


def recourse(
    instance: Instance, samples: Samples, ball: AmbiguitySet, sites: np.ndarray
) -> Recourse:
    return recourse_after_losses(instance, samples, ball, sites, ball.theta)


def worst_case(
    instance: Instance, samples: Samples, ball: AmbiguitySet, is_open: np.ndarray
) -> Samples:
    return worst_losses(instance, samples, ball, is_open, ball.theta)


def extreme_losses(instance: Instance, ball: AmbiguitySet) -> np.ndarray:
    """The vertices of the ball that lower availability, as one (S,) row of losses each.

    As printed, one site loses all of θ. With a support a site can lose at most 1, so a larger θ is
    spread over several.
    """
    if not _spreads(instance, ball):
        return ball.theta * np.diag(instance.can_fail)
    fallible = np.flatnonzero(instance.can_fail).tolist()
    hit = min(math.ceil(ball.theta), len(fallible))
    last = min(1, ball.theta - (hit - 1))
    losses = []
    for sites in itertools.combinations(fallible, hit):
        for partly in sites if last < 1 else sites[:1]:
            loss = np.zeros(len(instance.sites))
            loss[list(sites)], loss[partly] = 1, last
            losses.append(loss)
    return np.array(losses)


def _spreads(instance: Instance, ball: AmbiguitySet) -> bool:
    return ball.support.availability and ball.theta > 1 and bool(instance.can_fail.any())


def _scenarios(instance: Instance, ball: AmbiguitySet) -> int:
    if not _spreads(instance, ball):
        return len(instance.sites)
    fallible = int(instance.can_fail.sum())
    hit = min(math.ceil(ball.theta), fallible)
    return math.comb(fallible, hit) * (hit if ball.theta < hit else 1)


MODEL = Model(
    build,
    recourse,
    worst_case,
    norm=1,
    continuous_availability=True,
    openable=openable_sites,
    scenarios=_scenarios,
)
