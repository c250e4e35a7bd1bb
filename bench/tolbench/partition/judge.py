"""The exact verdict on a solver's answer to a partition case. No solver is imported here."""

from collections.abc import Sequence
from functools import lru_cache
from math import inf, isfinite
from typing import Any, NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import (
    Residual,
    as_loaded,
    objective_value,
    plainly_feasible,
    residuals,
    worst_excess,
)
from tolbench.partition.case import CaseModel
from tolbench.partition.encodings import Binaries, assignment
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import Model, Result, Status, Tolerances

_COST_NOISE = mpq(1, 10**6)
_HUGE = mpq(10**300)


class Judgement(NamedTuple):
    """Consequences count from 0. `violation` is the worst residual over its tolerance."""

    verdict: Verdict
    cause: Cause
    intended: int
    expected: tuple[int, ...]
    chosen: tuple[int, ...] = ()
    violation: float | None = None


def judge(case_model: CaseModel, result: Result, tolerances: Tolerances) -> Judgement:
    case, core, model = case_model
    intended, expected = core.split.intended(case.target), core.split.allowed(mpq(case.target))
    if result.status is Status.INFEASIBLE:
        if not expected:
            return Judgement(Verdict.CORRECT, Cause.NONE, intended, expected)
        return Judgement(
            Verdict.FALSE_INFEASIBLE,
            _refusal_cause(case_model, expected, tolerances),
            intended,
            expected,
        )
    values = result.values
    if result.status is not Status.OPTIMAL or not is_point(values, model):
        verdict = Verdict.TIMEOUT if result.status is Status.TIMEOUT else Verdict.SOLVER_ERROR
        return Judgement(verdict, Cause.NONE, intended, expected)
    assert values is not None

    rounded = tuple(map(round, values[1 : len(core.model.variables)]))
    chosen, one_hot = _read_choice(core.binaries, rounded)
    loaded = as_loaded(model, tolerances) if result.dropped or model.indicators else model
    if one_hot and chosen == expected and plainly_feasible(loaded, values):
        return Judgement(Verdict.CORRECT, Cause.NONE, intended, expected, chosen, 0.0)
    point = list(map(mpq, values))
    excess = worst_excess(residuals(loaded, point, tolerances))

    if not one_hot:
        verdict = Verdict.MISCLASSIFIED if expected else Verdict.FALSE_FEASIBLE
        cause = Cause.BEYOND_TOLERANCE if excess > 1 else Cause.INTEGRALITY
    elif chosen[0] in expected:
        settled = len(expected) == 1 or chosen[0] == intended
        verdict, cause = Verdict.CORRECT if settled else Verdict.AMBIGUOUS, Cause.NONE
    elif expected and _is_honest_but_worse(case_model, point, result.objective, tolerances):
        verdict, cause = Verdict.SUBOPTIMAL, _refusal_cause(case_model, expected, tolerances)
    else:
        verdict = Verdict.MISCLASSIFIED if expected else Verdict.FALSE_FEASIBLE
        cause = _acceptance_cause(case_model, chosen[0], point, excess, tolerances)
    return Judgement(verdict, cause, intended, expected, chosen, float(min(excess, _HUGE)))


@lru_cache(maxsize=256)
def _read_choice(binaries: Binaries, rounded: tuple[int, ...]) -> tuple[tuple[int, ...], bool]:
    """The consequences that are switched on, and whether that is a valid choice of one."""
    selection = binaries.selection(rounded)
    return tuple(k for k in range(3) if selection[k] > 0), sorted(selection) == [0, 0, 1]


def is_point(values: Sequence[float] | None, model: Model[Any]) -> bool:
    """Whether a solver returned one finite value for each variable."""
    return values is not None and len(values) == len(model.variables) and all(map(isfinite, values))


def _core_residuals(
    case_model: CaseModel, point: Sequence[mpq], tolerances: Tolerances
) -> list[Residual]:
    return residuals(as_loaded(case_model.core.model, tolerances), point, tolerances)


def _doubles_allow(case_model: CaseModel, consequence: int, tolerances: Tolerances) -> bool:
    """Whether the rows that the solver holds admit `consequence` at the target, exactly."""
    point = [
        mpq(case_model.case.target),
        *map(mpq, assignment(case_model.core.binaries, consequence)),
    ]
    return not _core_residuals(case_model, point, tolerances)


def _refusal_cause(
    case_model: CaseModel, expected: tuple[int, ...], tolerances: Tolerances
) -> Cause:
    """No tolerance lets a solver pass over an exactly feasible optimum."""
    if any(_doubles_allow(case_model, k, tolerances) for k in expected):
        return Cause.BEYOND_TOLERANCE
    return Cause.ROUNDING


def _acceptance_cause(
    case_model: CaseModel, chosen: int, point: list[mpq], excess: mpq, tolerances: Tolerances
) -> Cause:
    if _doubles_allow(case_model, chosen, tolerances):
        return Cause.ROUNDING
    if excess > 1:
        return Cause.BEYOND_TOLERANCE
    raw = point[: len(case_model.core.model.variables)]
    rounded = [raw[0], *map(mpq, assignment(case_model.core.binaries, chosen))]
    if raw == rounded:
        return Cause.FEASIBILITY
    before, after = (_core_residuals(case_model, p, tolerances) for p in (raw, rounded))
    # The fractions are to blame if the point needs them, or if they carry most of the gap.
    carried = _row_violation(after) - _row_violation(before)
    rest = _row_violation(before) + abs(raw[0] - mpq(case_model.case.target))
    return Cause.INTEGRALITY if worst_excess(after) > 1 or carried > rest else Cause.FEASIBILITY


def _row_violation(found: list[Residual]) -> mpq:
    return max((r.violation for r in found if r.kind in ("row", "indicator")), default=ZERO)


def _is_honest_but_worse(
    case_model: CaseModel, point: list[mpq], reported: float | None, tolerances: Tolerances
) -> bool:
    """Whether x truly lies in the chosen interval and the solver paid for putting it there."""
    # With the lure out of reach the optimum is 0.
    if reported is None or not 0 < reported < inf:
        return False
    cost = objective_value(case_model.model, point)
    if cost <= 0 or abs(mpq(reported) - cost) > _COST_NOISE * (1 + cost):
        return False
    core = case_model.core.model
    if residuals(core, point[: len(core.variables)], tolerances):
        return False
    # A probe's helper variables need not be representable, so they get the last bit.
    return all(r.violation <= r.noise for r in residuals(case_model.model, point, tolerances))
