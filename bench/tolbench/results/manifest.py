"""run.json: what was asked, of which solvers, on what machine, and whether it finished."""

import json
import os
import platform
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError, field_serializer

from tolbench.errors import InputError
from tolbench.inputs.text import read_text
from tolbench.output.files import write_atomically
from tolbench.results.files import MANIFEST
from tolbench.runtime.discovery import SolverInfo
from tolbench.version import __version__
from tolbench_solvers import Parameter, Setting, Tolerances

FORMAT_VERSION = 1
_SIZE_LIMIT = 64_000_000


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _machine() -> dict[str, str | int]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "cpus": os.cpu_count() or 1,
    }


class SolverEntry(BaseModel):
    """`tolerances` and `parameters` are keyed by setting, `skipped` by reason."""

    version: str
    publishable: bool
    tolerances: dict[str, Tolerances]
    parameters: dict[str, dict[str, Parameter]]
    planned: int = 0
    skipped: dict[str, int] = {}

    @field_serializer("tolerances")
    def _as_first_released(self, stated: dict[str, Tolerances]) -> dict[str, dict[str, Any]]:
        """A key that says nothing would change the fingerprint, and a run could not resume."""
        stored = {}
        for setting, tolerances in stated.items():
            fields = asdict(tolerances)
            if not tolerances.rounds_integers:
                del fields["rounds_integers"]
            stored[setting] = fields
        return stored


class Finding(BaseModel):
    """One group of a hunt's failures, and the row of cases.csv that stands for it."""

    case_id: str
    solver: str
    kind: str
    occurrences: int
    folder: str = ""
    """In a hunt of models, where its bug report is. The next three describe that report."""
    columns: int = 0
    rows: int = 0
    replayed: list[str] = []


class HuntLog(BaseModel):
    """`searched` counts the cases tried on each solver, before shrinking."""

    seed: int
    kind: str = "splits"
    searched: dict[str, int] = {}
    stopped_early: bool = False
    solves: int = 0
    """In a hunt of models, all of them. The next two count its other answers, by solver."""
    timeouts: dict[str, int] = {}
    unconfirmed: dict[str, int] = {}
    findings: list[Finding] = []


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    tolbench_version: str = __version__
    name: str
    complete: bool = False
    started: str = Field(default_factory=now)
    finished: str | None = None
    fingerprint: str = ""
    solvers: dict[str, SolverEntry]
    skipped_solvers: dict[str, str] = {}
    withheld_solvers: int = 0
    worker_restarts: int = 0
    machine: dict[str, str | int] = Field(default_factory=_machine)
    settings: dict[str, Setting]
    models: dict[str, str] = {}
    """Each model file's name, and the digest under which models/ holds its text."""
    notes: list[str] = []
    """On how the suite and its model files were read."""
    hunt: HuntLog | None = None
    suite: dict[str, Any]

    @property
    def planned(self) -> int:
        return sum(entry.planned for entry in self.solvers.values())

    def tolerances_for(self, solver: str, setting: str) -> Tolerances | None:
        if solver not in self.solvers:
            return None
        return self.solvers[solver].tolerances.get(setting)

    def save(self, folder: Path) -> None:
        text = json.dumps(self.model_dump(), indent=1, ensure_ascii=False)
        write_atomically(folder / MANIFEST, text + "\n")


def new_manifest(
    name: str, suite: dict[str, Any], settings: Sequence[Setting], found: Sequence[SolverInfo]
) -> Manifest:
    solvers = {
        info.name: SolverEntry(
            version=info.version,
            publishable=info.publishable,
            tolerances=dict(info.tolerances),
            parameters={setting: dict(values) for setting, values in info.parameters.items()},
        )
        for info in found
        if not info.unavailable
    }
    return Manifest(
        name=name,
        suite=suite,
        settings={setting.name: setting for setting in settings},
        solvers=solvers,
        skipped_solvers={info.name: info.unavailable for info in found if info.unavailable},
    )


def load_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        problem = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a results folder: {problem}")
    try:
        data = json.loads(read_text(path, _SIZE_LIMIT))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    version = data.get("format_version") if isinstance(data, dict) else None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {version!r}, and this tolbench reads {FORMAT_VERSION}"
        )
    try:
        return Manifest.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: {key}: {first['msg']}") from None
