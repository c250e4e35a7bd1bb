"""Loading two runs so that their cases can be joined."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tolbench.errors import InputError, known_name
from tolbench.results.files import CASES, MANIFEST
from tolbench.results.frame import load_frame
from tolbench.results.manifest import Manifest
from tolbench.results.reader import read_records
from tolbench.results.stored_run import StoredRun, shortfall
from tolbench.runtime.releases import family
from tolbench_solvers import Tolerances


class LoadedRun(NamedTuple):
    cases: pd.DataFrame
    shortfall: str = ""
    """Why they are not the whole run; empty if they are."""
    manifest: Manifest | None = None

    def tolerances_for(self, solver: str, setting: str) -> Tolerances | None:
        return self.manifest.tolerances_for(solver, setting) if self.manifest else None


def load_run(path: Path) -> LoadedRun:
    """A results folder, or a CSV file on its own."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    cases = path / CASES if path.is_dir() else path
    if cases.name != CASES or not (cases.parent / MANIFEST).exists():
        return LoadedRun(load_frame(read_records(cases), cases))
    run = StoredRun.open(cases.parent)
    frame = load_frame(run.records(), cases)
    return LoadedRun(frame, shortfall(run.manifest, len(frame)), run.manifest)


def cases_of_solver(frame: pd.DataFrame, solver: str, source: Path) -> pd.DataFrame:
    name = known_name(f"solver in {source}:", solver, map(str, frame["solver"].unique()))
    return frame[frame["solver"] == name].reset_index(drop=True)


def as_later_releases(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Renames a solver that the new run has in one other release, so that their cases join."""
    old = set(map(str, before["solver"].unique()))
    new = set(map(str, after["solver"].unique()))
    for name in sorted(old - new):
        removed = [other for other in old - new if family(other) == family(name)]
        added = [other for other in new - old if family(other) == family(name)]
        if len(removed) == 1 and len(added) == 1:
            before = _renamed(before, name, added[0])
    return before


def _renamed(frame: pd.DataFrame, old_name: str, new_name: str) -> pd.DataFrame:
    """A case's id ends in its solver's release, so the ids change with the name."""
    is_renamed = frame["solver"] == old_name
    release_suffix = new_name.removeprefix(family(old_name))
    new_ids = frame["case_id"].str.partition("@")[0] + release_suffix
    return frame.assign(
        case_id=frame["case_id"].mask(is_renamed, new_ids),
        solver=frame["solver"].astype(object).mask(is_renamed, new_name).astype("category"),
    )
