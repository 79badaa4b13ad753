"""A config's instance and samples, for use from Python."""

from dataclasses import dataclass, field

from drtsp._config.loading import ConfigSource
from drtsp._config.overrides import ConfigOverrides
from drtsp._errors import InputError
from drtsp._risk import CVaR
from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.problems import load_study, only
from drtsp._study.splits import only_train_size, train_and_test
from drtsp.facility import Instance, Samples, Support
from drtsp.facility._rules import Rules


@dataclass(frozen=True)
class Case:
    """The arguments for `drtsp.facility` that a config describes.

    Attributes:
        instance: the sites, customers and costs.
        train: the training samples, with their weights if they have any.
        test: the test samples; no rows if the config has none.
        support: the range that the data can never leave.
        rules: which sets of sites may be built.
        fixed_demand: "mean" or "observed", for Models (22), (23) and (42).
        baseline: the site ids of today's network, or None.
        risk: the risk measure; None for the mean.

    Examples:
        >>> load_case("sweep-42", probability=0).train.demand.shape
        (100, 49)
    """

    instance: Instance
    train: Samples
    test: Samples
    support: Support
    rules: Rules = field(default_factory=Rules)
    fixed_demand: str = "mean"
    baseline: tuple[str, ...] | None = None
    risk: CVaR | None = None


def load_case(
    config: ConfigSource,
    overrides: ConfigOverrides = (),
    *,
    probability: float | None = None,
    replication: int = 0,
) -> Case:
    """The instance, and the very samples that `drtsp run` uses, of a facility location config.

    Args:
        config: a YAML file, the name of a bundled config, or a dict as `drtsp.run` takes it.
        overrides: values for dotted keys, as `drtsp.run` takes them.
        probability: the disruption probability; needed if the config has several.
        replication: which draw, from 0.

    Returns:
        The arguments for `drtsp.facility.solve`, with the test samples.

    Examples:
        >>> case = load_case("table2", ["samples.train=20"], probability=0.01)
        >>> len(case.instance.sites), case.train.up.shape, len(case.test)
        (49, (20, 49), 100)
    """
    if replication < 0:
        raise InputError(f"replication counts from 0, so it cannot be {replication}")
    settings, problem = load_study(config, overrides, probability)
    if not isinstance(problem, FacilityProblem):
        raise InputError("load_case takes facility location, but this config is a general problem")
    draw = replication, only("probability=", problem.probabilities), only_train_size(settings)
    train, test = train_and_test(settings, problem, *draw)
    return Case(
        problem.instance,
        train,
        test,
        problem.support,
        problem.rules,
        settings.fixed_demand,
        problem.baseline,
        settings.measure,
    )
