"""What changed between two runs, and whether any of it is a regression."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tolbench.errors import InputError, known_name
from tolbench.partition.split import Domain, Equal, Split
from tolbench.results.failure_groups import FailureGroup, group_failures
from tolbench.results.files import CASES, MANIFEST
from tolbench.results.frame import GROUP, SPLIT, load_frame, records_of, row_hashes
from tolbench.results.reader import read_records
from tolbench.results.record import Record, split_of
from tolbench.results.stored_run import StoredRun, shortfall
from tolbench.runtime.releases import family
from tolbench.verdicts import NO_ANSWER, Verdict

NOISE_FRACTION = 0.5
"""A new failure is noise up to this fraction of the largest gap with an old wrong answer."""
EXAMPLES = 20
_ALIKE = ("solver", "verdict", "cause", "encoding", "model")


class Changes(NamedTuple):
    """How many cases changed in one way, and the widest of them as they failed."""

    cases: int
    examples: list[Record]


class MovedThreshold(NamedTuple):
    solver: str
    setting: str
    formulation: str
    encoding: str
    domain: Domain
    parameter: str
    old: float | None
    new: float | None
    breakpoints: tuple[float, ...] = ()
    equal: str = Equal.OWN.value
    integer: bool = False

    @property
    def split(self) -> Split:
        return Split(
            self.domain.lower, self.breakpoints, self.domain.upper, self.equal, self.integer
        )


class Regression(Enum):
    NEW_FAILURES = auto()
    NOTHING_SHARED = auto()
    SOLVER_VANISHED = auto()
    COVERAGE_LOST = auto()
    UNFINISHED = auto()


@dataclass(frozen=True)
class Differences:
    """`new_failures` are the ones that count; in strict mode that is all, and `noise` is empty."""

    strict: bool
    shared: int
    added: int
    new_failures: Changes
    noise: Changes
    fixed: Changes
    otherwise_changed: int
    moved: list[MovedThreshold]
    versions: dict[str, tuple[str, str]]
    lost: dict[str, int]
    """Per solver, the old cases that the new run lacks or left undecided."""
    vanished: list[str]
    old_shortfall: str
    new_shortfall: str
    distinct: list[FailureGroup] = field(default_factory=list)
    """The new failures, grouped."""
    is_first: bool = False
    """Whether there was nothing yet to compare with."""

    @property
    def regressions(self) -> list[Regression]:
        found = {
            Regression.NEW_FAILURES: self.new_failures.cases,
            Regression.NOTHING_SHARED: not self.shared and not self.is_first,
            Regression.SOLVER_VANISHED: self.shared and self.vanished,
            Regression.COVERAGE_LOST: self.shared
            and not self.vanished
            and self.strict
            and self.lost,
            Regression.UNFINISHED: self.new_shortfall,
        }
        return [regression for regression, applies in found.items() if applies]

    @property
    def regressed(self) -> bool:
        return bool(self.regressions)


def differences(
    old: Path, new: Path, strict: bool, releases: tuple[str, str] | None = None
) -> Differences:
    """Join two results folders, or two cases.csv files, by case id."""
    (before, old_shortfall), (after, new_shortfall) = load_run(old), load_run(new)
    if releases:
        before, after = _only(before, releases[0], old), _only(after, releases[1], new)
    found = frame_differences(as_later_releases(before, after), after, strict)
    return replace(found, old_shortfall=old_shortfall, new_shortfall=new_shortfall)


def frame_differences(before: pd.DataFrame, after: pd.DataFrame, strict: bool) -> Differences:
    position = pd.Index(after["case_id"]).get_indexer(pd.Index(before["case_id"]))
    kept = position >= 0
    zone = _known_zone(before)[kept].reset_index(drop=True)
    lost_solvers = before["solver"][~kept].astype(str)
    old_solvers = list(map(str, before["solver"].unique()))
    before = before[kept].reset_index(drop=True)
    added, after = len(after) - len(before), after.iloc[position[kept]].reset_index(drop=True)

    changed = before["verdict"].astype(object) != after["verdict"].astype(object)
    undecided = changed & (after["verdict"] == Verdict.UNDECIDED)
    died = changed & after["verdict"].isin(NO_ANSWER)
    newly_failed = (after["failed"] & ~before["failed"]) | died
    noise = newly_failed & ~died & (before["margin"] <= NOISE_FRACTION * zone) & (not strict)
    fixed = before["failed"] & ~after["failed"] & ~undecided
    lost = pd.concat([lost_solvers, after["solver"][undecided].astype(str)]).value_counts()
    return Differences(
        strict=strict,
        shared=len(before),
        added=added,
        new_failures=_changes(after[newly_failed & ~noise]),
        noise=_changes(after[noise]),
        fixed=_changes(before[fixed]),
        otherwise_changed=int((changed & ~newly_failed & ~fixed & ~undecided).sum()),
        moved=_moved_thresholds(before, after["failed"]),
        versions=_changed_versions(before, after),
        lost={str(solver): int(count) for solver, count in lost.items()},
        vanished=[name for name in old_solvers if not (before["solver"] == name).any()],
        old_shortfall="",
        new_shortfall="",
        distinct=group_failures(after[newly_failed & ~noise], _ALIKE),
    )


def load_run(path: Path) -> tuple[pd.DataFrame, str]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    cases = path / CASES if path.is_dir() else path
    if cases.name != CASES or not (cases.parent / MANIFEST).exists():
        return load_frame(read_records(cases), cases), ""
    run = StoredRun.open(cases.parent)
    frame = load_frame(run.records(), cases)
    return frame, shortfall(run.manifest, len(frame))


def _only(frame: pd.DataFrame, solver: str, source: Path) -> pd.DataFrame:
    name = known_name(f"solver in {source}:", solver, map(str, frame["solver"].unique()))
    return frame[frame["solver"] == name].reset_index(drop=True)


def as_later_releases(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Renames a solver that the new run has in one other release, so that their cases join."""
    old, new = (set(map(str, frame["solver"].unique())) for frame in (before, after))
    for name in sorted(old - new):
        gone, come = (
            [n for n in side if family(n) == family(name)] for side in (old - new, new - old)
        )
        if len(gone) == len(come) == 1:
            mine, suffix = before["solver"] == name, come[0].removeprefix(family(name))
            ids = before["case_id"].str.partition("@")[0] + suffix
            solvers = before["solver"].astype(object).mask(mine, come[0]).astype("category")
            before = before.assign(case_id=before["case_id"].mask(mine, ids), solver=solvers)
    return before


