"""Solves one model several ways and judges the answers against each other and the exact optimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from tolbench.audit.judge import LEAKED, Judgement, RunVerdict, judge_answer
from tolbench.audit.violations import Violation, find_violations
from tolbench.exact.engine import (
    ExactResult,
    best_of,
    complete_assignment,
    rounded_point,
    solve_exactly,
)
from tolbench.exact.residuals import objective_value
from tolbench.explain.audit import cause_sentence, verdict_sentence
from tolbench.partition.judge import is_point
from tolbench.runtime.pool import GRACE_SECONDS, Caller
from tolbench.runtime.solve import Answer, solve_in_worker
from tolbench.runtime.worker import WorkerLost
from tolbench_solvers import Model, Result, Setting, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

T = TypeVar("T")


class Judged(NamedTuple):
    attempt: Answer
    judgement: Judgement
    plan: ExactResult | None
    culprits: list[Violation]
    explanation: str


@dataclass(frozen=True)
class Checker:
    """`seconds` limits each exact computation."""

    model: Model[mpq]
    caller: Caller
    seconds: float

    def attempt(self, solver: str, setting: Setting, tolerances: Tolerances) -> Answer:
        return solve_in_worker(self.caller, solver, setting, tolerances, self.model.as_doubles())

    def judge(
        self, attempts: Sequence[Answer], known: ExactResult | None = None, prove: bool = True
    ) -> tuple[list[Judged], ExactResult]:
        """Rule on each attempt. `known` is what is already established of this model."""
        priced: dict[tuple[mpq, ...], ExactResult] = {}
        plans = [self._price(attempt.result, priced) for attempt in attempts]
        reference = self._reference([*priced.values(), *([known] if known else [])], known, prove)
        pairs = zip(attempts, plans, strict=True)
        return [self._rule(attempt, plan, reference) for attempt, plan in pairs], reference

    def exactly(self, fallback: T, function: Callable[..., T], *arguments: object) -> T:
        """z3 can overrun its time-out or crash; that leaves the question open."""
        try:
            return self.caller.call(function, *arguments, timeout=self.seconds + 2 * GRACE_SECONDS)
        except WorkerLost:
            return fallback

    def _price(
        self, result: Result, priced: dict[tuple[mpq, ...], ExactResult]
    ) -> ExactResult | None:
        if result.values is None or not is_point(result.values, self.model):
            return None
        pairs = zip(self.model.variables, rounded_point(self.model, result.values), strict=True)
        integers = tuple(value for variable, value in pairs if variable.kind in INTEGRAL_KINDS)
        if integers not in priced:
            arguments = self.model, result.values, self.seconds
            priced[integers] = self.exactly(ExactResult("unknown"), complete_assignment, *arguments)
        return priced[integers]

    def _reference(
        self, evidence: list[ExactResult], known: ExactResult | None, prove: bool
    ) -> ExactResult:
        if known and known.status in ("optimal", "infeasible"):
            return known
        if unbounded := [plan for plan in evidence if plan.status == "unbounded"]:
            return unbounded[0]
        best = best_of(self.model, (plan.point for plan in evidence))
        so_far = ExactResult("unknown")
        if best is not None:
            so_far = ExactResult("feasible", objective_value(self.model, best), best)
        return (
            self.exactly(so_far, solve_exactly, self.model, self.seconds, best) if prove else so_far
        )

    def _rule(self, attempt: Answer, plan: ExactResult | None, reference: ExactResult) -> Judged:
        model, result = self.model, attempt.result
        judgement = judge_answer(model, result, attempt.tolerances, plan, reference)
        if attempt.crashed:
            judgement = Judgement(RunVerdict.CRASH)
        culprits: list[Violation] = []
        if judgement.verdict in LEAKED:
            arguments = model, result.values, plan, attempt.tolerances, self.seconds / 5
            culprits = self.exactly(culprits, find_violations, *arguments)
        sentences = [
            verdict_sentence(model, result, judgement.verdict, plan, reference),
            *(culprit.sentence for culprit in culprits),
            cause_sentence(judgement),
        ]
        return Judged(attempt, judgement, plan, culprits, " ".join(filter(None, sentences)))
