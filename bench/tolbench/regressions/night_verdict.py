"""Whether a night regressed, its reproducers, and what it adds to the references."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tolbench import defaults
from tolbench.errors import InputError
from tolbench.regressions.differences import (
    Differences,
    as_later_releases,
    frame_differences,
    load_run,
)
from tolbench.regressions.night import Night
from tolbench.regressions.reference import (
    SUFFIX,
    Reference,
    against_references,
    read_reference,
    reference_of,
    reference_path,
    write_reference,
)
from tolbench.results.files import CASES
from tolbench.results.frame import load_frame
from tolbench.results.record import Record
from tolbench.results.stored_run import StoredRun
from tolbench.runtime.releases import family
from tolbench.sweep.reproduce import reproduce_record

REPRODUCERS = {True: "regressions", False: "regressions-private"}
"""By whether the solver's results may be published."""


class NightJudge:
    def __init__(
        self, folder: Path, shared: Path, baseline: str | Path | None, accept: bool
    ) -> None:
        self._folder, self._accept, self._run = folder, accept, StoredRun.open(folder / "sweep")
        self._manifest = self._run.manifest
        self._frame = load_frame(self._run.records(), self._run.folder / CASES)
        # A default solver that no longer starts has lost its cases.
        names = [*self._manifest.solvers, *self._manifest.skipped_solvers]
        self._references = {
            name: found for name in names if (found := self._reference(name, shared))
        }
        self._baseline = None if baseline is None else load_run(Path(baseline))[0]
        if baseline is None and not self._references and Path(defaults.BASELINE, CASES).exists():
            # Before there is a reference, the usual baseline still guards the cases that it has.
            usual = load_run(Path(defaults.BASELINE))[0]
            usual = usual[usual["case_id"].isin(self._frame["case_id"])].reset_index(drop=True)
            self._baseline = usual if len(usual) else None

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
        for place in own if solver in self._manifest.solvers else ():
            others = [
                path
                for path in place.parent.glob(f"*{SUFFIX}")
                if family(name := path.name.removesuffix(SUFFIX)) == family(solver)
                and name not in self._manifest.solvers
            ]
            yield from sorted(others, key=lambda path: -path.stat().st_mtime)

    def nights(self, history_missing: bool) -> tuple[Night, Night]:
        """In full, and as it may be published."""
        changes = self._compare(None)
        regressed = changes.regressed and not self._accept
        reproducers = {
            group.example.case_id: self._reproduce(group.example) for group in changes.distinct
        }
        recorded = self._record(regressed)
        night = Night(changes, self._accept, recorded, reproducers, history_missing)
        public = {name for name, entry in self._manifest.solvers.items() if entry.publishable}
        recorded = [solver for solver in recorded if solver in public]
        return night, night._replace(changes=self._compare(public), recorded=recorded)

    def _compare(self, only: set[str] | None) -> Differences:
        def kept(frame: pd.DataFrame) -> pd.DataFrame:
            return (
                frame if only is None else frame[frame["solver"].isin(only)].reset_index(drop=True)
            )

        if self._baseline is not None:
            return frame_differences(
                as_later_releases(kept(self._baseline), self._frame),
                kept(self._frame),
                strict=False,
            )
        references = {s: r for s, r in self._references.items() if only is None or s in only}
        changes = against_references(kept(self._frame), self._manifest, references)
        return replace(changes, is_first=not references)

    def _reproduce(self, record: Record) -> str:
        place = Path(REPRODUCERS[self._manifest.solvers[record.solver].publishable], record.case_id)
        try:
            reproduce_record(self._run, record, self._folder / place)
        except InputError as error:
            return f"none, since {error}"
        return place.as_posix()

    def _record(self, regressed: bool) -> list[str]:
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
            write_reference(
                self._own_path(solver),
                old._replace(verdicts=new.verdicts | old.verdicts) if old else new,
            )
            recorded.append(solver)
        return recorded
