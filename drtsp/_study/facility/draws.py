"""Facility location samples: observed where a file has them, and drawn where not."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np

from drtsp._config.samples import RegionalEvent, SamplesConfig, Uniform
from drtsp._errors import InputError, warn
from drtsp._readers.histories.samples import Observations
from drtsp._risk import probabilities
from drtsp._study.facility.inputs import FacilityInputs
from drtsp._study.problem import Role
from drtsp._study.seeds import stream
from drtsp.facility._distance import euclidean, great_circle
from drtsp.facility._instance import site_mask
from drtsp.facility._samples import Samples


class _Event(NamedTuple):
    probability: float
    severity: float
    # (C, S) booleans: the sites that it strikes from each of its C equally likely centres.
    footprints: np.ndarray


class FacilitySampler:
    """Draws samples. A larger draw begins with the smaller one, so sizes are compared fairly."""

    def __init__(self, inputs: FacilityInputs, settings: SamplesConfig) -> None:
        self._inputs, self._settings = inputs, settings
        instance = inputs.instance
        settings.refuse_oversized_draws(len(instance.sites) + len(instance.customers))
        self._site_probability = _site_probability(inputs, settings)
        self._events = [_event(inputs, event) for event in settings.regional_events]
        self._history = inputs.history
        self._sigma = settings.demand_factor.lognormal if settings.demand_factor else 0.0
        swept = settings.disruption_probability
        draws = settings.draws("train") or settings.draws("test")
        self.probabilities: Sequence[float | None] = (
            swept if isinstance(swept, list) and draws and not self._history else [None]
        )
        train = inputs.observed.get("train")
        if self.probabilities == [0] and not self._events and train and not train.up.all():
            warn(
                "the training file has outages, but the drawn test samples have none; "
                "set samples.test_share or samples.disruption_probability"
            )
        files = [
            inputs.observed.get(role, self._history)
            for role in get_args(Role)
            if role in inputs.observed or settings.draws(role)
        ]
        if self._sigma and all(file and file.demand is not None for file in files):
            warn("samples.demand_factor does nothing, because files give every demand")
        if self._sigma or isinstance(settings.demand, Uniform):
            for role, seen in inputs.observed.items():
                if seen.weights is not None and seen.demand is None:
                    warn(
                        f"samples.{role} has weights but no demands, so each scenario gets one "
                        "random draw of them, which is then taken as certain; set samples.demand "
                        "to a constant or to instance, or draw from the file with samples.history"
                    )

    def fingerprint(self) -> dict[str, object]:
        own_demand = self._inputs.own_demand if self._settings.demand == "instance" else None
        parts: dict[str, object] = {
            **{str(role): _keyed(seen) for role, seen in self._inputs.observed.items()},
            "history": self._history and _keyed(self._history),
            "disruption_probability": self._site_probability,
            "regional_events": self._events or None,
            "demand": own_demand,
            "demand_factor": self._sigma or None,
        }
        return {f"samples.{key}": part for key, part in parts.items() if part is not None}

    def samples(
        self, role: Role, replication: int, probability: float | None, size: int | None
    ) -> Samples:
        settings = self._settings
        size = settings.draws(role) if size is None else size
        weights = None
        if observed := self._inputs.observed.get(role):
            up, demand, weights = observed.up, observed.demand, observed.weights
        elif history := self._history:
            random = stream(settings.seed, replication, role, "history")
            if history.weights is None:
                rows = random.integers(len(history.up), size=size)
            else:
                chance = probabilities(history.weights, len(history.up))
                rows = random.choice(len(chance), size, p=chance)
            up, demand = history.up[rows], None if history.demand is None else history.demand[rows]
        else:
            up, demand = self._up(role, replication, probability, size), None
        if demand is None:
            demand = self._demand(role, replication, len(up))
        return Samples(up, demand, weights)

    def _up(self, role: Role, replication: int, probability: float | None, size: int) -> np.ndarray:
        instance, seed = self._inputs.instance, self._settings.seed
        sites = len(instance.sites)
        # Common random numbers: every probability uses the same draw, for a fair comparison.
        uniform = stream(seed, replication, role, "disruption").random((size, sites))
        up = uniform >= (
            probability or 0 if self._site_probability is None else self._site_probability
        )
        for number, event in enumerate(self._events):
            uniform = stream(seed, replication, role, "events", number).random((size, 2 + sites))
            happens = uniform[:, :1] < event.probability
            centre = (uniform[:, 1] * len(event.footprints)).astype(int)
            up &= ~(happens & event.footprints[centre] & (uniform[:, 2:] < event.severity))
        return up | ~instance.can_fail

    def _demand(self, role: Role, replication: int, size: int) -> np.ndarray:
        demand, shape = self._settings.demand, (size, len(self._inputs.instance.customers))
        if isinstance(demand, Uniform):
            random = stream(self._settings.seed, replication, role, "demand")
            values = random.uniform(*demand.uniform, shape)
        else:
            values = np.full(shape, self._inputs.own_demand if demand == "instance" else demand)
        if not self._sigma:
            return values
        random = stream(self._settings.seed, replication, role, "factor")
        return values * random.lognormal(-(self._sigma**2) / 2, self._sigma, (size, 1))


def _keyed(seen: Observations) -> tuple[object, ...]:
    """What is hashed into a cell's key. Absent weights are left out, so older keys stay valid."""
    return seen.up, seen.demand, *([] if seen.weights is None else [seen.weights])


def _site_probability(inputs: FacilityInputs, settings: SamplesConfig) -> np.ndarray | None:
    """(S,) chances of being down, or None if one number serves every site."""
    given, sites = settings.disruption_probability, inputs.instance.sites
    key = "samples.disruption_probability"
    if isinstance(given, list):
        return None
    if given == "instance":
        if (column := inputs.disruption_probability) is None:
            raise InputError(f"{key} is 'instance', but the sites table has no such column")
        return column
    if unknown := sorted(set(given).difference(sites, ["default"])):
        raise InputError(f"{key}: the instance has no site {unknown[0]!r}")
    if "default" not in given and (missing := [site for site in sites if site not in given]):
        raise InputError(f"{key}: site {missing[0]!r} has none; add it, or a 'default'")
    return np.array([given.get(site, given.get("default")) for site in sites])


def _event(inputs: FacilityInputs, event: RegionalEvent) -> _Event:
    instance = inputs.instance
    try:
        named = site_mask(instance, event.sites or instance.sites)
    except InputError as error:
        raise InputError(f"samples.regional_events: {error}") from None
    if event.radius is None:
        return _Event(event.probability, event.severity, named[None])
    if (points := instance.site_points) is None:
        raise InputError("samples.regional_events: a radius needs the sites' coordinates")
    distance = great_circle if inputs.geographic else euclidean
    footprints = np.vstack(
        [distance(centre[None], points) <= event.radius for centre in points[named]]
    )
    return _Event(event.probability, event.severity, footprints)
