"""One pass over a run's cases, in little memory: counts, thresholds and the files made of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from tolbench.analysis.thresholds import (
    Threshold,
    ThresholdFinder,
    group_key,
    is_above,
    tested_gaps,
)
from tolbench.errors import InputError
from tolbench.store.files import (
    ABOVE_BOUND,
    NOT_CORRECT,
    SUMMARY,
    THRESHOLDS,
    replacing,
    write_atomically,
)
from tolbench.store.manifest import Manifest
from tolbench.store.record import COLUMNS, Record, csv_text
from tolbench.store.stored_run import StoredRun, shortfall
from tolbench.verdicts import FAILED, NO_ANSWER, WRONG, Verdict

_GROUP_COLUMNS = ("solver", "setting", "formulation", "encoding", "probe", "model")
_ROWS_AT_ONCE = 2000


@dataclass
class Tally:
    verdicts: Counter[str] = field(default_factory=Counter)
    beyond_tolerance: int = 0
    seconds: float = 0.0
    widest_failure: Record | None = None
    """The failing case with the largest ε/τ, among those that ε protects."""

    @property
    def cases(self) -> int:
        return self.verdicts.total()

    @property
    def wrong(self) -> int:
        return sum(self.verdicts[verdict] for verdict in WRONG)

    @property
    def unanswered(self) -> int:
        return sum(self.verdicts[verdict] for verdict in NO_ANSWER)

    @property
    def largest_failing_eps_over_tau(self) -> float | None:
        return self.widest_failure.eps_over_tau if self.widest_failure else None

    def add(self, record: Record) -> None:
        self.verdicts[record.verdict] += 1
        self.seconds += record.seconds or 0.0
        if (record.violation or 0.0) > 1 or record.cause == "beyond_tolerance":
            self.beyond_tolerance += 1
        if record.verdict != "correct" and record.verdict in FAILED and record.tests_eps:
            self._offer(record)

    def merge(self, other: "Tally") -> None:
        self.verdicts += other.verdicts
        self.beyond_tolerance += other.beyond_tolerance
        self.seconds += other.seconds
        if other.widest_failure:
            self._offer(other.widest_failure)

    def _offer(self, record: Record) -> None:
        if (record.eps_over_tau or 0.0) > (self.largest_failing_eps_over_tau or 0.0):
            self.widest_failure = record


@dataclass(frozen=True)
class Digest:
    groups: dict[tuple[str, ...], Tally]
    thresholds: list[Threshold]
    example: Record | None
    """The failure that best shows the problem."""

    @property
    def cases(self) -> int:
        return sum(tally.cases for tally in self.groups.values())

    @property
    def failures_above_bound(self) -> bool:
        return any(threshold.failures_above_bound for threshold in self.thresholds)

    def by_solver(self) -> dict[str, Tally]:
        totals: dict[str, Tally] = defaultdict(Tally)
        for (solver, *_), tally in self.groups.items():
            totals[solver].merge(tally)
        return dict(totals)


def digest_of(records: Iterable[Record], manifest: Manifest) -> Digest:
    groups: dict[tuple[str, ...], Tally] = defaultdict(Tally)
    finder, example, best = ThresholdFinder(), None, (False, False, False, -1.0)
    for r in records:
        groups[r.solver, r.setting, r.formulation, r.encoding, r.probe, r.model].add(r)
        if not r.model:
            finder.add(r)
        if r.verdict != "correct" and r.verdict in FAILED:
            telling = (r.verdict == "misclassified", r.tests_eps, r.setting == "default")
            if (rank := (*telling, r.eps_over_tau or 0.0)) > best:
                example, best = r, rank
    return Digest(dict(groups), list(finder.thresholds(manifest.rules)), example)


def above_bound(run: StoredRun, digest: Digest) -> Iterator[Record]:
    """The failures that the derived bound says cannot happen within tolerance."""
    bounds = {(*t[:7], t.parameter): t.bound for t in digest.thresholds if t.failures_above_bound}
    for record in run.records() if bounds else ():
        if record.verdict in FAILED and any(
            is_above(bounds.get((*group_key(record), parameter)), gap, record.in_strip)
            for parameter, gap in zip(("eps", "delta"), tested_gaps(record), strict=True)
        ):
            yield record


def write_derived_files(folder: Path, manifest: Manifest) -> Digest:
    """Write every CSV that follows from cases.csv."""
    run = StoredRun(folder, manifest)
    with replacing(folder / NOT_CORRECT) as file:
        digest = digest_of(_copying_the_incorrect(run.records(), file), manifest)
        if manifest.complete and (missing := shortfall(manifest, digest.cases)):
            raise InputError(f"{folder} is {missing}; pass --overwrite to run it again")
    write_atomically(folder / SUMMARY, csv_text(_summary_rows(digest)))
    write_atomically(folder / THRESHOLDS, csv_text([Threshold._fields, *digest.thresholds]))
    write_records(folder / ABOVE_BOUND, above_bound(run, digest))
    return digest


def write_records(path: Path, records: Iterable[Record]) -> None:
    with replacing(path) as file:
        file.write(csv_text([COLUMNS]).encode())
        remaining = iter(records)
        while rows := list(islice(remaining, _ROWS_AT_ONCE)):
            file.write(csv_text(rows).encode())


def _copying_the_incorrect(records: Iterator[Record], file: BinaryIO) -> Iterator[Record]:
    file.write(csv_text([COLUMNS]).encode())
    while rows := list(islice(records, _ROWS_AT_ONCE)):
        file.write(csv_text([row for row in rows if row.verdict != "correct"]).encode())
        yield from rows


def _summary_rows(digest: Digest) -> Iterator[tuple[object, ...]]:
    totals = ("wrong_rate", "beyond_tolerance", "largest_failing_eps_over_tau", "seconds")
    yield (*_GROUP_COLUMNS, "cases", *Verdict, *totals)
    for key, tally in digest.groups.items():
        yield (
            *key,
            tally.cases,
            *(tally.verdicts[verdict] for verdict in Verdict),
            round(tally.wrong / tally.cases, 6),
            tally.beyond_tolerance,
            tally.largest_failing_eps_over_tau,
            round(tally.seconds, 6),
        )
