"""Which samples explain a network, and which network it is compared with."""

from collections.abc import Iterable

from drtsp._study.facility.comparison import Candidate, Comparison
from drtsp._study.facility.problem import FacilityProblem
from drtsp._study.problem import Role
from drtsp.facility._explanation import explain
from drtsp.facility._samples import Samples


def scoring_samples(train: Samples, test: Samples) -> tuple[Role, Samples]:
    return ("test", test) if len(test) else ("train", train)


def baseline_sites(problem: FacilityProblem) -> tuple[str, ...] | None:
    """In the instance's order, like a decision, so that equal networks are equal tuples."""
    if problem.baseline is None:
        return None
    return tuple(site for site in problem.instance.sites if site in problem.baseline)


def compare_with_baseline(
    problem: FacilityProblem,
    open_sites: Iterable[str],
    probability: float | None,
    train_and_test: tuple[Samples, Samples],
    confidence: float,
) -> Comparison:
    """The given network, and the config's baseline if it has another."""
    instance, baseline = problem.instance, baseline_sites(problem)
    role, samples = scoring_samples(*train_and_test)
    candidates = [
        Candidate(sites, explain(instance, samples, sites), sites == baseline)
        for sites in dict.fromkeys([baseline, tuple(open_sites)])
        if sites is not None
    ]
    names = dict(zip(instance.sites, instance.names, strict=True))
    customers_are_sites = instance.customers is instance.sites
    return Comparison(probability, role, confidence, names, customers_are_sites, candidates)
