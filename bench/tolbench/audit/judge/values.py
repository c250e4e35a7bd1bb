"""The first question of an answer: with its integers rounded, do its values hold?"""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Crossing, Gap, Limit, Violation
from tolbench.audit.judge.standard import RoundedAnswer
from tolbench.audit.thresholds import (
    ACROSS_THE_GAP,
    LARGE_FRACTION,
    MATERIAL_SHARE,
    NOT_GIVEN,
    TOLERANCES_OF_SLACK,
    VISIBLE_VIOLATION,
)
from tolbench.exact.engine import find_point
from tolbench.exact.points import Point, fix_integers, settle_either_ors
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import Requirement, Residual, residuals, row_residual
from tolbench.exact.result import ExactStatus
from tolbench_solvers import Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS


class Misfit(NamedTuple):
    """`nearby` is the LP of the points near the values, which is infeasible."""

    nearby: Model[mpq]
    rows: list[str]
    """Those that are violated by more than their values may move."""


def value_sizes(model: Model[mpq], point: Point) -> list[float]:
    """The size of each value, less any offset."""
    # It loads numpy, which a sweep of splits does not need.
    from tolbench.audit.judge.real_ranges import real_scales

    return real_scales(model, point, noise=0.0).sizes


def allowed_moves(
    model: Model[mpq], point: Point, tolerances: Tolerances, share: float = MATERIAL_SHARE
) -> list[float]:
    """How far each variable may move and still be the same answer; 0 for an integer."""
    from tolbench.audit.judge.real_ranges import real_scales

    slack = TOLERANCES_OF_SLACK * tolerances.row
    moves = []
    scales = real_scales(model, point, slack)
    for variable, real_range, size in zip(model.variables, *scales, strict=True):
        if variable.kind in INTEGRAL_KINDS:
            moves.append(0.0)
        else:
            scale = max(1.0, size) if tolerances.relative else 1.0
            moves.append(share * real_range + slack * scale)
    return moves


def smallest_move(row: Row[mpq], moves: Sequence[float]) -> float:
    """The least that a continuous term of `row` may change by. Larger terms excuse nothing."""
    terms = zip(row.columns, row.coefficients, strict=True)
    return min((abs(float(a)) * moves[j] for j, a in terms if moves[j]), default=0.0)


def find_misfit(
    model: Model[mpq], rounded: RoundedAnswer, *, share: float, seconds: float, is_suspect: bool
) -> Misfit | None:
    """None if an exactly feasible point lies near the values, or that is not refuted in time.

    Small violations are followed through the other rows, which may multiply them, only if the
    answer `is_suspect`.
    """
    point = rounded.point
    fixed = settle_either_ors(fix_integers(model, point), point)
    violated = []
    for row in fixed.rows:
        residual = row_residual(row, point, rounded.tolerances, unsure=rounded.unsure)
        if residual and residual.violation > residual.noise:
            violated.append((row, residual.violation))
    if not violated and _is_within_bounds(fixed, rounded):
        return None

    moves = allowed_moves(model, point, rounded.tolerances, share)
    moves = [move + rounded.unsure.values.get(j, 0.0) for j, move in enumerate(moves)]
    variables = tuple(
        v._replace(lower=max(v.lower, x - mpq(move)), upper=min(v.upper, x + mpq(move)))
        for v, x, move in zip(fixed.variables, point, moves, strict=True)
    )
    rows = [row.name for row, amount in violated if amount > smallest_move(row, moves)]
    if not (rows or is_suspect) and all(v.lower <= v.upper for v in variables):
        return None
    nearby = fixed._replace(variables=variables)
    if find_point(nearby, seconds).status is ExactStatus.INFEASIBLE:
        return Misfit(nearby, rows)
    return None


def _is_within_bounds(model: Model[mpq], rounded: RoundedAnswer) -> bool:
    """A value may be outside by as much as printing can have moved it."""
    for j, (variable, value) in enumerate(zip(model.variables, rounded.point, strict=True)):
        if not variable.lower <= value <= variable.upper:
            below = float(variable.lower) - float(value)
            above = float(value) - float(variable.upper)
            if max(below, above) >= rounded.unsure.values.get(j, 0.0):
                return False
    return True


def find_crossings(gaps: Sequence[Gap], rounded: RoundedAnswer) -> list[Crossing]:
    """Where a value lies in another interval than its binaries claim."""
    found: dict[Limit, Crossing] = {}
    for gap in gaps:
        if not gap.width:
            continue
        value = sum([a * rounded.point[j] for j, a in gap.expression], ZERO)
        for branch, way in ((gap.left, 1), (gap.right, -1)):
            if not branch.is_selected(rounded.point):
                continue
            overshoot = way * (value - branch.end) - rounded.unsure.of(gap.expression)
            if overshoot >= ACROSS_THE_GAP * gap.width:
                crossing = Crossing(gap, claims_left=way > 0, value=float(value))
                found.setdefault(branch.limit, crossing)
    return list(found.values())


def far_from_whole(found: Sequence[Residual]) -> list[Violation]:
    """Rounding these would be another answer, as it is for the solution of a relaxation."""
    return [
        Violation(r.kind, r.name, float(r.violation), float(r.tolerance))
        for r in found
        if r.kind is Requirement.INTEGRALITY
        and r.violation - r.noise > max(LARGE_FRACTION, TOLERANCES_OF_SLACK * r.tolerance)
    ]


def is_plainly_violated(found: Sequence[Residual]) -> bool:
    """Whether a row or bound is visibly off, and by more than any tolerance allows."""
    return any(r.violation > VISIBLE_VIOLATION and r.excess > 1 for r in found)


def excused_violation(loaded: Model[float], rounded: RoundedAnswer) -> Residual | None:
    """The largest that a user would see in the values of an answer that is sound all the same."""
    found = residuals(loaded, rounded.point, rounded.tolerances, rounded.unsure.once_rounded())
    visible = [
        r
        for r in found
        if r.violation > max(VISIBLE_VIOLATION, r.tolerance) and r.noise < NOT_GIVEN
    ]
    return max(visible, key=lambda r: r.violation, default=None)
