"""Model (22): as (23), but availability may also rise. That never costs more, so optima agree."""

import itertools
from dataclasses import replace
from typing import Any

from drtsp.facility._ambiguity_set import AmbiguitySet, fixed_demands, supported
from drtsp.facility._instance import Instance
from drtsp.facility._models import components as parts
from drtsp.facility._models import model23
from drtsp.facility._samples import Samples


def build(instance: Instance, samples: Samples, ball: AmbiguitySet) -> Any:
    model = parts.first_stage("model_22", instance, samples)
    losses = model23.extreme_losses(instance, ball)  # θ eᵢ
    demand = fixed_demands(samples, ball)
    scenarios = parts.add_scenarios(
        model, itertools.product(model.samples, range(len(losses)), (-1, 1))
    )
    parts.add_assignment(  # (22c), (22d)
        model,
        instance,
        scenarios,
        lambda j, i, r: supported(samples.up[j] - r * losses[i], ball),
        lambda j, *_: demand[j],
    )
    eta = parts.add_worst_perturbation(model, instance, lambda j, *_: demand[j])  # (22b)
    parts.minimise_total_cost(model, samples, ball.risk, lambda j: eta[j])  # (22a)
    return model


MODEL = replace(
    model23.MODEL,
    build=build,
    scenarios=lambda instance, ball: 2 * model23.MODEL.scenarios(instance, ball),
)
