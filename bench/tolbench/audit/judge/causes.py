"""The evidence on which the cause of a wrong answer to a user's model is chosen."""

from gmpy2 import mpq

from tolbench.audit.judge.objectives import gains, is_better
from tolbench.audit.judge.standard import RoundedAnswer
from tolbench.causes import cause_of_accepting, cause_of_missing
from tolbench.exact.engine import complete_assignment
from tolbench.exact.points import Point
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import Requirement, Residual, as_loaded, residuals, worst_excess
from tolbench.exact.result import ExactResult
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Status


def missing_cause(
    model: Model[mpq], answer: Answer, better: Point | None, own: Point | None = None
) -> Cause:
    """Why the solver passed over the point `better`, and returned `own` or no point at all."""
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
    return cause_of_missing(
        loaded_model_agrees=is_excluded,
        gain_within_optimality=gain <= mpq(answer.optimality_tolerance) * distance,
        loss_within_tolerance=gain <= tolerances.row,
    )


def accepting_cause(
    loaded: Model[float],
    rounded: RoundedAnswer,
    as_returned: list[Residual],
    *,
    completion: ExactResult,
    seconds: float,
) -> Cause:
    """Why the solver accepted its point. `as_returned` are its residuals in the loaded model."""
    if rounded.answer.printed.cut_integers:
        return Cause.ROUNDING
    when_rounded = residuals(
        loaded, rounded.point, rounded.tolerances, rounded.unsure.once_rounded()
    )
    # The continuous values were computed in doubles, so they get the last bit.
    agrees = worst_excess(as_returned) <= 1 and all(r.violation <= r.noise for r in when_rounded)
    if rounded.unsure.values:
        # Printing moves values too, so only what it cannot account for is evidence.
        as_returned = [
            r for r in as_returned if r.violation > r.noise or r.kind is Requirement.INTEGRALITY
        ]
        when_rounded = [r for r in when_rounded if r.violation > r.noise]
        if agrees and not _does_better_as_loaded(loaded, rounded, completion, seconds):
            return Cause.NONE
    return cause_of_accepting(
        loaded_model_agrees=agrees, as_returned=as_returned, when_rounded=when_rounded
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
