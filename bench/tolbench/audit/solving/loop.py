"""Solve, check the answer exactly, cut it off if it is wrong, and solve again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from time import monotonic
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.judge.objectives import objective_noise
from tolbench.audit.rounded_data import has_rounded_data
from tolbench.audit.solving.assignment import (
    NOT_CHECKED,
    Checked,
    check_assignment,
    check_within_rounding,
)
from tolbench.audit.solving.cuts import Cut
from tolbench.audit.solving.master import Branch, Master
from tolbench.audit.solving.preparation import rows_of_narrow_gaps, with_smaller_ms
from tolbench.audit.solving.switches import switched
from tolbench.audit.user_settings import without_presolve_parameters, without_tolerances
from tolbench.exact.points import Point, is_point
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.runtime.solve import Answer
from tolbench_solvers import SETTINGS, Feature, Model, Setting, Status, Tolerances, Unsupported


class Ending(StrEnum):
    FINISHED = "finished"
    """By the solver's word, nothing is better than the best plan, or there is no plan."""
    UNBOUNDED = "unbounded"
    """The solver says so. It is proven only if `best` says so too."""
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    SOLVER_FAILED = "solver_failed"
    CHECK_FAILED = "check_failed"


class FloatSolver(NamedTuple):
    """The floating-point solver that the loop calls."""

    solve: Callable[[Model[float], Setting], Answer]
    setting: Setting
    tolerances: Tolerances
    features: frozenset[Feature]


class Best(NamedTuple):
    result: ExactResult = UNKNOWN
    is_rounded: bool = False
    """Whether it holds only for data within the rounding of the model's numbers."""


class _Lead(NamedTuple):
    """How much better the best plan is than an answer's objective."""

    amount: mpq
    noise: mpq


@dataclass
class State:
    """What the loop has so far. It is sound to read at any moment, as after Ctrl-C."""

    best: Best = field(default_factory=Best)
    cuts: dict[Cut, None] = field(default_factory=dict)
    solves: int = 0
    first: Answer | None = None
    """The answer to the model as it was given, if the solver could take that."""
    first_completion: ExactResult | None = None
    failure: Answer | None = None
    """The last answer that was of no use."""


