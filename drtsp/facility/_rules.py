"""Rules on which sets of sites may be built, and the linear rows that they become."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from drtsp._errors import InputError
from drtsp.facility._allowed import AllowedSets, LinearRule
from drtsp.facility._instance import Instance, site_mask

# Adds linear constraints on `open` to a Pyomo model.
Constraints = Callable[[Any], object]
_SITES_NAMED = 4


@dataclass(frozen=True)
class Rules:
    """Which sets of sites may be built. The default allows any.

    Args:
        required: ids of sites that must open.
        excluded: ids of sites that must not.
        count: how many sites open: a number, or (min, max) with None for no limit.
        budget: the most that the fixed costs may add up to.
        groups: (ids, min, max) triples: how many of those sites open.

    Examples:
        >>> from drtsp.facility import Samples, solve
        >>> instance = Instance(["a", "b"], [5, 7], [[0, 3], [3, 0]])
        >>> rules = Rules(excluded=["a"])
        >>> solve(30, instance, Samples([[1, 1]], [[1, 1]]), 0, rules=rules).open_sites
        ('b',)
    """

    required: Sequence[object] = ()
    excluded: Sequence[object] = ()
    count: int | tuple[int | None, int | None] | None = None
    budget: float | None = None
    groups: Sequence[tuple[Sequence[object], int | None, int | None]] = ()


def allowed_sets(
    instance: Instance, rules: Rules | None, constraints: Constraints | None = None
) -> AllowedSets:
    rows = list(_rows_of_rules(instance, rules or Rules()))
    if constraints:
        from drtsp.facility._constraints import rows_of_constraints

        rows += rows_of_constraints(instance, constraints)
    return AllowedSets(rows, len(instance.sites))


def conflict(instance: Instance, rules: Rules | None) -> str:
    """A sentence that names rules which no set of sites meets; empty if some set meets all."""
    return allowed_sets(instance, rules).conflict()


def _rows_of_rules(instance: Instance, rules: Rules) -> Iterator[LinearRule]:
    sites = np.arange(len(instance.sites))
    for key, ids, value in (("required", rules.required, 1), ("excluded", rules.excluded, 0)):
        for site in np.flatnonzero(_mask(instance, key, ids)):
            yield LinearRule(f"{key} {instance.names[site]}", 1.0 * (sites == site), value, value)
    if rules.count is not None:
        ends = rules.count if isinstance(rules.count, Sequence) else (rules.count, rules.count)
        yield _count_row("count", np.ones(len(sites)), *ends)
    if rules.budget is not None:
        if math.isnan(rules.budget):
            raise InputError("rules.budget must be a number")
        yield LinearRule(
            f"budget {rules.budget:,.12g}", instance.fixed_cost, -math.inf, rules.budget
        )
    for ids, fewest, most in rules.groups:
        members = _mask(instance, "groups", ids)
        names = [instance.names[site] for site in np.flatnonzero(members)]
        listed = ", ".join(names[:_SITES_NAMED] + ["…"] * (len(names) > _SITES_NAMED))
        yield _count_row(f"group [{listed}]", 1.0 * members, fewest, most)


def _mask(instance: Instance, key: str, ids: Iterable[object]) -> np.ndarray:
    if isinstance(ids, str):
        raise InputError(f"rules.{key} takes a list of ids, such as [{ids!r}]")
    try:
        return site_mask(instance, ids)
    except InputError as error:
        raise InputError(f"rules.{key}: {error}") from None


def _count_row(name: str, members: np.ndarray, fewest: int | None, most: int | None) -> LinearRule:
    ends = {"at least": fewest, "at most": most} if fewest != most else {"exactly": most}
    limits = " and ".join(f"{word} {end}" for word, end in ends.items() if end is not None)
    lower, upper = -math.inf if fewest is None else fewest, math.inf if most is None else most
    return LinearRule(f"{name} {limits}", members, lower, upper)
