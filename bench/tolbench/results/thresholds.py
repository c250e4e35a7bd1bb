"""Where failure stops along a ladder, beside the derived bound."""

from array import array
from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.partition.bound import derived_bound
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.probes import is_probe
from tolbench.partition.split import Split
from tolbench.results.record import Record, breakpoints_cell, split_of
from tolbench.verdicts import FAILED, Verdict
from tolbench_solvers import Tolerances

TolerancesOf = Callable[[str, str], Tolerances | None]

_STRIP_FACTOR = 2
"""A strip's target is only half a gap from its lure, so the gap must be twice the bound."""
_LARGEST_SET = 10_000
"""From this many gaps, a ladder is searched as an array. A set takes eight times the memory."""

_cached_bound = lru_cache(maxsize=4096)(derived_bound)


class GroupKey(NamedTuple):
    """The cases that lie on one ladder."""

    solver: str
    setting: str
    formulation: str
    encoding: str
    split: Split
    at: float
    surroundings: str

    @classmethod
    def of(cls, row: "Record | Threshold") -> "GroupKey":
        return cls(
            row.solver,
            row.setting,
            row.formulation,
            row.encoding,
            row.split,
            row.at or 0.0,
            row.surroundings,
        )


class Note(StrEnum):
    """Why a ladder does not bracket its threshold, as thresholds.csv stores it."""

    NONE = ""
    CLOSED = "closed has no gap: x = a may trigger any consequence"
    INTEGER = "an integer x has one gap, its step of 1"
    ONLY_STRIPS = "not bracketed: only strips were tested"
    NOTHING_FAILED = "not bracketed: nothing failed, so any threshold is below the ladder"
    WIDEST_FAILED = (
        "not bracketed: the widest gap tested failed, so the threshold is above the ladder"
    )


class Threshold(NamedTuple):
    """One row of thresholds.csv. Its gaps are values of `parameter`, which is eps or delta."""

    solver: str
    setting: str
    formulation: str
    encoding: str
    lower: float
    at: float
    upper: float
    parameter: str
    feas_tol: float
    cases: int
    failures: int
    smallest_tested: float | None
    largest_tested: float | None
    largest_failing: float | None
    largest_misclassified: float | None
    passes_from: float | None
    monotone: bool
    bracketed: bool
    bound: float | None
    failures_above_bound: int
    largest_strip_accepted: float | None
    note: Note
    breakpoints: str
    equal: str
    integer: int
    surroundings: str = ""
    """A probe with surroundings has a ladder of its own. The other probes share one."""

    @property
    def split(self) -> Split:
        cells = (self.lower, self.at, self.upper, self.breakpoints, self.equal, self.integer)
        return split_of(cells)


class _Ladder:
    """Gaps are kept as packed doubles, so that a million cases take a few megabytes."""

    __slots__ = ("ambiguous", "cases", "failing", "misclassified", "passing", "strip", "strips")

    def __init__(self) -> None:
        self.cases = 0
        self.passing = array("d")
        self.failing = array("d")
        # Failures with the target in a strip are kept apart from the others.
        self.strips = array("d")
        # These two are the largest gaps with a misclassification, and with a strip accepted.
        self.misclassified = 0.0
        self.strip = 0.0
        self.ambiguous = False

    def add(self, gap: float, verdict: str, in_strip: bool) -> None:
        self.cases += 1
        if in_strip:
            if verdict in FAILED:
                self.strips.append(gap)
            if verdict == Verdict.FALSE_FEASIBLE:
                self.strip = max(self.strip, gap)
        elif verdict in FAILED:
            self.failing.append(gap)
            if gap > self.misclassified and verdict == Verdict.MISCLASSIFIED:
                self.misclassified = gap
        elif verdict != Verdict.CORRECT:
            self.ambiguous = True
        elif not self.passing or self.passing[-1] != gap:
            self.passing.append(gap)


class _Group:
    __slots__ = ("delta", "eps", "probes", "tau", "widest_eps")

    def __init__(self, tau: float) -> None:
        self.tau = tau
        self.widest_eps = 0.0
        self.eps = _Ladder()
        self.delta = _Ladder()
        self.probes: set[str] = set()