def _known_zone(before: pd.DataFrame) -> "pd.Series[float]":
    """For each case, the largest gap at which a case like it got a wrong answer."""
    alike = row_hashes(before[[*GROUP, "tests_delta", "in_strip"]])
    return before["margin"].where(before["wrong"]).groupby(alike).transform("max")


def _changes(rows: pd.DataFrame) -> Changes:
    width = (rows["margin"] / rows["feas_tol"]).fillna(float("inf"))
    return Changes(len(rows), records_of(rows.loc[width.nlargest(EXAMPLES).index]))


def _moved_thresholds(before: pd.DataFrame, failed: "pd.Series[bool]") -> list[MovedThreshold]:
    """Both sides use the old file's numbers, since a spreadsheet may have rounded either."""
    moved = []
    eligible = ~before["in_strip"] & (before["model"] == "")
    for parameter, applies in (("eps", ~before["tests_delta"]), ("delta", before["delta"].notna())):
        gaps = before[parameter]
        sides = before[GROUP].assign(old=gaps * before["failed"], new=gaps * failed)
        largest = sides[eligible & applies].groupby(GROUP, observed=True).max().reset_index()
        for row in largest[largest["old"] != largest["new"]].to_dict("records"):
            split = split_of(tuple(row[name] for name in SPLIT))
            moved.append(
                MovedThreshold(
                    solver=row["solver"],
                    setting=row["setting"],
                    formulation=row["formulation"],
                    encoding=row["encoding"],
                    domain=Domain(row["lower"], row["at"], row["upper"]),
                    parameter=parameter,
                    old=row["old"] or None,
                    new=row["new"] or None,
                    breakpoints=split.breakpoints,
                    equal=split.equal,
                    integer=split.integer,
                )
            )
    return sorted(moved, key=lambda move: -(move.new or 0.0) / (move.old or 1e-300))


def _changed_versions(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, tuple[str, str]]:
    sides = {"name": before["solver"], "old": before["solver_version"]}
    triples = pd.DataFrame({**sides, "new": after["solver_version"]}).drop_duplicates()
    return {name: (old, new) for name, old, new in triples.itertuples(index=False) if old != new}
