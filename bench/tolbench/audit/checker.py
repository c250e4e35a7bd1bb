"""Solves one model several ways and judges the answers against each other and the exact optimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from gmpy2 import mpq

from tolbench.audit.findings import Judged, Violation
from tolbench.audit.judge import LEAKED, judge_answer
from tolbench.audit.violations import find_violations
from tolbench.exact.engine import complete_assignment, solve_exactly
from tolbench.exact.points import best_of, is_point, rounded_point
from tolbench.exact.residuals import objective_value
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.runtime.pool import GRACE_SECONDS, Caller
from tolbench.runtime.solve import Answer, solve_in_worker
from tolbench.runtime.worker import WorkerLost
from tolbench.verdicts import Judgement, Verdict
from tolbench_solvers import Model, Result, Setting, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

T = TypeVar("T")


@dataclass(frozen=True)
class Checker:
    """`seconds` limits each exact computation."""

    model: Model[mpq]
    caller: Caller
    seconds: float

    def solve(self, solver: str, setting: Setting, tolerances: Tolerances) -> Answer:
        return solve_in_worker(self.caller, solver, setting, tolerances, self.model.as_doubles())

    def judge(
        self, answers: Sequence[Answer], known: ExactResult | None = None, prove: bool = True
    ) -> tuple[list[Judged], ExactResult]:
        """Judge each answer. `known` is what is already established of this model."""
        completed: dict[tuple[mpq, ...], ExactResult] = {}
        completions = [self._complete(answer.result, completed) for answer in answers]
        reference = self._reference(
            [*completed.values(), *([known] if known else [])], known, prove
        )
        pairs = zip(answers, completions, strict=True)
        return [
            self._judge_one(answer, completion, reference) for answer, completion in pairs
        ], reference

    def exactly(self, fallback: T, function: Callable[..., T], *arguments: object) -> T:
        """The engine can overrun its time limit or crash; that leaves the question open."""
        try:
            return self.caller.call(function, *arguments, timeout=self.seconds + 2 * GRACE_SECONDS)
        except WorkerLost:
            return fallback

    def _complete(
        self, result: Result, completed: dict[tuple[mpq, ...], ExactResult]
    ) -> ExactResult | None:
        if result.values is None or not is_point(result.values, self.model):
            return None
        pairs = zip(self.model.variables, rounded_point(self.model, result.values), strict=True)
        integers = tuple(value for variable, value in pairs if variable.kind in INTEGRAL_KINDS)
        if integers not in completed:
            arguments = self.model, result.values, self.seconds
            completed[integers] = self.exactly(UNKNOWN, complete_assignment, *arguments)
        return completed[integers]

    def _reference(
        self, evidence: list[ExactResult], known: ExactResult | None, prove: bool
    ) -> ExactResult:
        if known and known.status in (ExactStatus.OPTIMAL, ExactStatus.INFEASIBLE):
            return known
        if unbounded := [
            completion for completion in evidence if completion.status is ExactStatus.UNBOUNDED
        ]:
            return unbounded[0]
        best = best_of(self.model, (completion.point for completion in evidence))
        so_far = UNKNOWN
        if best is not None:
            so_far = ExactResult(ExactStatus.FEASIBLE, objective_value(self.model, best), best)
        return (
            self.exactly(so_far, solve_exactly, self.model, self.seconds, best) if prove else so_far
        )

    def _judge_one(
        self, answer: Answer, completion: ExactResult | None, reference: ExactResult
    ) -> Judged:
        model, result = self.model, answer.result
        judgement = judge_answer(model, result, answer.tolerances, completion, reference)
        if answer.crashed:
            judgement = Judgement(Verdict.CRASH)
        violations: list[Violation] = []
        if judgement.verdict in LEAKED:
            arguments = model, result.values, completion, answer.tolerances, self.seconds / 5
            violations = self.exactly(violations, find_violations, *arguments)
        return Judged(answer, judgement, completion, violations)
