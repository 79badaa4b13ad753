"""`study.json`: what a result folder holds, and what made it."""

import hashlib
import platform
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from drtsp._config.files import SamplesFile
from drtsp._config.schema import Config
from drtsp._study.plan import Plan
from drtsp._study.problem import Role

FORMAT = 1
_PACKAGES = ("drtsp", "numpy", "scipy", "numba", "pyomo", "highspy", "matplotlib")


class Manifest(BaseModel):
    model_config = ConfigDict(ser_json_inf_nan="strings")

    format: int = FORMAT
    name: str
    config: dict[str, Any]
    seed: int
    # The SHA-256 of each input file as it was on disk.
    files: dict[str, str]
    # One entry for each environment that has worked on the study.
    versions: list[dict[str, str]]
    plan: Plan
    # Names by id, in the instance's order; None for a general problem.
    sites: dict[str, str] | None = None
    # Whether one table gave both, so that a customer has its site's name.
    customers_are_sites: bool = False
    # The name of the file that holds the map's data.
    geography: str | None = None
    # Whether replications reuse the observations of a file.
    shared_observations: bool = False
    # Whether the test samples are those of the training file, or are resampled from them.
    test_is_training: bool = False
    # Whether the training samples have weights, and so cannot be split.
    weighted_training: bool = False
    # The samples that networks are explained on; None for a general problem and in release 0.1.
    explained_on: Role | None = None
    # The site ids of today's network. It is no part of the plan, as no cell depends on it.
    baseline: tuple[str, ...] | None = None
    # Sentences for the reports: on rows of the input files that were left out, and on thin tails.
    left_out: list[str] = []
    thin_tails: list[str] = []


def make_manifest(name: str, config: Config, plan: Plan) -> Manifest:
    unused = {"models": True, "support": True} if config.is_general else None
    resolved = config.model_dump(exclude=unused)
    samples = config.samples
    # Scoring on a whole distribution adds no error for the replications to share.
    shared_test = isinstance(samples.test, SamplesFile) and not samples.is_weighted("test")
    return Manifest(
        name=name,
        config=resolved,
        seed=config.samples.seed,
        files={str(path): _file_hash(path) for path in _paths(resolved)},
        versions=[package_versions()],
        plan=plan,
        shared_observations=plan.sizes == [None] or shared_test,
        weighted_training=samples.is_weighted("train"),
    )


def package_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _paths(part)


def _file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
