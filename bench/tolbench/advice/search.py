"""The live check behind `advise`. It runs in a worker, on one solver under one setting."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import product
from pathlib import Path
from typing import NamedTuple

from tolbench.advice.question import Question
from tolbench.exact.rationals import round_up, tidy
from tolbench.partition.case import Case, build
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.probes import probe_named
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.split import Split
from tolbench.partition.targets import Spot, spot
from tolbench.results.case_rows import RowMaker
from tolbench.results.record import Record
from tolbench.runtime.discovery import opened
from tolbench.runtime.progress_file import ProgressFile
from tolbench.verdicts import Verdict
from tolbench_solvers import Setting, Solver

RESOLUTION = 1.09
"""The fine ladder's ratio: with rungs rounded to four digits, neighbours are within 10%."""
_ABOVE_THE_BOUND = (100, 10, 2, 1)
"""The multiples of the bound that are tested first, in case the solver exceeds its tolerances."""
_FINE_RUNGS = 23
"""They span a factor of 7, which covers the coarse ladder's widest step below the bound."""
_FINE_RUNGS_ABOVE_THE_BOUND = 8
"""They span a factor of 2, which is the margin that is then advised."""
_MARGIN = 2
"""After a failure at or above the bound, this many times its gap is advised and checked again."""
_LOWEST_OVER_TAU = 1e-3
"""The search goes down to this multiple of τ, where a suite's default ladder starts."""

# The targets at the edges of the strips. Each is lured to the interval across its strip.
_EDGES = {"gap": ("at", "below", "above"), "band": ("band-low", "band-high", "below", "above")}
_BOUNDS = ("lower", "upper")


class Found(NamedTuple):
    """The failure at the widest gap that failed, and how many cases were solved to find it."""

    failure: Record | None
    cases: int


def check_gap(
    solver: str,
    setting: Setting,
    question: Question,
    gap: float,
    *,
    everywhere: bool = True,
    progress: Path | None = None,
) -> Found:
    """Test one gap at both bounds and at every breakpoint, or only at the most exposed."""
    split = question.split
    with opened(solver, setting) as handle, _opened(progress) as progress_file:
        points = split.breakpoints if everywhere else question.most_exposed(handle.tolerances())
        spots = _spots(split, points, _EDGES[question.formulation])
        spots += _spots(split, split.breakpoints, _BOUNDS)
        prober = _Prober(solver, handle, question, spots=spots, progress=progress_file)
        return Found(prober.failure_at(gap), prober.cases)


def find_threshold(
    solver: str, setting: Setting, question: Question, bound: float, *, progress: Path | None = None
) -> Found:
    """Walk down from above the bound. Failure is not monotone, so no pass ends the search."""
    split = question.split
    with opened(solver, setting) as handle, _opened(progress) as progress_file:
        points = question.most_exposed(handle.tolerances())
        spots = _spots(split, points, _EDGES[question.formulation])
        prober = _Prober(solver, handle, question, spots=spots, progress=progress_file)
        if split.integer:
            return Found(prober.failure_at(INTEGER_STEP), prober.cases)
        widest = split.room / 2 if question.formulation == "band" else split.room
        lowest = _LOWEST_OVER_TAU * handle.tolerances().row
        failure = prober.first_failure(_coarse_ladder(min(bound, widest), lowest))
        if failure is None:
            return Found(None, prober.cases)
        while wider := prober.first_failure(_fine_ladder(failure.gap, bound)):
            failure = wider
        return Found(failure, prober.cases)


def _spots(split: Split, points: Sequence[float], names: Sequence[str]) -> list[tuple[str, Spot]]:
    return [(name, spot(split, at, name)) for at, name in product(points, names)]


def _opened(path: Path | None) -> AbstractContextManager[ProgressFile | None]:
    return ProgressFile(path) if path else nullcontext()