class CutLoop:
    """`seconds` limits all of it, except that each exact check gets at least `checker.seconds`."""

    def __init__(
        self,
        checker: Checker,
        solver: FloatSolver,
        seconds: float,
        on_solve: Callable[[State], None] = lambda state: None,
    ) -> None:
        self._model = checker.model
        self._solver = solver
        self._deadline = monotonic() + seconds
        self._on_solve = on_solve
        self._switched = switched(checker.model)
        self._checker = checker.of(self._switched.model)
        self._master = self._master_of(self._switched.model)
        self._has_smaller_ms = False
        self._settings = list(_settings(solver.setting))
        self._sign = -1 if checker.model.maximize else 1
        self.state = State()

    def run(self) -> Ending:
        outcome = self._first_round()
        branches: list[Branch] = []
        while not isinstance(outcome, Ending):
            branches += outcome
            if not branches:
                return Ending.FINISHED
            outcome = self._next_round(branches.pop())
        return outcome

    def _first_round(self) -> Ending | list[Branch]:
        """The model as it was given, so that a sound one costs nothing more."""
        try:
            return self._round(self._model.as_doubles(), {}, is_first=True)
        except Unsupported:
            if not self._model.features():
                raise
            return [{}]

    def _next_round(self, branch: Branch) -> Ending | list[Branch]:
        if monotonic() >= self._deadline:
            return Ending.TIME_LIMIT
        model = self._master.build(branch, self.state.cuts)
        return model if isinstance(model, list) else self._round(model, branch, is_first=False)

    def _round(
        self, model: Model[float], branch: Branch, *, is_first: bool
    ) -> Ending | list[Branch]:
        """The branches that remain of this one. Other settings are tried until an answer helps."""
        claims: list[Status] = []
        for setting in self._settings:
            if (seconds := self._deadline - monotonic()) <= 0:
                return Ending.TIME_LIMIT
            answer = self._solve(model, replace(setting, time_limit=seconds), is_first)
            if answer is None:
                continue
            status = answer.result.status
            if is_point(answer.result.values, model) and status is not Status.UNBOUNDED:
                outcome = self._use(answer, branch)
                if outcome is None:
                    self.state.failure = answer
                    continue
                closes_the_branch = outcome == []
                if not (closes_the_branch and self._is_worse_than_the_best(answer)):
                    return outcome
                # It only claims that nothing better is left, which is a claim of infeasibility.
                status = Status.INFEASIBLE
            if status is Status.TIMEOUT:
                return Ending.TIME_LIMIT
            if status is Status.UNBOUNDED and (
                branches := self._master.branches_on_a_left_out_row(branch)
            ):
                return branches
            if status not in (Status.INFEASIBLE, Status.UNBOUNDED):
                self.state.failure = answer
            elif status in claims:
                return [] if status is Status.INFEASIBLE else Ending.UNBOUNDED
            else:
                # One claim is not enough, since presolve and scaling both make false ones.
                claims.append(status)
        return Ending.SOLVER_FAILED

    def _solve(self, model: Model[float], setting: Setting, is_first: bool) -> Answer | None:
        """None if the solver has no means for one of the fallback settings."""
        try:
            answer = self._solver.solve(model, setting)
        except Unsupported:
            if not self.state.solves:
                raise
            return None
        if is_first and not self.state.solves:
            self.state.first = answer
        self.state.solves += 1
        self._on_solve(self.state)
        return answer

    def _use(self, answer: Answer, branch: Branch) -> Ending | list[Branch] | None:
        """None if the answer gives neither an end nor a new cut."""
        state = self.state
        point = self._switched.rounded((answer.result.values or ())[: self._width])
        checked = self._check(check_assignment, point)
        if answer is state.first:
            state.first_completion = checked.completion
        if checked.completion.status is ExactStatus.UNBOUNDED:
            state.best = Best(checked.completion._replace(point=None))
            return Ending.UNBOUNDED
        self._offer(checked.completion, answer, is_rounded=False)
        if not self._meets(answer) and self._exact_rows is not None:
            checked = self._check(check_within_rounding, point, self._exact_rows)
            self._offer(checked.completion, answer, is_rounded=True)

        if answer.result.status is Status.TIMEOUT:
            return Ending.TIME_LIMIT
        if answer.result.status is Status.OPTIMAL and self._meets(answer):
            return []
        if not checked.completion.is_decided:
            return Ending.CHECK_FAILED if monotonic() < self._deadline else Ending.TIME_LIMIT
        new = [cut for cut in checked.cuts if cut not in state.cuts]
        if not new:
            return None
        state.cuts.update(dict.fromkeys(new))
        if checked.completion.objective is not None:
            self._use_smaller_ms()
        return [branch]

    @property
    def _width(self) -> int:
        return len(self._switched.model.variables)

    def _check(self, check: Callable[..., Checked], point: Point, *more: object) -> Checked:
        best, seconds = self.state.best.result.objective, self._checker.seconds
        checked = self._checker.exactly(NOT_CHECKED, check, point, best, seconds, *more)
        if checked.completion.is_decided or (left := self._deadline - monotonic()) <= seconds:
            return checked
        patient = replace(self._checker, seconds=left)
        return patient.exactly(NOT_CHECKED, check, point, best, left, *more)

    @cached_property
    def _exact_rows(self) -> set[int] | None:
        """The rows that rounding does not excuse. None if it excuses nothing."""
        if self._checker.strict or not has_rounded_data(self._model):
            return None
        return rows_of_narrow_gaps(self._switched.model)

    def _offer(self, completion: ExactResult, answer: Answer, *, is_rounded: bool) -> None:
        if completion.objective is None or completion.point is None:
            return
        point = completion.point[: len(self._model.variables)]
        best = self.state.best.result.objective
        # A plan that holds as written does not give way to one that gains only from rounding.
        least_gain = self._noise(answer, point) if is_rounded else 0
        if best is None or self._sign * (best - completion.objective) > least_gain:
            result = ExactResult(ExactStatus.FEASIBLE, completion.objective, point)
            self.state.best = Best(result, is_rounded)

    def _meets(self, answer: Answer) -> bool:
        """Whether the best plan is as good as the solver says that any can be."""
        lead = self._lead_over(answer)
        return lead is not None and lead.amount >= -lead.noise

    def _is_worse_than_the_best(self, answer: Answer) -> bool:
        lead = self._lead_over(answer)
        return lead is not None and lead.amount > lead.noise

    def _lead_over(self, answer: Answer) -> _Lead | None:
        best, reported = self.state.best.result, answer.result.objective
        if best.objective is None or best.point is None or reported is None:
            return None
        amount = self._sign * (mpq(reported) - best.objective)
        return _Lead(amount, self._noise(answer, best.point))

    def _noise(self, answer: Answer, point: Point) -> mpq:
        values = (answer.result.values or ())[: len(point)]
        own = answer._replace(result=answer.result._replace(values=values))
        return objective_noise(self._model, own, point)

    def _use_smaller_ms(self) -> None:
        """A leak that only lowers the cost gives weak cuts, so it is stopped at its source."""
        if not self._has_smaller_ms:
            self._has_smaller_ms = True
            model = self._switched.model
            best, fraction = self.state.best.result.objective, self._solver.tolerances.integrality
            self._master = self._master_of(
                self._checker.exactly(model, with_smaller_ms, best, fraction)
            )

    def _master_of(self, model: Model[mpq]) -> Master:
        tolerances = self._solver.tolerances
        return Master(
            model,
            has_indicators=Feature.INDICATOR in self._solver.features,
            tolerance=max(tolerances.row, tolerances.integrality),
        )


def _settings(own: Setting) -> Iterator[Setting]:
    """The user's, and then those for a second opinion."""
    other = replace(own, presolve=not own.presolve, native=without_presolve_parameters(own))
    yield from (own, other)
    tight = SETTINGS["tight"]
    for setting in (own, other):
        native = without_tolerances(setting)
        yield replace(setting, feas_tol=tight.feas_tol, int_tol=tight.int_tol, native=native)
    yield replace(own, careful=True)
