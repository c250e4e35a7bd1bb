"""Could a solver that keeps to its tolerances get this model wrong?

The tolerances are written into the model, that model is solved, and its answer is judged like any
other. A wrong one is a witness. Finding none proves nothing.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from math import inf

from gmpy2 import mpq

from tolbench.audit.findings import ExposureSearch, Judged, Stated
from tolbench.audit.judge.costs import CostComparison
from tolbench.audit.judge.loosened import Loosened
from tolbench.audit.judge.objectives import is_better
from tolbench.audit.judge.standard import RoundedAnswer, Standard
from tolbench.audit.judge.values import allowed_moves, smallest_move
from tolbench.audit.judge.verdict import judge_answer
from tolbench.audit.thresholds import REAL_LOSS, SUMMATION_ERROR
from tolbench.errors import InputError
from tolbench.exact.engine import complete_assignment, solve_exactly
from tolbench.exact.points import (
    Point,
    all_rows,
    fix_integers,
    is_point,
    nonzeros,
    objective_row,
    rounded_point,
)
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import objective_value, residuals, worst_excess
from tolbench.exact.result import ExactStatus
from tolbench.runtime.discovery import opened
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Verdict
from tolbench_solvers import SETTINGS, Model, Result, Row, Setting, Status, Unsupported
from tolbench_solvers.errors import SettingError

_MOST_FOR_THE_EXACT_ENGINE = 300
"""Up to this many nonzeros, the exact engine is the quickest way to the loosened optimum."""


def search_exposure(
    model: Model[mpq], stated: Stated, standard: Standard, helpers: Sequence[str]
) -> ExposureSearch:
    """Under the `stated` tolerances. `helpers` are the solvers that may do the searching."""
    if standard.reference.status is ExactStatus.UNBOUNDED:
        return ExposureSearch([], finished=False)
    loose = Loosened(model, stated.tolerances)
    optimum, finished = _loosened_optimum(loose, standard, helpers)
    for point in chain([optimum], _largest_free_violations(loose, standard)):
        if point is not None and (
            witness := _witness(model, stated, loose.values(point), standard)
        ):
            return ExposureSearch([witness], finished=True)
    return ExposureSearch([], finished)


def witness_with_integers(
    model: Model[mpq], stated: Stated, standard: Standard, points: Sequence[Sequence[float]]
) -> Judged | None:
    """A witness that has the integer values of one of `points`, and is infeasible."""
    loose = Loosened(model, stated.tolerances)
    for values in points:
        start = loose.extended(rounded_point(model, values))
        point = solve_exactly(fix_integers(loose.model, start), standard.seconds).point
        witness = None if point is None else _witness(model, stated, loose.values(point), standard)
        if witness and witness.judgement.verdict is Verdict.IMPOSSIBLE:
            return witness
    return None


def _witness(
    model: Model[mpq], stated: Stated, values: list[float], standard: Standard
) -> Judged | None:
    """The judged `values`, if a solver may return them and they are wrong all the same."""
    exact = list(map(mpq, values))
    objective = objective_value(model, exact)
    best = standard.reference.objective
    sign = -1 if model.maximize else 1
    if best is not None and sign * (objective - best) > SUMMATION_ERROR * abs(objective):
        return None  # No solver would prefer it to the best exact point.
    if worst_excess(residuals(model, exact, stated.tolerances)) > 1:
        return None

    result = Result(Status.OPTIMAL, values, float(objective))
    # A witness shows its fractions, even for a solver that would round them.
    tolerances = replace(stated.tolerances, rounds_integers=False)
    answer = Answer(stated.solver, Setting("witness"), tolerances, result)
    completion = complete_assignment(model, values, standard.seconds)
    judged = judge_answer(model, answer, completion, standard)
    if judged.judgement.verdict not in WRONG:
        return None
    return None if _is_a_near_tie(model, judged, standard) else judged


def _is_a_near_tie(model: Model[mpq], judged: Judged, standard: Standard) -> bool:
    """Whether its only fault is a plan that is all but the best. Any tolerance allows that."""
    completion = judged.completion
    if not judged.values_hold or completion is None or completion.point is None:
        return False
    if is_better(model, standard.reference, completion, REAL_LOSS):
        return False
    rounded = RoundedAnswer.of(model, judged.answer)
    return CostComparison(model, rounded, completion, standard).is_harmless


def _loosened_optimum(
    loose: Loosened, standard: Standard, helpers: Sequence[str]
) -> tuple[Point | None, bool]:
    """The best exact point that was found, and whether the search finished."""
    if nonzeros(loose.original) <= _MOST_FOR_THE_EXACT_ENGINE:
        known = standard.reference.point
        start = loose.extended(known) if known else None
        found = solve_exactly(loose.model, standard.seconds / 4, start)
        if found.is_decided:
            return found.point, found.status is not ExactStatus.UNBOUNDED
    setting = replace(SETTINGS["tight"], time_limit=standard.seconds)
    for name in helpers:
        with suppress(Unsupported, SettingError, InputError), opened(name, setting) as handle:
            result = handle.solve(loose.model.as_doubles())
            if is_point(result.values, loose.model):
                point = complete_assignment(loose.model, result.values, standard.seconds).point
                return point, point is not None and result.status is Status.OPTIMAL
            if result.status is not Status.ERROR:
                return None, result.status is Status.INFEASIBLE
    return None, False


def _largest_free_violations(loose: Loosened, standard: Standard) -> Iterator[Point | None]:
    """Points with the best solution's integers and objective that violate rows the most.

    Take x <= 1e9 y with y = 0. A solver may accept y = 1e-7, which allows x = 100. Maximising such
    violations finds the leaks that the objective does not reward.
    """
    model, best = loose.original, standard.reference
    if best.point is None or best.objective is None:
        return
    point = best.point
    moves = allowed_moves(model, point, loose.tolerances)
    unsafe_sides = {
        (branch.limit.row, branch.limit.sign)
        for gap in standard.gaps
        if gap.is_unsafe
        for branch in gap.branches
    }
    in_force = [True] * len(model.rows)
    in_force += [point[indicator.switch] == indicator.active for indicator in model.indicators]
    no_worse = objective_row(loose.model, best.objective)
    as_good = loose.model._replace(rows=(*loose.model.rows, no_worse))
    fixed = fix_integers(as_good, loose.extended(point))

    # Upper and lower sides take turns, since their rewards could cancel.
    for sign in (1, -1):
        rewards = [ZERO] * len(fixed.variables)
        for place, row in enumerate(all_rows(model)):
            side = row.upper if sign > 0 else row.lower
            if not in_force[place] or abs(side) == inf:
                continue
            leaks = _largest_leak(loose, row, sign, point) > smallest_move(row, moves)
            if leaks or (place, sign) in unsafe_sides:
                terms = zip(row.columns, row.coefficients, strict=True)
                continuous = {j: a for j, a in terms if moves[j]}
                for j, a in continuous.items():
                    rewards[j] += sign * a / max(map(abs, continuous.values()))
        if any(rewards):
            question = fixed._replace(costs=tuple(rewards), maximize=True)
            yield solve_exactly(question, standard.seconds).point


def _largest_leak(loose: Loosened, row: Row[mpq], sign: int, point: Point) -> mpq:
    """The most that one integer's fraction lets pass, among those that tighten this side."""
    tightening = [
        abs(a)
        for j, a in zip(row.columns, row.coefficients, strict=True)
        if j in loose.shifts and (sign * a > 0) == bool(point[j])
    ]
    return loose.fraction * max(tightening, default=ZERO)
