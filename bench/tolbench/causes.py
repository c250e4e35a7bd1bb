"""The one classifier of causes, for a sweep's cases and a user's model alike."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import Requirement, Residual, worst_excess
from tolbench.verdicts import Cause


def cause_of_accepting(
    *,
    loaded_model_agrees: bool,
    as_returned: Sequence[Residual],
    when_rounded: Sequence[Residual],
    drift: mpq = ZERO,
    excess: mpq | None = None,
) -> Cause:
    """Why a solver accepted a point that exact arithmetic rules out.

    Args:
        loaded_model_agrees: The model in doubles, less dropped coefficients, allows the answer.
        as_returned: The residuals of the solver's point.
        when_rounded: Those of the same point with its integers rounded.
        drift: How far rows that these leave out let the point move.
        excess: The worst residual over its tolerance, if such rows count towards it.
    """
    if loaded_model_agrees:
        return Cause.ROUNDING
    if excess is None:
        excess = worst_excess(as_returned)
    if excess > 1:
        return Cause.BEYOND_TOLERANCE
    if any(r.kind is Requirement.SEMI and r.violation > r.noise for r in as_returned):
        # The solver switches a semi variable with a binary of its own, which was fractional.
        return Cause.INTEGRALITY
    if any(r.violation > r.tolerance + r.noise for r in as_returned if r.hidden):
        # The row is within tolerance only with fractions that were rounded away.
        return Cause.INTEGRALITY
    if not any(residual.kind is Requirement.INTEGRALITY for residual in as_returned):
        return Cause.FEASIBILITY
    # The fractions are to blame if the point needs them, or if they carry most of the violation.
    if worst_excess(when_rounded) > 1:
        return Cause.INTEGRALITY
    before_rounding = _row_violation(as_returned)
    added_by_rounding = _row_violation(when_rounded) - before_rounding
    if added_by_rounding > before_rounding + drift:
        return Cause.INTEGRALITY
    return Cause.FEASIBILITY


def cause_of_missing(
    *,
    loaded_model_agrees: bool,
    gain_within_optimality: bool = False,
    loss_within_tolerance: bool = False,
) -> Cause:
    """Why a solver passed over a point that is exactly feasible.

    Args:
        loaded_model_agrees: The model in doubles, less dropped coefficients, excludes that point.
        gain_within_optimality: Each unit of the way there gains less than the optimality tolerance.
        loss_within_tolerance: The answer's objective is within the row tolerance of the point's.
    """
    if gain_within_optimality:
        return Cause.OPTIMALITY
    if loss_within_tolerance:
        return Cause.FEASIBILITY
    return Cause.ROUNDING if loaded_model_agrees else Cause.BEYOND_TOLERANCE


def _row_violation(found: Sequence[Residual]) -> mpq:
    rows = (Requirement.ROW, Requirement.INDICATOR)
    return max((residual.violation for residual in found if residual.kind in rows), default=ZERO)
