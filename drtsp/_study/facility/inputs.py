"""Read the files that a facility location config names."""

from dataclasses import dataclass, field

import numpy as np

from drtsp._config.files import SamplesFile
from drtsp._config.instance import FacilityInstanceConfig
from drtsp._config.samples import Uniform
from drtsp._config.schema import Config
from drtsp._errors import InputError, warn
from drtsp._readers.histories.known_ids import KnownIds
from drtsp._readers.histories.samples import Observations, read_observations
from drtsp._readers.tables.reading import Reading
from drtsp._study.facility.network import Network, read_network
from drtsp._study.facility.site_lists import rules_for, site_ids
from drtsp._study.problem import Role
from drtsp.facility._instance import Instance
from drtsp.facility._rules import Rules

_MODELS_THAT_MOVE_DEMAND = {12, 16, 30}


@dataclass(frozen=True)
class FacilityInputs:
    """All that the files say, so that nothing later needs a disk.

    `own_demand` (T,) and `disruption_probability` (S,) are columns of the instance's tables.
    `geographic` says that the instance's points are (lon, lat). `history` is for resampling.
    The instance's unit costs include `handling_cost`; `too_far` counts the lanes that
    `max_distance` closes. `left_out` has a sentence for each file and reason that rows were left
    out for.
    """

    instance: Instance
    own_demand: np.ndarray | None
    observed: dict[Role, Observations]
    disruption_probability: np.ndarray | None = None
    geographic: bool = False
    readings: list[Reading] = field(default_factory=list)
    history: Observations | None = None
    rules: Rules = field(default_factory=Rules)
    baseline: tuple[str, ...] | None = None
    handling_cost: np.ndarray | None = None
    too_far: int = 0
    left_out: list[str] = field(default_factory=list)


def read_inputs(config: Config) -> FacilityInputs:
    settings = config.instance
    assert isinstance(settings, FacilityInstanceConfig)
    network = read_network(settings, config.rules.from_sites_table)
    sites, customers = network.sites.places, network.customers
    if config.samples.demand == "instance" and customers.demand is None:
        raise InputError(
            f"{customers.reading.path}: samples.demand is 'instance', but there is no column "
            f"'demand'; if it has another name, set {customers.reading.key}.columns.demand"
        )
    known_ids = network.known_ids()
    sources: dict[Role, object] = {"train": config.samples.train, "test": config.samples.test}
    observed = {
        role: _read(source, f"samples.{role}", known_ids)
        for role, source in sources.items()
        if isinstance(source, SamplesFile)
    }
    resampled = config.samples.history
    history = _read(resampled, "samples.history", known_ids) if resampled else None
    files = [*observed.values(), *([history] if history else [])]
    _warn_of_unlike_samples(config, observed)
    same_map = customers.geographic == sites.geographic or settings.distance == "great_circle"
    instance = Instance(
        sites.ids,
        network.fixed_cost,
        network.unit_cost,
        network.emergency_cost,
        customers=None if customers is sites else customers.ids,
        can_fail=known_ids.can_fail,
        capacity=network.capacity,
        demand_scale=_demand_scale(config, settings, network, observed.get("train", history)),
        names=sites.names,
        site_points=sites.points,
        customer_points=customers.points if same_map else None,
    )
    readings = [*network.readings, *(reading for file in files for reading in file.readings)]
    return FacilityInputs(
        instance,
        customers.demand,
        observed,
        network.sites.disruption_probability,
        sites.geographic or settings.distance == "great_circle",
        readings,
        history,
        rules_for(config.rules, network.sites),
        None if config.baseline is None else site_ids("baseline", config.baseline, sites),
        network.handling_cost,
        network.too_far,
        list(dict.fromkeys(sentence for reading in readings for sentence in reading.left_out)),
    )


def _read(file: SamplesFile, key: str, known_ids: KnownIds) -> Observations:
    return read_observations(file.source(key), file.rules(), known_ids, file.demand_source(key))


def _demand_scale(
    config: Config, settings: FacilityInstanceConfig, network: Network, train: Observations | None
) -> np.ndarray | float:
    """The change of demand that counts as a distance of 1, from the training demands."""
    given, own = config.samples.demand, network.customers.demand
    statistics: dict[str, np.ndarray | float]
    if train is not None and train.demand is not None:
        demand, weights = train.demand, train.weights
        if weights is not None:
            demand, weights = demand[weights > 0], weights[weights > 0]
        centre = np.average(demand, axis=0, weights=weights)
        std = np.sqrt(np.average((demand - centre) ** 2, axis=0, weights=weights))
        statistics = {"mean": centre, "std": std, "max": demand.max()}
    elif isinstance(given, Uniform):
        low, high = given.uniform
        statistics = {"mean": (low + high) / 2, "std": (high - low) / 12**0.5, "max": high}
        if own is not None and "demand" not in config.samples.model_fields_set:
            warn(
                f"the demands in {network.customers.reading.path} are not used, and demands are "
                "drawn from 0.05 to 1; set samples.demand to instance to use them"
            )
    else:
        constant = np.asarray(own if given == "instance" else given)
        statistics = {"mean": constant, "std": 0.0, "max": constant.max()}
    if (factor := config.samples.demand_factor) and (train is None or train.demand is None):
        # The factor is independent of the demand, with mean 1 and variance exp(σ²) − 1.
        mean, variance = statistics["mean"], statistics["std"] ** 2
        statistics["std"] = np.sqrt(variance + (variance + mean**2) * np.expm1(factor.lognormal**2))
    if isinstance(settings.demand_scale, str):
        scale = statistics[settings.demand_scale]
        if not np.any(scale):
            raise InputError(
                f"instance.demand_scale is {settings.demand_scale}, which is 0 for these demands"
            )
        return scale
    typical, theta = float(np.mean(statistics["mean"])), max(config.theta)
    if (
        "demand_scale" not in settings.model_fields_set
        and _MODELS_THAT_MOVE_DEMAND.intersection(config.models)
        and typical > 10
        and 0 < theta < 0.02 * typical
    ):
        warn(
            f"θ = {theta:g} hardly moves demands of about {typical:.4g}; "
            "set instance.demand_scale to mean to make θ a share of each customer's demand"
        )
    return settings.demand_scale


def _warn_of_unlike_samples(config: Config, observed: dict[Role, Observations]) -> None:
    """Warn if one set of samples has real demands, while the other draws the default ones."""
    settings = config.samples
    if "demand" in settings.model_fields_set or settings.test == 0 or settings.history:
        return
    recorded = [role for role, file in observed.items() if file.demand is not None]
    if len(recorded) == 1:
        other = "test" if recorded == ["train"] else "train"
        warn(
            f"samples.{recorded[0]} has demands, but those of samples.{other} are drawn from "
            "0.05 to 1; set samples.demand"
        )
