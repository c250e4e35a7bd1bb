"""Solves one model, and judges answers to it against each other and the exact optimum."""

import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

from gmpy2 import mpq

from tolbench.audit.findings import Gap, Judged
from tolbench.audit.judge.standard import Standard
from tolbench.audit.judge.verdict import judge_answer
from tolbench.audit.splits.gaps import find_gaps
from tolbench.exact.engine import complete_assignment, is_lp, prove_optimum
from tolbench.exact.exact_scip import ExactScip
from tolbench.exact.points import is_point, nonzeros
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import NO_TOLERANCE
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.runtime.pool import GRACE_SECONDS, Caller
from tolbench.runtime.releases import family
from tolbench.runtime.solve import Answer, solve_in_worker
from tolbench.runtime.worker import WorkerLost
from tolbench.verdicts import Judgement, Verdict
from tolbench_solvers import Model, Result, Setting, Tolerances, Unsupported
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
        self._progress = progress
        self._done = 0
        self._planned = 0
        self._lock = threading.Lock()

    def add(self, done: int = 0, planned: int = 0) -> None:
        with self._lock:
            self._done += done
            self._planned += planned
            if self._progress:
                self._progress(self._done, self._planned)


@dataclass(frozen=True)
class Checker:
    """`seconds` limits each exact computation."""

    model: Model[mpq]
    caller: Caller
    seconds: float
    _: KW_ONLY
    steps: Steps = field(default_factory=Steps)
    strict: bool = False
    stated: tuple[Tolerances, ...] = ()
    """The tolerances for which gaps must be safe."""
    exact_scip: ExactScip | None = None
    mps_numbers: Mapping[float, str] | None = None
    """How the user's own run would spell the numbers for CBC, if it goes through an MPS file."""

    @cached_property
    def _shared(self) -> object:
        return self.caller.share(self.model)

    @cached_property
    def loading_seconds(self) -> float:
        return nonzeros(self.model) / _NONZEROS_A_SECOND

    @cached_property
    def _is_lp(self) -> bool:
        return is_lp(self.model)

    @cached_property
    def gaps(self) -> list[Gap] | None:
        """None if the search for them did not finish."""
        stated = self.stated or (NO_TOLERANCE,)
        return self.exactly(None, find_gaps, stated, self.strict, self.seconds)

    def standard(self, reference: ExactResult) -> Standard:
        return Standard(self.seconds, reference, strict=self.strict, gaps=self.gaps or ())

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
            self._shared,
            solver=solver,
            setting=setting,
            tolerances=tolerances,
            loading_seconds=self.loading_seconds,
            read_log=True,
            mps_numbers=self.mps_numbers if family(solver) == "cbc" else None,
        )

    def solve_again(self, answers: Sequence[Answer]) -> list[Answer]:
        """This model on the solver and setting of each answer, where that solver takes it."""

        def solve(answer: Answer) -> Answer | None:
            try:
                return self.solve(answer.solver, answer.setting, answer.tolerances)
            except Unsupported:
                return None  # A repair can push the model past a licence's size.

        return [answer for answer in self.each(solve, answers) if answer]

    def exactly(self, fallback: T, function: Callable[..., T], *arguments: object) -> T:
        """`function(model, *arguments)`, or `fallback` if that overruns its time or crashes."""
        timeout = _MOST_COMPUTATIONS * self.seconds + 2 * GRACE_SECONDS + 3 * self.loading_seconds
        try:
            return self.caller.call(function, self._shared, *arguments, timeout=timeout)
        except WorkerLost:
            return fallback

    def judge(
        self, answers: Sequence[Answer], known: ExactResult | None = None, prove: bool = True
    ) -> tuple[list[Judged], ExactResult]:
        """Each answer's verdict, and the best that is known of the optimum.

        `known` is what is already established. With `prove`, the exact engine seeks the optimum.
        """
        assignments = [self._assignment(answer.result) for answer in answers]
        values_of = {
            assignment: answer.result.values
            for assignment, answer in zip(assignments, answers, strict=True)
            if assignment is not None
        }
        completions = self.each(self.complete, list(values_of.values()))
        completion_of = dict(zip(values_of, completions, strict=True))
        reference = self._reference(completions, known, prove)
        standard = self.standard(reference)

        def judge_one(place: int) -> Judged:
            answer = answers[place]
            completion = completion_of.get(assignments[place])
            unchecked = Judged(answer, Judgement(Verdict.UNDECIDED), completion)
            return self.exactly(unchecked, judge_answer, answer, completion, standard)

        return self.each(judge_one, range(len(answers))), reference

    def _assignment(self, result: Result) -> Hashable:
        """Answers with the same key have the same completion. None without a point."""
        if not is_point(result.values, self.model):
            return None
        if self.model.features() - {Feature.INDICATOR}:
            return tuple(result.values)
        pairs = zip(self.model.variables, result.values, strict=True)
        return tuple([round(value) for variable, value in pairs if variable.kind in INTEGRAL_KINDS])

    def complete(self, values: Sequence[float] | None) -> ExactResult:
        return self.exactly(UNKNOWN, complete_assignment, values, self.seconds)

    def _reference(
        self, completions: list[ExactResult], known: ExactResult | None, prove: bool
    ) -> ExactResult:
        if known and known.is_decided:
            return known
        evidence = [*completions, known] if known else completions
        for found in evidence:
            # Without integers, the LP that completes an answer is the whole model.
            if found.status is ExactStatus.UNBOUNDED or (found.is_decided and self._is_lp):
                return found
        sign = -1 if self.model.maximize else 1
        feasible = [found for found in evidence if found.objective is not None]
        best = min(feasible, key=lambda found: sign * (found.objective or ZERO), default=UNKNOWN)
        # A completion is optimal only for its own integers.
        status = ExactStatus.FEASIBLE if feasible else ExactStatus.UNKNOWN
        so_far = best._replace(status=status, bound=known.bound if known else None)
        if not prove:
            return so_far
        (reference,) = self.each(self.prove, [so_far])
        return reference

    def prove(self, so_far: ExactResult) -> ExactResult:
        return self.exactly(so_far, prove_optimum, self.seconds, so_far.point, self.exact_scip)
