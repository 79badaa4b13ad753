"""Read the files that a facility location config names."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drtsp.config.schema import Config
from drtsp.errors import InputError
from drtsp.facility.distance import euclidean
from drtsp.facility.instance import DEFAULT_EMERGENCY_COST, Instance
from drtsp.readers.samples import Observations, read_observations
from drtsp.readers.sites import read_sites
from drtsp.study.problem import Role


@dataclass(frozen=True)
class FacilityInputs:
    """All that the files say, so that nothing later needs a disk."""

    instance: Instance
    own_demand: np.ndarray | None
    observed: dict[Role, Observations]


def read_inputs(config: Config) -> FacilityInputs:
    settings = config.instance
    sites = read_sites(settings.sites)
    if config.samples.demand == "instance" and sites.demand is None:
        raise InputError(
            f"{settings.sites}: samples.demand is 'instance', but no column is 'demand'"
        )
    emergency = DEFAULT_EMERGENCY_COST if sites.emergency_cost is None else sites.emergency_cost
    points = sites.points * settings.coordinate_scale
    instance = Instance(
        sites.ids,
        sites.fixed_cost * settings.fixed_cost_scale,
        settings.cost_per_distance * euclidean(points, points),
        emergency if settings.emergency_cost is None else settings.emergency_cost,
        names=sites.names,
        site_points=sites.points,
    )
    sources: dict[Role, int | Path] = {"train": config.samples.train, "test": config.samples.test}
    observed = {
        role: read_observations(source, instance)
        for role, source in sources.items()
        if isinstance(source, Path)
    }
    return FacilityInputs(instance, sites.demand, observed)
