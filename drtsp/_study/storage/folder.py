"""A result folder: its stored cells, its lock, and the earlier results that it keeps safe."""

import itertools
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from drtsp._errors import InputError
from drtsp._study.cells import Cell
from drtsp._study.facility.geography import Geography
from drtsp._study.plan import Plan
from drtsp._study.storage.atomic import PARTIAL, write_atomically
from drtsp._study.storage.digests import digest
from drtsp._study.storage.manifest import FORMAT, Manifest
from drtsp.facility._explanation import Explanation

MANIFEST = "study.json"
FIGURES = ("objective", "reliability", "difference", "map")
# Every file that is made from the stored cells.
REPORTS = (
    *("results.csv", "results.md", "results.tex", "report.html"),
    *("choices.csv", "validation.csv", "summary.csv", "open_frequency.csv"),
    *(f"plots/{figure}.{kind}" for figure in FIGURES for kind in ("pdf", "png")),
)
NETWORK_REPORTS = ("networks.csv", "flows.csv", "site_use.csv")
RISK_REPORTS = ("plots/distribution.pdf", "plots/distribution.png")


def report_names(manifest: Manifest | None) -> tuple[str, ...]:
    """The files that this study writes. Any other, even one named flows.csv, is the user's own."""
    names = REPORTS + NETWORK_REPORTS if manifest and manifest.explained_on else REPORTS
    return names + RISK_REPORTS if manifest and manifest.plan.risk else names


class Archived(NamedTuple):
    """Where the folder's previous results went, and the config keys that had changed."""

    path: Path
    changes: list[str]


class _Record(BaseModel):
    model_config = ConfigDict(ser_json_inf_nan="strings")

    key: str
    cell: Cell


class _ExplanationRecord(BaseModel):
    model_config = ConfigDict(ser_json_inf_nan="strings")

    key: str
    explanation: Explanation


class ResultFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system frees this lock when its process ends, however that happens."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.path / ".lock", timeout=0)
        try:
            (self.path / "cells").mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{self.path}: another drtsp is writing to this folder; wait, or use another --out"
            ) from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot write there: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()

    def manifest(self) -> Manifest:
        if manifest := self._read_manifest():
            return manifest
        if (self.path / MANIFEST).exists():
            raise InputError(f"{self.path / MANIFEST}: the file is damaged; run the config again")
        raise InputError(f"{self.path}: not a result folder; it has no {MANIFEST}")

    def _read_manifest(self) -> Manifest | None:
        """None if it is absent or damaged."""
        path = self.path / MANIFEST
        try:
            document = json.loads(path.read_bytes())
            if document["format"] <= FORMAT:
                return Manifest.model_validate(document)
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            return None
        except OSError as error:
            raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
        raise InputError(
            f"{path}: format {document['format']} is from a newer drtsp; this one reads {FORMAT}"
        )

    def begin(self, manifest: Manifest, geography: Geography | None) -> Archived | None:
        """Make this the folder's study. Results that it does not extend are moved aside first."""
        reports = report_names(manifest)
        for name in (MANIFEST, *reports):
            if str((self.path / name).resolve()) in manifest.files:
                raise InputError(f"{self.path / name} is an input; use another --out")
        old = self._read_manifest()
        changes = manifest.plan.changes_since(old.plan) if old else []
        archived = None
        foreign = set(reports) - set(report_names(old))
        if old and not changes and not any((self.path / name).exists() for name in foreign):
            known = [versions for versions in old.versions if versions not in manifest.versions]
            manifest.versions = known + manifest.versions
            if old.baseline != manifest.baseline:
                # A run that is interrupted must not leave reports of the old baseline.
                self._remove(reports)
        elif any((self.path / name).exists() for name in (MANIFEST, *reports)):
            archived = Archived(self._archive(old, {*reports, *report_names(old)}), changes)
        if geography:
            manifest.geography = f"map-{digest(geography)[:32]}.npz"
            write_atomically(self.path / "cells" / manifest.geography, geography.to_bytes())
        write_atomically(self.path / MANIFEST, manifest.model_dump_json(indent=1) + "\n")
        for leftover in (self.path / "cells").rglob(f".*{PARTIAL}"):
            leftover.unlink()
        return archived

    def load(self, key: str) -> Cell | None:
        """None for a cell that is absent or damaged, so that it is solved again."""
        try:
            record = _Record.model_validate_json(self._cell_path(key).read_bytes())
        except (FileNotFoundError, ValidationError):
            return None
        return record.cell if record.key == key else None

    def store(self, key: str, cell: Cell) -> None:
        record = _Record(key=key, cell=cell)
        write_atomically(self._cell_path(key), record.model_dump_json() + "\n")

    def load_explanation(
        self, plan: Plan, probability: float | None, sites: Iterable[str]
    ) -> Explanation | None:
        """None for one that is absent or damaged, so that it is made again."""
        path = self._explanation_path(plan, probability, sites)
        try:
            record = _ExplanationRecord.model_validate_json(path.read_bytes())
        except (FileNotFoundError, ValidationError):
            return None
        return record.explanation if record.key == path.stem else None

    def store_explanation(
        self, plan: Plan, probability: float | None, sites: Iterable[str], explanation: Explanation
    ) -> None:
        path = self._explanation_path(plan, probability, sites)
        path.parent.mkdir(parents=True, exist_ok=True)
        record = _ExplanationRecord(key=path.stem, explanation=explanation)
        write_atomically(path, record.model_dump_json() + "\n")

    def _explanations(self, plan: Plan) -> Path:
        """Their folder. It depends on the largest training size, in case there is no test."""
        return self.path / "cells" / f"networks-{digest([plan.inputs, plan.sizes[-1]])[:16]}"

    def _explanation_path(
        self, plan: Plan, probability: float | None, sites: Iterable[str]
    ) -> Path:
        directory = self._explanations(plan)
        return directory / f"{digest([directory.name, probability, sorted(sites)])[:32]}.json"

    def _cell_path(self, key: str) -> Path:
        return self.path / "cells" / f"{key}.json"

    def _archive(self, old: Manifest | None, reports: set[str]) -> Path:
        """A whole result folder under earlier/. Nothing is removed until it is complete."""
        earlier = self.path / "earlier"
        partial = earlier / PARTIAL
        shutil.rmtree(partial, ignore_errors=True)
        sources = [self.path / name for name in (MANIFEST, *reports)]
        if old:
            sources += [self._cell_path(old.plan.key(task)) for task in old.plan.tasks()]
            sources += self._explanations(old.plan).glob("*.json")
            if old.geography:
                sources.append(self.path / "cells" / Path(old.geography).name)
        for source in filter(Path.is_file, sources):
            target = partial / source.relative_to(self.path)
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                # Files here are replaced and never rewritten, so a link is as safe as a copy.
                os.link(source, target)
            except OSError:
                shutil.copyfile(source, target)
        free = next(path for n in itertools.count(1) if not (path := earlier / str(n)).exists())
        partial.rename(free)
        self._remove(reports)
        return free

    def _remove(self, names: Iterable[str]) -> None:
        for name in names:
            (self.path / name).unlink(missing_ok=True)
