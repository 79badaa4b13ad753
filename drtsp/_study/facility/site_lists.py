"""The rules and the baseline of a config, with each site found by its id or its name."""

import itertools
from collections.abc import Sequence

import numpy as np

from drtsp._config.rules import CountRange, RulesConfig
from drtsp._errors import InputError
from drtsp._readers.networks.sites import Places, Sites
from drtsp._readers.tables.names import IdIndex, folded, nearest, some
from drtsp.facility._rules import Rules


def site_ids(
    key: str, labels: Sequence[str], places: Places, marked: np.ndarray | None = None
) -> tuple[str, ...]:
    """The ids of the listed and the `marked` sites, each once and in the instance's order."""
    index = IdIndex(places.ids, places.names)
    chosen = np.zeros(len(places.ids), bool) if marked is None else marked.copy()
    for label in labels:
        if (position := index.find(label)) is None:
            raise _not_one_site(key, label, places)
        chosen[position] = True
    return tuple(itertools.compress(places.ids, chosen))


def _not_one_site(key: str, label: str, places: Places) -> InputError:
    names, path = places.names or places.ids, places.reading.path
    pairs = zip(places.ids, names, strict=True)
    if alike := [site for site, name in pairs if folded(name) == folded(label)]:
        return InputError(f"{key}: {label!r} fits the sites {some(alike)} of {path}; give an id")
    hint = "; write a list in [brackets]" if "," in label else ""
    hint = hint or nearest(label, [*places.ids, *names]) or f"; its sites are {some(places.ids)}"
    return InputError(f"{key}: {path} has no site with the id or name {label!r}{hint}")


def rules_for(settings: RulesConfig, sites: Sites) -> Rules:
    places, count = sites.places, settings.count
    return Rules(
        required=site_ids("rules.required", settings.required, places, sites.required),
        excluded=site_ids("rules.excluded", settings.excluded, places, sites.excluded),
        count=(count.min, count.max) if isinstance(count, CountRange) else count,
        budget=settings.budget,
        groups=tuple(
            (site_ids("rules.groups", group.sites, places), group.min, group.max)
            for group in settings.groups
        ),
    )
