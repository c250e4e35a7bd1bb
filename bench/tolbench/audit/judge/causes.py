"""The evidence on which the cause of a wrong answer to a user's model is chosen."""

from gmpy2 import mpq

from tolbench.audit.findings import Judged
from tolbench.audit.judge.objectives import gains, is_better
from tolbench.causes import cause_of_accepting, cause_of_missing
from tolbench.exact.engine import complete_assignment
from tolbench.exact.points import Point, rounded_point
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import (
    Requirement,
    Residual,
    Uncertainty,
    as_loaded,
    residuals,
    worst_excess,
)
from tolbench.exact.result import UNKNOWN
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Status


def missing_cause(
    model: Model[mpq], answer: Answer, better: Point | None, point: Point | None = None
) -> Cause:
    tolerances, loaded = answer.tolerances, as_loaded(model.as_doubles(), answer.tolerances)
    excluded = better is not None and worst_excess(residuals(loaded, better, tolerances)) > 1
    if better is None or point is None:
        # A ray comes with no slope here, so only the costs themselves can be below the tolerance.
        tiny = any(0 < abs(cost) <= answer.optimality_tolerance for cost in model.costs)
        is_ray = answer.result.status is Status.OPTIMAL
        return cause_of_missing(
            loaded_model_agrees=excluded, gain_within_optimality=tiny and is_ray
        )
    gain = sum(gains(model, point, better), ZERO)
    way = sum([abs(a - b) for a, b in zip(point, better, strict=True)], ZERO)
    return cause_of_missing(
        loaded_model_agrees=excluded,
        gain_within_optimality=gain <= mpq(answer.optimality_tolerance) * way,
        loss_within_tolerance=gain <= tolerances.row,
    )


def accepting_cause(
    loaded: Model[float], judged: Judged, found: list[Residual], unsure: Uncertainty, seconds: float
) -> Cause:
    """`found` are the residuals of the answer as returned, in the model as loaded."""
    answer, values = judged.answer, judged.answer.result.values or ()
    if answer.printed.cut_integers:
        return Cause.ROUNDING
    after = residuals(
        loaded, rounded_point(loaded, values), answer.tolerances, unsure.once_rounded()
    )
    # The continuous values were computed in doubles, so they get the last bit.
    agrees = worst_excess(found) <= 1 and all(r.violation <= r.noise for r in after)
    if unsure.values:
        # Printing moves values too, so only what it cannot account for is evidence.
        found = [r for r in found if r.violation > r.noise or r.kind is Requirement.INTEGRALITY]
        after = [r for r in after if r.violation > r.noise]
        if agrees and not _does_better_as_loaded(loaded, judged, seconds):
            return Cause.NONE
    return cause_of_accepting(loaded_model_agrees=agrees, as_returned=found, when_rounded=after)


def _does_better_as_loaded(loaded: Model[float], judged: Judged, seconds: float) -> bool:
    model, written = loaded.converted(mpq), judged.completion or UNKNOWN
    completion = complete_assignment(model, judged.answer.result.values or (), seconds)
    is_only_feasible_so = completion.point is not None and written.point is None
    return is_only_feasible_so or is_better(model, completion, written)
