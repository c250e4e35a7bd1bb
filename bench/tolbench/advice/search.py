"""The live check behind `advise`. It runs in a worker, on one solver under one setting."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from tolbench.exact.rationals import round_up, tidy
from tolbench.partition.bound import derived_bound
from tolbench.partition.case import Case, build
from tolbench.partition.intervals import Domain
from tolbench.partition.probes import PROBES
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.targets import TARGETS
from tolbench.results.case_rows import RowMaker
from tolbench.results.record import Record
from tolbench.verdicts import Verdict
from tolbench_solvers import Setting, Solver, Tolerances, adapter

RESOLUTION = 1.09
"""The fine ladder's ratio: with rungs rounded to four digits, neighbours are within 10%."""
_ABOVE_THE_BOUND = (100, 10, 2, 1)
_MOST_FINE_RUNGS = 24
_LOWEST_OVER_TAU = 1e-3

# Each way across each strip: a target, and the consequence on the far side.
_CROSSINGS = {
    "gap": (("at", 0), ("at", 2), ("below", 1), ("above", 1)),
    "band": (("band-low", 0), ("band-high", 2), ("below", 1), ("above", 1)),
}


@dataclass(frozen=True)
class Question:
    """The gap in question is ε for `gap`, and δ for `band`, whose ε is `band_eps` or else 2δ."""

    domain: Domain
    formulation: str
    encoding: str
    probes: tuple[str, ...]
    band_eps: float | None = None

    def widths(self, gap: float) -> tuple[float, float | None]:
        if self.formulation != "band":
            return gap, None
        return self.band_eps if self.band_eps and self.band_eps > gap else 2 * gap, gap

    def fits(self, gap: float) -> bool:
        return self.widths(gap)[0] <= self.domain.room

    def bound(self, tolerances: Tolerances) -> float:
        gap = derived_bound(self.encoding, self.domain, tolerances, self.probes)
        if self.formulation == "band" and self.fits(gap):
            widest = max(self.band_eps or 0.0, 2.5 * gap)
            return derived_bound(self.encoding, self.domain, tolerances, self.probes, widest)
        return gap


class Found(NamedTuple):
    """The failure at the widest gap that failed, and how many cases were solved to find it."""

    failure: Record | None
    cases: int


def check_gap(solver: str, setting: Setting, question: Question, gap: float) -> Found:
    with adapter(solver)(setting) as handle:
        prober = _Prober(handle, question)
        return Found(prober.failure_at(gap), prober.cases)


def find_threshold(solver: str, setting: Setting, question: Question, bound: float) -> Found:
    """Walk down from above the bound. Failure is not monotone, so no pass ends the search."""
    with adapter(solver)(setting) as handle:
        prober = _Prober(handle, question)
        widest = question.domain.room / (2 if question.formulation == "band" else 1)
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
    def __init__(self, handle: Solver, question: Question) -> None:
        self._handle, self._question = handle, question
        self._rows = RowMaker(handle.name, "", handle.setting, handle.tolerances())
        self._passed: set[float] = set()
        self.cases = 0

    def first_failure(self, gaps: Iterator[float]) -> Record | None:
        return next(filter(None, map(self.failure_at, filter(self._question.fits, gaps))), None)

    def failure_at(self, gap: float) -> Record | None:
        if gap in self._passed:
            return None
        q = self._question
        eps, delta = q.widths(gap)
        # `pulled` fails most often, so it goes first and saves the rest.
        probes = sorted(q.probes, key=lambda name: PROBES[name].forces)
        for probe, (name, lure) in product(probes, _CROSSINGS[q.formulation]):
            target = position(q.formulation, q.domain, eps, delta, TARGETS[name])
            if isinstance(target, Skip) or probe_skip(probe, TARGETS[name], gap):
                continue
            case_model = build(
                Case(q.formulation, q.encoding, probe, q.domain, eps, delta, name, target, lure)
            )
            record = self._rows.for_case(case_model, self._handle.solve(case_model.model))
            self.cases += 1
            if record.verdict != Verdict.CORRECT:
                return record
        self._passed.add(gap)
        return None
