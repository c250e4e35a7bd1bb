"""A results folder opened for reading."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from tolbench.errors import InputError
from tolbench.results.files import CASES
from tolbench.results.manifest import HuntLog, Manifest, load_manifest
from tolbench.results.reader import read_records
from tolbench.results.record import Record
from tolbench.runtime.releases import family


@dataclass(frozen=True)
class StoredRun:
    folder: Path
    manifest: Manifest
    is_public: bool = False

    @classmethod
    def open(cls, folder: str | Path) -> Self:
        return cls(Path(folder), load_manifest(Path(folder)))

    def records(self) -> Iterator[Record]:
        path = self.folder / CASES
        unfinished = not self.manifest.complete
        if unfinished and not (path.exists() and path.stat().st_size):
            return iter(())
        records = read_records(path, unfinished)
        if self.is_public:
            return (record for record in records if record.solver in self.manifest.solvers)
        return records

    def public(self) -> Self:
        """The run without any solver whose licence bars publishing its results."""
        old = self.manifest
        kept = {name: entry for name, entry in old.solvers.items() if entry.publishable}
        if not kept:
            raise InputError(f"{self.folder}: no solver in this run allows publishing its results")
        names = {*kept, *map(family, kept)}
        settings = {}
        for name, setting in old.settings.items():
            native = {solver: own for solver, own in setting.native.items() if solver in names}
            settings[name] = replace(setting, native=native)
        withheld = len(old.solvers) - len(kept)
        changes = {
            "solvers": kept,
            # Why a solver did not start can name a licence file or a host.
            "skipped_solvers": {},
            "withheld_solvers": old.withheld_solvers + withheld,
            "worker_restarts": 0 if withheld else old.worker_restarts,
            "fingerprint": "" if withheld else old.fingerprint,
            "settings": settings,
            "hunt": _only_findings(old.hunt, set(kept)) if old.hunt else None,
            "models": _without_withheld_finds(old, set(kept)),
            "suite": _only_solvers(old.suite, names),
        }
        return replace(self, manifest=old.model_copy(update=changes), is_public=True)


def shortfall(manifest: Manifest, rows: int) -> str:
    """Why `rows` are not the whole run; empty if they are."""
    if not manifest.complete:
        return f"unfinished: it holds {rows:,} of {manifest.planned:,} planned cases"
    if rows < manifest.planned:
        return f"incomplete: {CASES} holds {rows:,} of the {manifest.planned:,} cases that were run"
    return ""


def _without_withheld_finds(manifest: Manifest, kept: set[str]) -> dict[str, str]:
    """A find's model is named for its solver."""
    findings = manifest.hunt.findings if manifest.hunt else []
    withheld = tuple(
        f"{finding.folder}/"
        for finding in findings
        if finding.folder and finding.solver not in kept
    )
    return {
        name: digest for name, digest in manifest.models.items() if not name.startswith(withheld)
    }


def _only_findings(log: HuntLog, kept: set[str]) -> HuntLog:
    def of_kept(counts: dict[str, int]) -> dict[str, int]:
        return {name: count for name, count in counts.items() if name in kept}

    changes = {
        "searched": of_kept(log.searched),
        "timeouts": of_kept(log.timeouts),
        "unconfirmed": of_kept(log.unconfirmed),
        "findings": [finding for finding in log.findings if finding.solver in kept],
    }
    return log.model_copy(update=changes)


def _only_solvers(value: Any, kept: set[str]) -> Any:
    """A suite, or any part of one, that names no solver but those in `kept`."""
    if isinstance(value, list):
        return [_only_solvers(item, kept) for item in value]
    if not isinstance(value, dict):
        return value
    scrubbed = {key: _only_solvers(item, kept) for key, item in value.items()}
    if "solvers" in value:
        scrubbed["solvers"] = [name for name in value["solvers"] if name in kept]
    if "native" in value:
        scrubbed["native"] = {name: v for name, v in value["native"].items() if name in kept}
    return scrubbed
