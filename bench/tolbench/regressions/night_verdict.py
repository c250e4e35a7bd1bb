"""Whether a night regressed, its reproducers, and what it adds to the references."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tolbench import defaults
from tolbench.errors import InputError
from tolbench.hunting.hunt import HuntResult
from tolbench.regressions.differences import Differences, frame_differences
from tolbench.regressions.exports import export
from tolbench.regressions.hunt_finds import FindJudge, Standing
from tolbench.regressions.night import Night
from tolbench.regressions.reference import (
    SUFFIX,
    Reference,
    against_references,
    places,
    read_reference,
    reference_of,
    reference_path,
    write_reference,
)
from tolbench.regressions.runs import as_later_releases, load_run
from tolbench.results.files import CASES
from tolbench.results.frame import load_frame, records_of
from tolbench.results.record import Record
from tolbench.results.stored_run import StoredRun
from tolbench.runtime.pool import Pool
from tolbench.runtime.releases import family


class NightJudge:
    def __init__(
        self, folder: Path, *, shared: Path, baseline: str | Path | None, accept: bool
    ) -> None:
        self._folder = folder
        self._accept = accept
        self._run = StoredRun.open(folder / "sweep")
        self._manifest = self._run.manifest
        self._frame = load_frame(self._run.records(), self._run.folder / CASES)
        self._references: dict[str, Reference] = {}
        # A default solver that no longer starts has lost its cases.
        for solver in [*self._manifest.solvers, *self._manifest.skipped_solvers]:
            if reference := self._reference(solver, shared):
                self._references[solver] = reference
        self._baseline = self._load_baseline(baseline)

    def _load_baseline(self, given: str | Path | None) -> pd.DataFrame | None:
        """The run to compare with in place of the references, if there is one."""
        if given is not None:
            return load_run(Path(given)).cases
        if self._references or not Path(defaults.BASELINE, CASES).exists():
            return None
        # Before there is a reference, the usual baseline still guards the cases that it has.
        usual = load_run(Path(defaults.BASELINE)).cases
        ran_tonight = usual[usual["case_id"].isin(self._frame["case_id"])].reset_index(drop=True)
        return ran_tonight if len(ran_tonight) else None

    def _own_path(self, solver: str) -> Path:
        return reference_path(self._folder / "reference", self._manifest.name, solver)

    def _reference(self, solver: str, shared: Path) -> Reference | None:
        own = [self._own_path(solver), reference_path(shared, self._manifest.name, solver)]
        for path in (*own, *self._of_replaced_releases(solver, own)):
            if path.exists():
                try:
                    return read_reference(path)
                except InputError:
                    if not self._accept:
                        raise
        return None

    def _of_replaced_releases(self, solver: str, own: list[Path]) -> Iterator[Path]:
        """The references of that solver's releases which did not run tonight, the latest first."""
        if solver not in self._manifest.solvers:
            return
        for place in own:
            others = []
            for path in place.parent.glob(f"*{SUFFIX}"):
                name = path.name.removesuffix(SUFFIX)
                if family(name) == family(solver) and name not in self._manifest.solvers:
                    others.append(path)
            yield from sorted(others, key=lambda path: -path.stat().st_mtime)

    def nights(self, hunts: Sequence[HuntResult], history_missing: bool) -> tuple[Night, Night]:
        """In full, and as it may be published."""
        changes = self._compare(None)
        exports = {
            group.example.case_id: export(self._folder, self._run, group.example)
            for group in changes.distinct
        }
        finds = []
        with Pool() as pool:
            judge = FindJudge(pool, self._old_versions())
            for hunted in hunts:
                run = StoredRun(hunted.folder, hunted.manifest)
                for find in judge.finds_of(hunted):
                    finds.append(find)
                    if find.standing is Standing.REGRESSION:
                        exported = export(self._folder, run, find.record, find.bug_report)
                        exports[find.record.case_id] = exported
        on_new_models = self._failures_on_new_models()
        night = Night(changes, finds, exports, self._accept, [], history_missing, on_new_models)
        recorded = self._record(regressed=night.has_a_regression and not self._accept)
        public = {name for name, entry in self._manifest.solvers.items() if entry.publishable}
        public_night = night._replace(
            changes=self._compare(public),
            finds=[find for find in finds if find.record.solver in public],
            recorded=[solver for solver in recorded if solver in public],
            failures_on_new_models=[record for record in on_new_models if record.solver in public],
        )
        return night._replace(recorded=recorded), public_night

    def _failures_on_new_models(self) -> list[Record]:
        rows = self._frame[self._frame["failed"] & (self._frame["model"] != "")]
        if self._baseline is not None:
            old_ids = as_later_releases(self._baseline, self._frame)["case_id"]
            return records_of(rows[~rows["case_id"].isin(old_ids)])
        new = []
        for record, place in zip(records_of(rows), places(rows, self._manifest), strict=True):
            reference = self._references.get(record.solver)
            if reference is None or place not in reference.verdicts:
                new.append(record)
        return new

    def _old_versions(self) -> dict[str, str]:
        if self._baseline is None:
            return {solver: reference.version for solver, reference in self._references.items()}
        baseline = as_later_releases(self._baseline, self._frame)
        pairs = baseline[["solver", "solver_version"]].drop_duplicates()
        return dict(zip(pairs["solver"], pairs["solver_version"], strict=True))

    def _compare(self, only: set[str] | None) -> Differences:
        """The changes on the solvers in `only`, or on all of them."""
        tonight = _of_solvers(self._frame, only)
        if self._baseline is not None:
            baseline = as_later_releases(_of_solvers(self._baseline, only), self._frame)
            return frame_differences(baseline, tonight, self._manifest.tolerances_for, strict=False)
        references = self._references
        if only is not None:
            references = {solver: found for solver, found in references.items() if solver in only}
        changes = against_references(tonight, self._manifest, references)
        return replace(changes, is_first=not references)

    def _record(self, *, regressed: bool) -> list[str]:
        """Only `accept` changes a verdict that is recorded. A sound night adds the new cases."""
        recorded = []
        if self._accept:
            for solver in self._manifest.skipped_solvers:
                self._own_path(solver).unlink(missing_ok=True)
        for solver in self._manifest.solvers:
            old = None if self._accept else self._references.get(solver)
            if regressed and (old or self._baseline is not None):
                continue
            new = reference_of(self._frame, self._manifest, solver)
            if old and new.verdicts.keys() <= old.verdicts.keys():
                continue
            if old:
                new = old._replace(verdicts=new.verdicts | old.verdicts)
            write_reference(self._own_path(solver), new)
            recorded.append(solver)
        return recorded


def _of_solvers(frame: pd.DataFrame, only: set[str] | None) -> pd.DataFrame:
    if only is None:
        return frame
    return frame[frame["solver"].isin(only)].reset_index(drop=True)
