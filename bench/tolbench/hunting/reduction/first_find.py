"""Does a solver have a bug on a user's model? The audit judges first, so that the two agree."""

from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.findings import Judged
from tolbench.audit.user_settings import without_presolve_parameters
from tolbench.exact.engine import find_point
from tolbench.exact.points import Point, is_point, rounded_point
from tolbench.exact.rationals import ZERO
from tolbench.exact.result import UNKNOWN, ExactResult
from tolbench.hunting.reduction.planted import Planted, as_solved, as_written
from tolbench.hunting.reduction.trials import Find, Trials
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import SETTINGS, Model


class FirstLook(NamedTuple):
    run: Judged
    reference: ExactResult
    find: Find | None


def first_look(trials: Trials, model: Model[mpq]) -> FirstLook:
    """Raises `Unsupported` if the solver cannot take the model."""
    model = as_written(model)
    checker = Checker(model, trials.caller, trials.setting.time_limit)
    answer = trials.solve(model)
    (run,), reference = checker.judge([answer])
    if not reference.is_decided:
        # Without a proof, a second opinion is the only way to meet a better solution.
        others = _second_opinions(trials, checker, answer)
        (run, *_), reference = checker.judge([answer, *others], reference, prove=False)
    find = _find(trials, Planted(model, _anchor(model, answer, reference)), run)
    if find is None and run.judgement.verdict is Verdict.FALSE_INFEASIBLE:
        # The best solution's integers may be infeasible for the doubles, where others are not.
        other = checker.of(as_solved(model)).exactly(UNKNOWN, find_point, checker.seconds)
        if other.point is not None:
            find = _find(trials, Planted(model, other.point), run)
    return FirstLook(run, reference, find)


def _second_opinions(trials: Trials, checker: Checker, answer: Answer) -> list[Answer]:
    own = trials.setting
    no_presolve = replace(own, presolve=False, native=without_presolve_parameters(own))
    usual = replace(SETTINGS["default"], time_limit=own.time_limit)
    asked = [answer._replace(setting=no_presolve)]
    asked += [answer._replace(solver=name, setting=usual) for name in ("highs", "scip")]
    return checker.solve_again(asked)


def _anchor(model: Model[mpq], answer: Answer, reference: ExactResult) -> Point:
    """The point to reduce around. An error or a violation needs one even without a solution."""
    if reference.point is not None:
        return reference.point
    if is_point(answer.result.values, model):
        return rounded_point(model, answer.result.values)
    return tuple(mpq(max(v.lower, min(v.upper, ZERO))) for v in model.variables)


def _find(trials: Trials, planted: Planted, run: Judged) -> Find | None:
    """The clearest fault. One at the edge of the tolerances counts only if the audit agrees."""
    finds = trials.judge(planted, run.answer) or []
    if clear := [find for find in finds if find.fault.is_clear]:
        return clear[0]
    if finds and run.judgement.cause is Cause.BEYOND_TOLERANCE:
        return finds[0]
    return None
