"""Solves one model, and judges answers to it against each other and the exact optimum."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

from gmpy2 import mpq

from tolbench.audit.findings import Gap, Judged
from tolbench.audit.judge.verdict import Standard, judge_answer
from tolbench.audit.splits.gaps import find_gaps
from tolbench.exact.engine import complete_assignment, solve_exactly
from tolbench.exact.points import is_point, nonzeros
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import NO_TOLERANCE
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.runtime.pool import GRACE_SECONDS, Caller
from tolbench.runtime.solve import Answer, solve_in_worker
from tolbench.runtime.worker import WorkerLost
from tolbench.verdicts import Judgement, Verdict
from tolbench_solvers import Model, Result, Setting, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS, Feature

T = TypeVar("T")
R = TypeVar("R")

_MOST_COMPUTATIONS = 8
"""In one call to a worker."""
_NONZEROS_A_SECOND = 10_000
"""A low estimate of how fast a worker loads a model and passes over it."""


class Steps:
    """Counts the steps of an audit, for a progress bar. More are planned as it goes."""

    def __init__(self, progress: Callable[[int, int], None] | None = None) -> None:
        self._progress, self._done, self._planned, self._lock = progress, 0, 0, threading.Lock()

    def add(self, done: int = 0, planned: int = 0) -> None:
        with self._lock:
            self._done, self._planned = self._done + done, self._planned + planned
            if self._progress:
                self._progress(self._done, self._planned)


@dataclass(frozen=True)
class Checker:
    """`seconds` limits each exact computation."""

    model: Model[mpq]
    caller: Caller
    seconds: float
    steps: Steps = field(default_factory=Steps)
    strict: bool = False
    stated: tuple[Tolerances, ...] = ()
    """The tolerances for which gaps must be safe."""

    @cached_property
    def _shared(self) -> object:
        return self.caller.share(self.model)

    @cached_property
    def _loading_seconds(self) -> float:
        return nonzeros(self.model) / _NONZEROS_A_SECOND

    @cached_property
    def gaps(self) -> list[Gap] | None:
        """None if the search for them did not finish."""
        return self.exactly(None, find_gaps, self.stated or (NO_TOLERANCE,), self.strict)

    @property
    def standard(self) -> Standard:
        return Standard(self.seconds, self.strict, self.gaps or ())

    def of(self, model: Model[mpq]) -> Self:
        return replace(self, model=model)

    def each(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """`task(item)` for each item, on all cores."""

        def counted(item: T) -> R:
            result = task(item)
            self.steps.add(done=1)
            return result

        self.steps.add(planned=len(items))
        return self.caller.map(counted, items)

    def solve(self, solver: str, setting: Setting, tolerances: Tolerances) -> Answer:
        return solve_in_worker(
            self.caller,
            solver,
            setting,
            tolerances,
            self._shared,
            self._loading_seconds,
            read_log=True,
        )

    def exactly(self, fallback: T, function: Callable[..., T], *arguments: object) -> T:
        """`function(model, *arguments)`, or `fallback` if that overruns its time or crashes."""
        timeout = _MOST_COMPUTATIONS * self.seconds + 2 * GRACE_SECONDS + 3 * self._loading_seconds
        try:
            return self.caller.call(function, self._shared, *arguments, timeout=timeout)
        except WorkerLost:
            return fallback

    def judge(
        self, answers: Sequence[Answer], known: ExactResult | None = None, prove: bool = True
    ) -> tuple[list[Judged], ExactResult]:
        """Judge each answer. `known` is what is already established of this model."""
        keys = [self._assignment(answer.result) for answer in answers]
        distinct = {
            key: a.result.values for key, a in zip(keys, answers, strict=True) if key is not None
        }
        found = self.each(self._complete, list(distinct.values()))
        completions = dict(zip(distinct, found, strict=True))
        reference = self._reference([*found, *filter(None, [known])], known, prove)

        standard = self.standard

        def judge_one(pair: tuple[Answer, Hashable]) -> Judged:
            answer, completion = pair[0], completions.get(pair[1])
            unchecked = Judged(answer, Judgement(Verdict.UNDECIDED), completion)
            return self.exactly(unchecked, judge_answer, answer, completion, reference, standard)

        return self.each(judge_one, list(zip(answers, keys, strict=True))), reference

    def _assignment(self, result: Result) -> Hashable:
        """Answers with the same key have the same completion. None without a point."""
        if not is_point(result.values, self.model):
            return None
        if self.model.features() - {Feature.INDICATOR}:
            return tuple(result.values)
        pairs = zip(self.model.variables, result.values, strict=True)
        return tuple([round(value) for variable, value in pairs if variable.kind in INTEGRAL_KINDS])

    def _complete(self, values: Sequence[float] | None) -> ExactResult:
        return self.exactly(UNKNOWN, complete_assignment, values, self.seconds)

    def _reference(
        self, evidence: list[ExactResult], known: ExactResult | None, prove: bool
    ) -> ExactResult:
        if known and known.is_decided:
            return known
        if unbounded := [found for found in evidence if found.status is ExactStatus.UNBOUNDED]:
            return unbounded[0]
        sign = -1 if self.model.maximize else 1
        priced = [found for found in evidence if found.objective is not None]
        best = min(priced, key=lambda found: sign * (found.objective or ZERO), default=UNKNOWN)
        status = ExactStatus.FEASIBLE if priced else ExactStatus.UNKNOWN
        so_far = best._replace(status=status, bound=known.bound if known else None)
        if not prove:
            return so_far
        (reference,) = self.each(
            lambda start: self.exactly(so_far, solve_exactly, self.seconds, start), [best.point]
        )
        return reference
