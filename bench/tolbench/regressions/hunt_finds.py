"""Is a hunt's find a regression? It is solved again on the release that made the reference."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.hunting.bug_report import read_planted
from tolbench.hunting.hunt import HuntResult
from tolbench.hunting.reduction.cures import OTHER_SEEDS
from tolbench.hunting.reduction.trials import Trials
from tolbench.partition.case import build
from tolbench.results.case_rows import record_in_worker
from tolbench.results.record import Record
from tolbench.results.stored_run import StoredRun
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.releases import release_with
from tolbench.sweep.rerun import stored_case
from tolbench.verdicts import FAILED
from tolbench_solvers import Setting, SettingError, Unsupported

_IsRight = Callable[[SolverInfo, Setting], bool]


class Standing(StrEnum):
    REGRESSION = "regression"
    ALREADY_THERE = "already_there"
    CHANCE = "chance"
    NOT_COMPARED = "not_compared"


class NightFind(NamedTuple):
    """One distinct find of a night's hunts. Only the `standing` "regression" fails the night."""

    record: Record
    standing: Standing
    old_version: str
    """The version that made the reference; empty without one."""
    bug_report: str = ""
    """For a find in a generated model, its folder within the hunt's."""
    reason: str = ""
    """Why it was not compared."""


class FindJudge:
    def __init__(self, pool: Pool, old_versions: Mapping[str, str]) -> None:
        """`old_versions` are those of the references, by solver."""
        self._pool = pool
        self._old_versions = old_versions
        self._releases: dict[tuple[str, str], SolverInfo] = {}

    def finds_of(self, hunted: HuntResult) -> Iterator[NightFind]:
        findings = hunted.manifest.hunt.findings if hunted.manifest.hunt else []
        for finding, record in zip(findings, hunted.records, strict=True):
            old_version = self._old_versions.get(record.solver, "")
            find = NightFind(record, Standing.NOT_COMPARED, old_version, finding.folder)
            try:
                yield find._replace(standing=self._standing(hunted, find))
            except Unsupported as reason:
                yield find._replace(reason=str(reason))

    def _standing(self, hunted: HuntResult, find: NightFind) -> Standing:
        """Raises `Unsupported` with the reason that it cannot be compared."""
        record = find.record
        if not find.old_version:
            raise Unsupported("there is no reference")
        if find.old_version == record.solver_version:
            return Standing.ALREADY_THERE
        setting = hunted.manifest.settings[record.setting]
        old = self._release(record.solver, find.old_version, setting)
        is_right = self._test_of(hunted, find)
        if not is_right(old, setting):
            return Standing.ALREADY_THERE
        (new,) = find_solvers(self._pool, [record.solver], [setting])
        # What another seed flips, on either release, says nothing about the upgrade.
        for seed in OTHER_SEEDS:
            seeded = replace(setting, seed=seed)
            try:
                if not is_right(old, seeded):
                    return Standing.ALREADY_THERE
                if is_right(new, seeded):
                    return Standing.CHANCE
            except (Unsupported, SettingError):
                break  # The solver has no seed.
        return Standing.REGRESSION

    def _release(self, solver: str, version: str, setting: Setting) -> SolverInfo:
        """Installing it can take long and fail, so that is tried once."""
        if (name := release_with(solver, version)) is None:
            raise Unsupported(f"no package is known to hold version {version}")
        if (name, setting.name) not in self._releases:
            try:
                (info,) = find_solvers(self._pool, [name], [setting])
            except InputError as error:
                info = SolverInfo(name, str(error))
            if not info.unavailable and info.version != version:
                info = SolverInfo(name, f"{name} is version {info.version}, not {version}")
            self._releases[name, setting.name] = info
        info = self._releases[name, setting.name]
        info.tolerances_under(setting)  # It raises `Unsupported` if the release cannot run.
        return info

    def _test_of(self, hunted: HuntResult, find: NightFind) -> _IsRight:
        if find.bug_report:
            planted = read_planted(hunted.folder / find.bug_report)
            return lambda info, setting: Trials(self._pool, info, setting).is_right(planted)
        case = build(stored_case(StoredRun(hunted.folder, hunted.manifest), find.record))

        def is_right(info: SolverInfo, setting: Setting) -> bool:
            record, _ = record_in_worker(self._pool, info, setting, case)
            return record.verdict not in FAILED

        return is_right
