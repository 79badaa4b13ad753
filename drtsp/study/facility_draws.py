"""Facility location samples: observed where a file has them, and drawn where not."""

import numpy as np

from drtsp.config.samples import SamplesConfig, Uniform
from drtsp.facility.samples import Samples
from drtsp.study.facility_inputs import FacilityInputs
from drtsp.study.problem import Role
from drtsp.study.seeds import stream


def facility_samples(
    inputs: FacilityInputs,
    settings: SamplesConfig,
    role: Role,
    replication: int,
    probability: float | None,
) -> Samples:
    instance = inputs.instance
    if observed := inputs.observed.get(role):
        up, demand = observed.up, observed.demand
    else:
        # One uniform draw serves every probability, so that they differ by less than chance.
        random = stream(settings.seed, replication, role, "disruption")
        luck = random.random((getattr(settings, role), len(instance.sites)))
        up, demand = (luck >= (probability or 0)) | ~instance.can_fail, None
    if demand is None:
        shape = len(up), len(instance.customers)
        if isinstance(settings.demand, Uniform):
            random = stream(settings.seed, replication, role, "demand")
            demand = random.uniform(*settings.demand.uniform, shape)
        else:
            demand = np.full(
                shape, inputs.own_demand if settings.demand == "instance" else settings.demand
            )
    return Samples(up, demand)
