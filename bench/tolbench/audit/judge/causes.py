"""The evidence on which the cause of a wrong answer to a user's model is chosen."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.audit.findings import Judged
from tolbench.audit.judge.large_m import find_large_m
from tolbench.audit.judge.objectives import gains, is_better
from tolbench.audit.judge.standard import RoundedAnswer
from tolbench.causes import cause_of_accepting, cause_of_missing
from tolbench.exact.engine import complete_assignment
from tolbench.exact.points import Point
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import (
    Requirement,
    Residual,
    Uncertainty,
    as_loaded,
    residuals,
    row_slack,
    worst_excess,
)
from tolbench.exact.result import ExactResult
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Status
from tolbench_solvers.model import INTEGRAL_KINDS


def with_missing_cause(
    model: Model[mpq], judged: Judged, better: Point | None, own: Point | None = None
) -> Judged:
    """Adds why the solver passed over the point `better`, and returned `own` or no point at all."""
    cause = _missing_cause(model, judged.answer, better, own)
    large_m = None
    if cause is Cause.BEYOND_TOLERANCE and better is not None:
        large_m = find_large_m(model, judged.answer.tolerances, better, own)
    if large_m:
        cause = Cause.INTEGRALITY
    return judged._replace(judgement=judged.judgement._replace(cause=cause), large_m=large_m)


def _missing_cause(
    model: Model[mpq], answer: Answer, better: Point | None, own: Point | None
) -> Cause:
    tolerances = answer.tolerances
    loaded = as_loaded(model.as_doubles(), tolerances)
    is_excluded = better is not None and worst_excess(residuals(loaded, better, tolerances)) > 1
    if better is None or own is None:
        # A ray comes with no slope here, so only the costs themselves can be below the tolerance.
        has_tiny_cost = any(0 < abs(cost) <= answer.optimality_tolerance for cost in model.costs)
        missed_a_ray = answer.result.status is Status.OPTIMAL
        return cause_of_missing(
            loaded_model_agrees=is_excluded, gain_within_optimality=has_tiny_cost and missed_a_ray
        )
    gain = sum(gains(model, own, better), ZERO)
    distance = sum([abs(a - b) for a, b in zip(own, better, strict=True)], ZERO)
    # To a solver with a relative tolerance, 52,000,000 and 52,000,002 are the same value.
    looks_the_same = tolerances.relative and all(
        abs(a - b) <= row_slack(b, tolerances)
        for cost, a, b in zip(model.costs, own, better, strict=True)
        if cost
    )
    return cause_of_missing(
        loaded_model_agrees=is_excluded,
        gain_within_optimality=gain <= mpq(answer.optimality_tolerance) * distance,
        loss_within_tolerance=gain <= tolerances.row or looks_the_same,
    )


def as_returned(loaded: Model[float], rounded: RoundedAnswer) -> list[Residual]:
    """What the solver's own values violate, in the model that it loaded."""
    raw = list(map(mpq, rounded.values))
    return residuals(loaded, raw, rounded.tolerances, rounded.unsure)


def as_accepted(
    loaded: Model[float], rounded: RoundedAnswer, found: Sequence[Residual]
) -> RoundedAnswer:
    """The answer with fractions that were rounded away, if it takes those to explain it.

    Any solver may round an integer in presolve, and any program on the way to a file.
    """
    if rounded.tolerances.rounds_integers or worst_excess(found) <= 1:
        return rounded
    whole = [j for j, v in enumerate(loaded.variables) if v.kind in INTEGRAL_KINDS]
    hidden = {j: rounded.tolerances.integrality for j in whole if not rounded.values[j] % 1}
    unsure = Uncertainty(rounded.unsure.values, {**rounded.unsure.fractions, **hidden})
    with_fractions = rounded._replace(unsure=unsure)
    return with_fractions if worst_excess(as_returned(loaded, with_fractions)) <= 1 else rounded


def accepting_cause(
    loaded: Model[float],
    rounded: RoundedAnswer,
    found: list[Residual],
    *,
    completion: ExactResult,
    seconds: float,
) -> Cause:
    """Why the solver accepted its point. `found` are its residuals in the loaded model."""
    if rounded.answer.printed.cut_integers:
        return Cause.ROUNDING
    when_rounded = residuals(
        loaded, rounded.point, rounded.tolerances, rounded.unsure.once_rounded()
    )
    # The continuous values were computed in doubles, so they get the last bit.
    agrees = worst_excess(found) <= 1 and all(r.violation <= r.noise for r in when_rounded)
    if rounded.unsure.values:
        # Printing moves values too, so only what it cannot account for is evidence.
        found = [r for r in found if r.violation > r.noise or r.kind is Requirement.INTEGRALITY]
        when_rounded = [r for r in when_rounded if r.violation > r.noise]
        if agrees and not _does_better_as_loaded(loaded, rounded, completion, seconds):
            return Cause.NONE
    return cause_of_accepting(
        loaded_model_agrees=agrees, as_returned=found, when_rounded=when_rounded
    )


def _does_better_as_loaded(
    loaded: Model[float], rounded: RoundedAnswer, as_written: ExactResult, seconds: float
) -> bool:
    """Whether the answer's integers complete better in the solver's doubles than as written."""
    model = loaded.converted(mpq)
    completion = complete_assignment(model, rounded.values, seconds)
    if completion.point is not None and as_written.point is None:
        return True
    return is_better(model, completion, as_written)
