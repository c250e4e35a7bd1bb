"""The live check behind `advise`. It runs in a worker, on one solver under one setting."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from tolbench.exact.rationals import round_up, tidy
from tolbench.partition.bound import derived_bound, needed_by_breakpoint
from tolbench.partition.case import Case, build
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.probes import PROBES
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.split import Split
from tolbench.partition.targets import Spot, spot
from tolbench.results.case_rows import RowMaker
from tolbench.results.record import Record
from tolbench.runtime.discovery import opened
from tolbench.runtime.progress_file import ProgressFile
from tolbench.verdicts import Verdict
from tolbench_solvers import Setting, Solver, Tolerances

RESOLUTION = 1.09
"""The fine ladder's ratio: with rungs rounded to four digits, neighbours are within 10%."""
_ABOVE_THE_BOUND = (100, 10, 2, 1)
_MOST_FINE_RUNGS = 24
_LOWEST_OVER_TAU = 1e-3

_MOST_SEARCHED = 2

# The targets at the edges of the strips. Each is lured to the interval across its strip.
_EDGES = {"gap": ("at", "below", "above"), "band": ("band-low", "band-high", "below", "above")}
_BOUNDS = ("lower", "upper")


@dataclass(frozen=True)
class Question:
    """The gap in question is ε for `gap`, and δ for `band`, whose ε is `band_eps` or else 2δ."""

    split: Split
    formulation: str
    encoding: str
    probes: tuple[str, ...]
    band_eps: float | None = None
    untested: tuple[str, ...] = ()
    """Probes that count for the bound, but that the solver crashes or hangs on."""

    def widths(self, gap: float) -> tuple[float, float | None]:
        if self.split.integer:
            return max(gap, INTEGER_STEP), None
        if self.formulation != "band":
            return gap, None
        return self.band_eps if self.band_eps and self.band_eps > gap else 2 * gap, gap

    def fits(self, gap: float) -> bool:
        return self.widths(gap)[0] <= self.split.room

    def most_exposed(self, tolerances: Tolerances) -> tuple[float, ...]:
        """The breakpoints at which tolerance reaches furthest, where the search looks."""
        needed = needed_by_breakpoint(
            self.encoding, self.split, tolerances, self.probes, gap=tolerances.row
        )
        return tuple(sorted(needed, key=lambda at: -needed[at])[:_MOST_SEARCHED])

    def bound(self, tolerances: Tolerances) -> float:
        gap = derived_bound(self.encoding, self.split, tolerances, self.probes)
        if self.formulation == "band" and self.fits(gap):
            widest = max(self.band_eps or 0.0, 2.5 * gap)
            return derived_bound(self.encoding, self.split, tolerances, self.probes, widest)
        return gap


class Found(NamedTuple):
    """The failure at the widest gap that failed, and how many cases were solved to find it."""

    failure: Record | None
    cases: int


def check_gap(
    solver: str,
    setting: Setting,
    question: Question,
    gap: float,
    everywhere: bool = True,
    progress: Path | None = None,
) -> Found:
    """Test one gap at both bounds and at every breakpoint, or only at the most exposed."""
    with opened(solver, setting) as handle, _opened(progress) as place:
        prober = _Prober(solver, handle, question, place, everywhere, _BOUNDS)
        return Found(prober.failure_at(gap), prober.cases)


def find_threshold(
    solver: str, setting: Setting, question: Question, bound: float, progress: Path | None = None
) -> Found:
    """Walk down from above the bound. Failure is not monotone, so no pass ends the search."""
    with opened(solver, setting) as handle, _opened(progress) as place:
        prober = _Prober(solver, handle, question, place)
        if question.split.integer:
            return Found(prober.failure_at(INTEGER_STEP), prober.cases)
        widest = question.split.room / (2 if question.formulation == "band" else 1)
        lowest = _LOWEST_OVER_TAU * handle.tolerances().row
        failure = prober.first_failure(_coarse(min(bound, widest), lowest))
        if failure is None:
            return Found(None, prober.cases)
        while True:
            start = failure.gap
            rungs = [tidy(start * RESOLUTION**step, 4) for step in range(1, _MOST_FINE_RUNGS)]
            # Below the bound its own rung has passed; above it, there is no such backstop.
            rungs = [gap for gap in rungs if gap < bound] if start < bound else rungs[:8]
            if (wider := prober.first_failure(reversed(rungs))) is None:
                return Found(failure, prober.cases)
            failure = wider


def _opened(path: Path | None) -> AbstractContextManager[ProgressFile | None]:
    return ProgressFile(path) if path else nullcontext()


def probe_at(position: int) -> str | None:
    """The probe that a worker was on, from the position in its progress file."""
    return list(PROBES)[position % len(PROBES)] if position >= 0 else None


def margin_over(failure: Record) -> float:
    """The gap to advise when a solver has failed at or above its bound."""
    return round_up(2 * failure.gap, 2)


def _coarse(top: float, lowest: float) -> Iterator[float]:
    yield from (top * multiple for multiple in _ABOVE_THE_BOUND)
    gap = top / 2
    while gap >= lowest:
        yield tidy(gap, 4)
        gap /= 1.5 if gap > top / 8 else 4


class _Prober:
    def __init__(
        self,
        solver: str,
        handle: Solver,
        question: Question,
        progress: ProgressFile | None,
        everywhere: bool = False,
        more: tuple[str, ...] = (),
    ) -> None:
        self._handle, self._question, self._progress = handle, question, progress
        split = question.split
        points = split.breakpoints if everywhere else question.most_exposed(handle.tolerances())
        self._spots = [(n, spot(split, a, n)) for a in points for n in _EDGES[question.formulation]]
        self._spots += [(n, spot(split, a, n)) for a in split.breakpoints for n in more]
        self._rows = RowMaker(solver, "", handle.setting, handle.tolerances())
        self._passed: set[float] = set()
        self.cases = 0

    def first_failure(self, gaps: Iterator[float]) -> Record | None:
        return next(filter(None, map(self.failure_at, gaps)), None)

    def failure_at(self, gap: float) -> Record | None:
        q = self._question
        if gap in self._passed or not q.fits(gap):
            return None
        eps, delta = q.widths(gap)
        # `pulled` fails most often, so it goes first and saves the rest.
        probes = sorted(
            (p for p in q.probes if p not in q.untested), key=lambda p: PROBES[p].forces
        )
        for probe, (name, where) in product(probes, self._spots):
            x = position(q.formulation, q.split, where, eps=eps, delta=delta)
            if isinstance(x, Skip) or probe_skip(probe, where.target, gap):
                continue
            for lure in _across_a_strip(q.split, name, where):
                case = Case(
                    q.formulation, q.encoding, probe, q.split, where.at, eps, delta, name, x, lure
                )
                case_model = build(case)
                if self._progress:
                    self._progress.position = self.cases * len(PROBES) + list(PROBES).index(probe)
                record = self._rows.for_case(case_model, self._handle.solve(case_model.model))
                self.cases += 1
                if record.verdict != Verdict.CORRECT:
                    return record
        self._passed.add(gap)
        return None


def _across_a_strip(split: Split, name: str, where: Spot) -> list[int]:
    """The lures that are one strip away from a target at that strip's edge."""
    home, side, around = where.home or 0, where.target.side, split.around(where.at)
    if where.target.in_band:
        return [home + side]
    if home == around.at and side and name not in _BOUNDS:
        return []  # `at` or the band's end is nearer to the strip.
    return [lure for lure in where.lures if abs(lure - home) == 1]
