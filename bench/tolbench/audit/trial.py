"""Solves one model several ways and judges the answers against each other and the exact optimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from tolbench.audit.culprits import Culprit, find_culprits
from tolbench.audit.exact_solve import Exact, best_of, price_plan, rounded_point, solve_exactly
from tolbench.audit.narrative import cause_sentence, verdict_sentence
from tolbench.audit.runs import LEAKED, Ruling, RunVerdict, rule_on
from tolbench.isolated import GRACE_SECONDS, Attempt, Caller, solve_apart
from tolbench.judge import is_point
from tolbench.residuals import objective_value
from tolbench.worker import WorkerLost
from tolbench_solvers import Model, Result, Setting, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

T = TypeVar("T")


class Judged(NamedTuple):
    attempt: Attempt
    ruling: Ruling
    plan: Exact | None
    culprits: list[Culprit]
    explanation: str


@dataclass(frozen=True)
class Trial:
    """`seconds` limits each exact computation."""

    model: Model[mpq]
    caller: Caller
    seconds: float

    def attempt(self, solver: str, setting: Setting, rules: Tolerances) -> Attempt:
        return solve_apart(self.caller, solver, setting, rules, self.model.as_doubles())

    def judge(
        self, attempts: Sequence[Attempt], known: Exact | None = None, prove: bool = True
    ) -> tuple[list[Judged], Exact]:
        """Rule on each attempt. `known` is what is already established of this model."""
        priced: dict[tuple[mpq, ...], Exact] = {}
        plans = [self._price(attempt.result, priced) for attempt in attempts]
        truth = self._truth([*priced.values(), *([known] if known else [])], known, prove)
        pairs = zip(attempts, plans, strict=True)
        return [self._rule(attempt, plan, truth) for attempt, plan in pairs], truth

    def exactly(self, fallback: T, function: Callable[..., T], *arguments: object) -> T:
        """z3 can overrun its time-out or crash; that leaves the question open."""
        try:
            return self.caller.call(function, *arguments, patience=self.seconds + 2 * GRACE_SECONDS)
        except WorkerLost:
            return fallback

    def _price(self, result: Result, priced: dict[tuple[mpq, ...], Exact]) -> Exact | None:
        if result.values is None or not is_point(result.values, self.model):
            return None
        pairs = zip(self.model.variables, rounded_point(self.model, result.values), strict=True)
        integers = tuple(value for variable, value in pairs if variable.kind in INTEGRAL_KINDS)
        if integers not in priced:
            arguments = self.model, result.values, self.seconds
            priced[integers] = self.exactly(Exact("unknown"), price_plan, *arguments)
        return priced[integers]

    def _truth(self, evidence: list[Exact], known: Exact | None, prove: bool) -> Exact:
        if known and known.status in ("optimal", "infeasible"):
            return known
        if unbounded := [plan for plan in evidence if plan.status == "unbounded"]:
            return unbounded[0]
        best = best_of(self.model, (plan.point for plan in evidence))
        so_far = Exact("unknown")
        if best is not None:
            so_far = Exact("feasible", objective_value(self.model, best), best)
        return (
            self.exactly(so_far, solve_exactly, self.model, self.seconds, best) if prove else so_far
        )

    def _rule(self, attempt: Attempt, plan: Exact | None, truth: Exact) -> Judged:
        model, result = self.model, attempt.result
        ruling = rule_on(model, result, attempt.rules, plan, truth)
        if attempt.crashed:
            ruling = Ruling(RunVerdict.CRASH)
        culprits: list[Culprit] = []
        if ruling.verdict in LEAKED:
            arguments = model, result.values, plan, attempt.rules, self.seconds / 5
            culprits = self.exactly(culprits, find_culprits, *arguments)
        sentences = [
            verdict_sentence(model, result, ruling.verdict, plan, truth),
            *(culprit.sentence for culprit in culprits),
            cause_sentence(ruling),
        ]
        return Judged(attempt, ruling, plan, culprits, " ".join(filter(None, sentences)))
