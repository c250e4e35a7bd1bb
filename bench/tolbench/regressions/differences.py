"""What changed between two runs, and whether any of it is a regression."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

import pandas as pd

from tolbench.partition.split import Domain, Equal, Split
from tolbench.regressions.chance import by_chance, failing_zone
from tolbench.results.failure_groups import FailureGroup, group_failures
from tolbench.results.frame import GROUP, SPLIT, margin_over_tau, records_of
from tolbench.results.record import Record, split_of
from tolbench.results.thresholds import TolerancesOf
from tolbench.verdicts import NO_ANSWER, Verdict

EXAMPLES = 20
_TINY_GAP = 1e-300
"""Stands in for the threshold where nothing failed, so that a first failure is the largest move."""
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
    surroundings: str = ""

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
    """`new_failures` are the ones that count; in strict mode that is all, and `noise` is empty.

    `noise` are the new failures that chance decides.
    """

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
    real_fixes: Changes = field(default_factory=lambda: Changes(0, []))
    """Those of `fixed` that are not chance."""
    has_old_answers: bool = True
    """False against a reference, which keeps the old verdicts but not the answers."""

    @property
    def regressions(self) -> list[Regression]:
        found = []
        if self.new_failures.cases:
            found.append(Regression.NEW_FAILURES)
        if not self.shared:
            if not self.is_first:
                found.append(Regression.NOTHING_SHARED)
        elif self.vanished:
            found.append(Regression.SOLVER_VANISHED)
        elif self.strict and self.lost:
            found.append(Regression.COVERAGE_LOST)
        if self.new_shortfall:
            found.append(Regression.UNFINISHED)
        return found

    @property
    def regressed(self) -> bool:
        return bool(self.regressions)


def frame_differences(
    old: pd.DataFrame, new: pd.DataFrame, stated: TolerancesOf, *, strict: bool
) -> Differences:
    """Join two runs by case id. `stated` gives the tolerances of the new run."""
    position_in_new = pd.Index(new["case_id"]).get_indexer(pd.Index(old["case_id"]))
    is_shared = position_in_new >= 0
    # These two hold the shared cases, row for row.
    before = old[is_shared].reset_index(drop=True)
    after = new.iloc[position_in_new[is_shared]].reset_index(drop=True)

    changed = before["verdict"].astype(object) != after["verdict"].astype(object)
    undecided = changed & (after["verdict"] == Verdict.UNDECIDED)
    unanswered = changed & after["verdict"].isin(NO_ANSWER)
    newly_failed = (after["failed"] & ~before["failed"]) | unanswered
    fixed = before["failed"] & ~after["failed"] & ~undecided
    noise = fixed_by_chance = pd.Series(False, index=before.index)
    if not strict:
        old_zone = failing_zone(old)[is_shared].reset_index(drop=True)
        noise = by_chance(before, newly_failed & ~unanswered, old_zone, stated)
        new_zone = failing_zone(new).iloc[position_in_new[is_shared]].reset_index(drop=True)
        fixed_by_chance = by_chance(after, fixed & before["wrong"], new_zone, stated)
    new_failures = after[newly_failed & ~noise]

    lost = pd.concat(
        [old["solver"][~is_shared].astype(str), after["solver"][undecided].astype(str)]
    )
    old_solvers = map(str, old["solver"].unique())
    return Differences(
        strict=strict,
        shared=len(before),
        added=len(new) - len(before),
        new_failures=_changes(new_failures),
        noise=_changes(after[noise]),
        fixed=_changes(before[fixed]),
        otherwise_changed=int((changed & ~newly_failed & ~fixed & ~undecided).sum()),
        moved=_moved_thresholds(before, after["failed"]),
        versions=_changed_versions(before, after),
        lost={str(solver): int(count) for solver, count in lost.value_counts().items()},
        vanished=[name for name in old_solvers if not (before["solver"] == name).any()],
        old_shortfall="",
        new_shortfall="",
        distinct=group_failures(new_failures, _ALIKE),
        real_fixes=_changes(before[fixed & ~fixed_by_chance]),
    )


def _changes(rows: pd.DataFrame) -> Changes:
    widest = margin_over_tau(rows).nlargest(EXAMPLES).index
    return Changes(len(rows), records_of(rows.loc[widest]))


def _moved_thresholds(before: pd.DataFrame, failed: "pd.Series[bool]") -> list[MovedThreshold]:
    """Both sides use the old file's numbers, since a spreadsheet may have rounded either."""
    moved = []
    eligible = ~before["in_strip"] & (before["model"] == "")
    evidence = {"eps": ~before["tests_delta"], "delta": before["delta"].notna()}
    for parameter, is_evidence in evidence.items():
        gaps = before[parameter]
        failing_gaps = before[GROUP].assign(
            old=gaps.where(before["failed"], 0.0), new=gaps.where(failed, 0.0)
        )
        ladders = failing_gaps[eligible & is_evidence].groupby(GROUP, observed=True)
        largest = ladders.max().reset_index()
        for row in largest[largest["old"] != largest["new"]].to_dict("records"):
            moved.append(_moved_threshold(row, parameter))
    return sorted(moved, key=_growth, reverse=True)


def _moved_threshold(row: Mapping[Hashable, Any], parameter: str) -> MovedThreshold:
    split = split_of(tuple(row[name] for name in SPLIT))
    return MovedThreshold(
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
        surroundings=row["surroundings"],
    )


def _growth(move: MovedThreshold) -> float:
    return (move.new or 0.0) / (move.old or _TINY_GAP)


def _changed_versions(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, tuple[str, str]]:
    versions = pd.DataFrame(
        {"name": before["solver"], "old": before["solver_version"], "new": after["solver_version"]}
    )
    triples = versions.drop_duplicates().itertuples(index=False)
    return {name: (old, new) for name, old, new in triples if old != new}
