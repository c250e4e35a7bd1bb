"""The verdict on one solver's answer to a user's model."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.engine import ExactResult, rounded_point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Residual, as_loaded, residuals, worst_excess
from tolbench.partition.judge import is_point
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Result, Status, Tolerances

_USUAL_TOLERANCE = mpq(1, 10**6)
_TIE = mpq(1, 10**9)


class RunVerdict(StrEnum):
    SOUND = "sound"
    IMPOSSIBLE = "impossible"
    WRONG_COST = "wrong_cost"
    SUBOPTIMAL = "suboptimal"
    FALSE_INFEASIBLE = "false_infeasible"
    FALSE_UNBOUNDED = "false_unbounded"
    UNDECIDED = "undecided"
    SOLVER_ERROR = "solver_error"
    TIMEOUT = "timeout"
    CRASH = "crash"


LEAKED = (RunVerdict.IMPOSSIBLE, RunVerdict.WRONG_COST)
PROVEN_WRONG = (
    *LEAKED,
    RunVerdict.SUBOPTIMAL,
    RunVerdict.FALSE_INFEASIBLE,
    RunVerdict.FALSE_UNBOUNDED,
)


class Judgement(NamedTuple):
    verdict: RunVerdict
    cause: Cause = Cause.NONE
    violation: float | None = None
    """The answer's worst residual over its tolerance."""


def judge_answer(
    model: Model[mpq],
    result: Result,
    tolerances: Tolerances,
    plan: ExactResult | None,
    reference: ExactResult,
) -> Judgement:
    """`plan` is the answer's integers priced exactly; `reference` is the best that is known."""
    if result.status is Status.TIMEOUT:
        return Judgement(RunVerdict.TIMEOUT)
    loaded = as_loaded(model.as_doubles(), tolerances)
    if result.status is Status.INFEASIBLE:
        if reference.point is not None:
            return Judgement(
                RunVerdict.FALSE_INFEASIBLE, _missed_cause(loaded, reference, tolerances)
            )
        return Judgement(
            RunVerdict.SOUND if reference.status == "infeasible" else RunVerdict.UNDECIDED
        )
    if result.status is Status.UNBOUNDED:
        if reference.status in ("optimal", "infeasible"):
            # No point or ray comes with this status, so there are no residuals to name a cause.
            return Judgement(
                RunVerdict.FALSE_UNBOUNDED, Cause.ROUNDING if result.dropped else Cause.NONE
            )
        return Judgement(
            RunVerdict.SOUND if reference.status == "unbounded" else RunVerdict.UNDECIDED
        )
    values = result.values
    if (
        result.status is Status.ERROR
        or values is None
        or plan is None
        or not is_point(values, loaded)
    ):
        return Judgement(RunVerdict.SOLVER_ERROR)

    found = residuals(loaded, list(map(mpq, values)), tolerances)
    verdict = _verdict_on_plan(model, values, result.objective, tolerances, plan, reference)
    if verdict in LEAKED:
        cause = _leak_cause(model, loaded, values, found, tolerances)
    elif verdict is RunVerdict.SUBOPTIMAL:
        close = reference.objective is not None and result.objective is not None
        close = (
            close
            and abs(float(reference.objective or 0) - (result.objective or 0)) <= tolerances.row
        )
        cause = Cause.FEASIBILITY if close else _missed_cause(loaded, reference, tolerances)
    else:
        cause = Cause.NONE
    return Judgement(verdict, cause, float(min(worst_excess(found), mpq(10**300))))


def is_better(model: Model[mpq], rival: ExactResult, plan: ExactResult) -> bool:
    """Whether `rival` beats `plan` by more than a billionth of the costs in which they differ."""
    if rival.status == "unbounded":
        return True
    if rival.point is None or plan.point is None:
        return False
    changes = [c * (a - b) for c, a, b in zip(model.costs, plan.point, rival.point, strict=True)]
    gain = sum(changes, ZERO) * (-1 if model.maximize else 1)
    return gain > _TIE * sum(map(abs, changes), _unit(model))


def _verdict_on_plan(
    model: Model[mpq],
    values: Sequence[float],
    reported: float | None,
    tolerances: Tolerances,
    plan: ExactResult,
    reference: ExactResult,
) -> RunVerdict:
    if plan.status == "infeasible" or reference.status == "infeasible":
        return RunVerdict.IMPOSSIBLE
    if "unbounded" in (plan.status, reference.status):
        return RunVerdict.SUBOPTIMAL
    if plan.objective is None or plan.point is None:
        return RunVerdict.UNDECIDED
    if reported is None or not abs(reported) < float("inf"):
        return RunVerdict.SOLVER_ERROR
    objective_error = (plan.objective - mpq(reported)) * (-1 if model.maximize else 1)
    if abs(objective_error) > _noise(model, values, plan.point, tolerances):
        if objective_error < 0:
            return RunVerdict.SUBOPTIMAL
        # Only a proof rules out that some other point of this plan reaches the reported value.
        return RunVerdict.WRONG_COST if plan.status == "optimal" else RunVerdict.UNDECIDED
    return RunVerdict.SUBOPTIMAL if is_better(model, reference, plan) else RunVerdict.SOUND


def _unit(model: Model[mpq]) -> mpq:
    """1, or the largest cost in a model whose costs are all smaller."""
    return min(ONE, max(map(abs, model.costs)) or ONE)


def _noise(
    model: Model[mpq], values: Sequence[float], exact: Sequence[mpq], tolerances: Tolerances
) -> mpq:
    """How far a reported objective may be from the plan's true cost and still be the same answer.

    It must be small against the whole objective and against the terms that moved, so that a large
    fixed cost or offset cannot hide a real difference.
    """
    tolerance = max(mpq(tolerances.row), _USUAL_TOLERANCE)
    whole, moved = abs(mpq(model.offset)), ZERO
    for cost, raw, value in zip(model.costs, values, exact, strict=True):
        whole += abs(cost * value)
        if raw != float(value):
            moved += abs(cost) * max(ONE, abs(value))
    slack = max(100 * _unit(model), min(10 * whole, 100 * moved))
    return tolerance * slack + whole / 10**12


def _beyond_noise(found: list[Residual]) -> list[Residual]:
    return [residual for residual in found if residual.violation > residual.noise]


def _leak_cause(
    model: Model[mpq],
    loaded: Model[float],
    values: Sequence[float],
    found: list[Residual],
    tolerances: Tolerances,
) -> Cause:
    if worst_excess(found) > 1:
        return Cause.BEYOND_TOLERANCE
    after = _beyond_noise(residuals(loaded, rounded_point(model, values), tolerances))
    if not after:
        return Cause.ROUNDING
    before = worst_excess([residual for residual in found if residual.kind != "integrality"])
    return Cause.INTEGRALITY if worst_excess(after) > min(ONE, 2 * before) else Cause.FEASIBILITY


def _missed_cause(loaded: Model[float], reference: ExactResult, tolerances: Tolerances) -> Cause:
    """A solver may miss the better point only if the numbers that it loaded exclude it."""
    if (
        reference.point is not None
        and worst_excess(residuals(loaded, reference.point, tolerances)) > 1
    ):
        return Cause.ROUNDING
    return Cause.BEYOND_TOLERANCE