def _progress_position(cases: int, probe: str, probes: Sequence[str]) -> int:
    """It changes with each case, which restarts the timeout, and `probe_at` recovers the probe."""
    return cases * len(probes) + probes.index(probe)


def probe_at(position: int, probes: Sequence[str]) -> str | None:
    """The probe that a worker was on, from the position in its progress file."""
    return probes[position % len(probes)] if position >= 0 else None


def margin_over(failure: Record) -> float:
    """The gap to advise when a solver has failed at or above its bound."""
    return round_up(_MARGIN * failure.gap, 2)


def _coarse_ladder(top: float, lowest: float) -> Iterator[float]:
    """Descending gaps, in short steps near `top` and in long ones further down."""
    yield from (top * multiple for multiple in _ABOVE_THE_BOUND)
    gap = top / 2
    while gap >= lowest:
        yield tidy(gap, 4)
        gap /= 1.5 if gap > top / 8 else 4


def _fine_ladder(failing: float, bound: float) -> Iterator[float]:
    """The gaps just above one that failed, from the widest down."""
    rungs = [tidy(failing * RESOLUTION**step, 4) for step in range(1, _FINE_RUNGS + 1)]
    if failing < bound:
        # The bound itself has passed, so the ladder can stop there.
        return reversed([gap for gap in rungs if gap < bound])
    return reversed(rungs[:_FINE_RUNGS_ABOVE_THE_BOUND])


class _Prober:
    """Solves a question's cases on one handle, a gap at a time, and counts them."""

    def __init__(
        self,
        solver: str,
        handle: Solver,
        question: Question,
        *,
        spots: Sequence[tuple[str, Spot]],
        progress: ProgressFile | None,
    ) -> None:
        self._handle = handle
        self._question = question
        self._spots = spots
        self._progress = progress
        self._rows = RowMaker(solver, "", handle.setting, handle.tolerances())
        self._passed: set[float] = set()
        self.cases = 0

    def first_failure(self, gaps: Iterator[float]) -> Record | None:
        for gap in gaps:
            if failure := self.failure_at(gap):
                return failure
        return None

    def failure_at(self, gap: float) -> Record | None:
        if gap in self._passed or not self._question.fits(gap):
            return None
        for case in self._cases_at(gap):
            record = self._solve(case)
            if record.verdict != Verdict.CORRECT:
                return record
        self._passed.add(gap)
        return None

    def _cases_at(self, gap: float) -> Iterator[Case]:
        question = self._question
        eps, delta = question.widths(gap)
        probes = [probe for probe in question.probes if probe not in question.untested]
        # `pulled` fails most often, so it goes first and saves the rest.
        probes.sort(key=lambda probe: probe_named(probe).forces)
        for probe, (name, where) in product(probes, self._spots):
            x = position(question.formulation, question.split, where, eps=eps, delta=delta)
            if isinstance(x, Skip) or probe_skip(probe, where.target, gap):
                continue
            for lure in _across_a_strip(question.split, name, where):
                yield Case(
                    formulation=question.formulation,
                    encoding=question.encoding,
                    probe=probe,
                    split=question.split,
                    at=where.at,
                    eps=eps,
                    delta=delta,
                    target_name=name,
                    target=x,
                    lure=lure,
                )

    def _solve(self, case: Case) -> Record:
        case_model = build(case)
        if self._progress:
            probes = self._question.probes
            self._progress.position = _progress_position(self.cases, case.probe, probes)
        record = self._rows.for_case(case_model, self._handle.solve(case_model.model))
        self.cases += 1
        return record


def _across_a_strip(split: Split, name: str, where: Spot) -> list[int]:
    """The lures that are one strip away from a target at that strip's edge."""
    home = where.home or 0
    side = where.target.side
    if where.target.in_band:
        return [home + side]
    if home == split.around(where.at).at and side and name not in _BOUNDS:
        return []  # `at` or the band's end is nearer to the strip.
    return [lure for lure in where.lures if abs(lure - home) == 1]
