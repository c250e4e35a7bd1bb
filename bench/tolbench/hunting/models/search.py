"""Solves a batch of generated models on every solver, and confirms the answers that look wrong.

The exact engine is called only where a solver disagrees with another, or with the planted point.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tolbench.exact.points import is_point, rounded_point
from tolbench.exact.residuals import objective_value
from tolbench.hunting.models.generator import generate
from tolbench.hunting.reduction.faults import FaultKind, violated_row
from tolbench.hunting.reduction.planted import Planted
from tolbench.hunting.reduction.trials import Find, Trials
from tolbench.runtime.discovery import SolverInfo, opened
from tolbench.runtime.pool import GRACE_SECONDS, START_SECONDS, Pool
from tolbench.runtime.solve import Answer, answer_from
from tolbench.runtime.worker import WorkerLost
from tolbench_solvers import Model, Setting, Status, Unsupported

_DISAGREEMENT = 1e-5
"""Objectives that differ by less than this share are not worth an exact check."""
_SLOW_SOLVES = 5
"""A batch may take as long as this many time limits before its models are solved one by one."""
_KIND_OF_STATUS = {
    Status.INFEASIBLE: FaultKind.FALSE_INFEASIBLE,
    Status.UNBOUNDED: FaultKind.FALSE_UNBOUNDED,
    Status.ERROR: FaultKind.SOLVER_ERROR,
}


class Panel(NamedTuple):
    """Who solves each model."""

    hunted: Sequence[SolverInfo]
    helpers: Sequence[SolverInfo]
    """They only supply better solutions, against which a missed optimum shows."""
    setting: Setting

    @property
    def solvers(self) -> list[SolverInfo]:
        return [*self.hunted, *self.helpers]


class Searched(NamedTuple):
    """What one batch gave. The counts are by solver."""

    models: int
    solves: int
    finds: list[Find]
    timeouts: Counter[str]
    unconfirmed: Counter[str]
    """Answers that looked wrong, but showed no clear fault on a fresh handle."""


class _Screened(NamedTuple):
    answer: Answer
    violates_a_row: bool = False


def search_batch(pool: Pool, panel: Panel, seed: int, numbers: range) -> Searched:
    generated = pool.call(_generate, seed, numbers, timeout=START_SECONDS)
    models = [planted.model.as_doubles() for planted in generated]
    screened = {info.name: _solve_all(pool, info, panel.setting, models) for info in panel.solvers}
    solves = len(models) * len(screened)
    finds = []
    timeouts: Counter[str] = Counter()
    unconfirmed: Counter[str] = Counter()
    for info in panel.hunted:
        trials = Trials(pool, info, panel.setting)
        for place, planted in enumerate(generated):
            own = screened[info.name][place]
            rivals = [answers[place].answer for answers in screened.values()]
            if own.answer.result.status is Status.TIMEOUT:
                timeouts[info.name] += 1
            elif suspicions := list(_suspicions(planted, own, rivals)):
                if find := _first_confirmed(trials, suspicions):
                    finds.append(find)
                else:
                    unconfirmed[info.name] += 1
        solves += trials.solves
    return Searched(len(models), solves, finds, timeouts, unconfirmed)


def _generate(seed: int, numbers: range) -> list[Planted]:
    return [generate(seed, number) for number in numbers]


def _solve_all(
    pool: Pool, info: SolverInfo, setting: Setting, models: Sequence[Model[float]]
) -> list[_Screened]:
    timeout = _SLOW_SOLVES * setting.time_limit + GRACE_SECONDS
    try:
        return pool.call(_screen, info.name, setting, models, timeout=timeout, solver=info.name)
    except WorkerLost:
        # One model crashed or hung the solver, and only a solve of each alone tells which.
        trials = Trials(pool, info, setting)
        return [_with_its_violation(model, trials.solve(model)) for model in models]


def _screen(solver: str, setting: Setting, models: Sequence[Model[float]]) -> list[_Screened]:
    with opened(solver, setting) as handle:
        return [_with_its_violation(model, answer_from(handle, model)) for model in models]


def _with_its_violation(model: Model[float], answer: Answer) -> _Screened:
    values = answer.result.values
    if answer.result.status is not Status.OPTIMAL or not is_point(values, model):
        return _Screened(answer)
    violation = violated_row(model, answer, values)
    return _Screened(answer, violation is not None and violation.is_clear)


def _suspicions(
    planted: Planted, own: _Screened, rivals: Sequence[Answer]
) -> Iterator[tuple[FaultKind, Planted]]:
    """Each fault that the answer may have, with the point that would prove it."""
    result = own.answer.result
    if own.answer.crashed:
        yield FaultKind.CRASH, planted
    elif kind := _KIND_OF_STATUS.get(result.status):
        yield kind, planted
    elif own.violates_a_row:
        yield FaultKind.VIOLATED_ROW, planted
    elif result.objective is not None:
        model = planted.model
        sign = -1 if model.maximize else 1
        to_beat = sign * result.objective - _DISAGREEMENT * max(1.0, abs(result.objective))
        for rival in (answer.result for answer in rivals):
            is_better = rival.objective is not None and sign * rival.objective < to_beat
            if is_better and is_point(rival.values, model):
                yield FaultKind.SUBOPTIMAL, Planted(model, rounded_point(model, rival.values))
        if sign * objective_value(model, planted.point) < to_beat:
            yield FaultKind.SUBOPTIMAL, planted


def _first_confirmed(
    trials: Trials, suspicions: Sequence[tuple[FaultKind, Planted]]
) -> Find | None:
    """A reused handle has a history, so each is solved again on a fresh one."""
    for kind, planted in suspicions:
        try:
            find = trials.find(planted, kind)
        except Unsupported:
            return None
        if find and find.fault.is_clear and find.witness is not None:
            return find
    return None