def tested_gaps(record: Record) -> tuple[float | None, float | None]:
    """The ε and the δ that a case is evidence about. In `band`, only x = a speaks of ε."""
    eps = None if record.tests_delta else record.eps
    return eps, record.delta


def is_above(bound: float | None, gap: float | None, in_strip: bool) -> bool:
    """Whether the gap is so wide that tolerance cannot explain a failure at it."""
    if bound is None or gap is None:
        return False
    if in_strip:
        return gap >= bound * _STRIP_FACTOR
    return gap >= bound


class ThresholdFinder:
    def __init__(self) -> None:
        self._groups: dict[GroupKey, _Group] = {}

    def add(self, record: Record) -> None:
        key = GroupKey.of(record)
        group = self._groups.get(key)
        if group is None:
            group = self._groups[key] = _Group(record.feas_tol)
        group.probes.add(record.probe)
        eps, delta = tested_gaps(record)
        if eps:
            group.eps.add(eps, record.verdict, not record.expected)
        if delta:
            group.delta.add(delta, record.verdict, not record.expected)
            group.widest_eps = max(group.widest_eps, record.eps or 0.0)

    def thresholds(self, tolerances: TolerancesOf) -> Iterator[Threshold]:
        for key, group in self._groups.items():
            for parameter, ladder in (("eps", group.eps), ("delta", group.delta)):
                if ladder.cases:
                    band_eps = group.widest_eps if parameter == "delta" else None
                    bound = bound_of(
                        key, tolerances(key.solver, key.setting), group.probes, band_eps
                    )
                    yield _threshold(key, ladder, parameter=parameter, tau=group.tau, bound=bound)


def bound_of(
    key: GroupKey, tolerances: Tolerances | None, probes: set[str], band_eps: float | None
) -> float | None:
    if tolerances is None or key.formulation == "closed" or key.encoding not in ENCODINGS:
        return None
    try:
        key.split.validated()
    except InputError:
        return None  # A spreadsheet has rounded the bounds together.
    known_probes = frozenset(filter(is_probe, probes))
    return _cached_bound(key.encoding, key.split, tolerances, known_probes, band_eps=band_eps)


def _threshold(
    key: GroupKey, ladder: _Ladder, *, parameter: str, tau: float, bound: float | None
) -> Threshold:
    tested = ladder.passing + ladder.failing
    largest_failing = max(ladder.failing, default=None)
    cleared = (gap for gap in ladder.passing if gap > (largest_failing or 0.0))
    passes_from = None if ladder.ambiguous else min(cleared, default=None)
    above = sum(is_above(bound, gap, in_strip=False) for gap in ladder.failing)
    above += sum(is_above(bound, gap, in_strip=True) for gap in ladder.strips)
    if key.formulation == "closed":
        note = Note.CLOSED
    elif key.split.integer:
        note = Note.INTEGER
    elif not tested:
        note = Note.ONLY_STRIPS
    elif largest_failing is None:
        note = Note.NOTHING_FAILED
    elif passes_from is None:
        note = Note.WIDEST_FAILED
    else:
        note = Note.NONE
    return Threshold(
        solver=key.solver,
        setting=key.setting,
        formulation=key.formulation,
        encoding=key.encoding,
        lower=key.split.lower,
        at=key.at,
        upper=key.split.upper,
        parameter=parameter,
        feas_tol=tau,
        cases=ladder.cases,
        failures=len(ladder.failing),
        smallest_tested=min(tested, default=None),
        largest_tested=max(tested, default=None),
        largest_failing=largest_failing,
        largest_misclassified=ladder.misclassified or None,
        passes_from=passes_from,
        monotone=_is_monotone(ladder, largest_failing or 0.0),
        bracketed=not note,
        bound=bound,
        failures_above_bound=above,
        largest_strip_accepted=ladder.strip or None,
        note=note,
        breakpoints=breakpoints_cell(key.split),
        equal=key.split.equal,
        integer=int(key.split.integer),
        surroundings=key.surroundings,
    )


def _is_monotone(ladder: _Ladder, largest_failing: float) -> bool:
    """Whether something failed at every gap up to the largest that failed."""
    below = array("d", (gap for gap in ladder.passing if gap < largest_failing))
    if len(ladder.failing) < _LARGEST_SET:
        return set(ladder.failing).issuperset(below)
    import numpy

    return bool(numpy.isin(below, ladder.failing).all())
