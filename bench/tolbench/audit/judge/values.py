"""The first question of an answer: with its integers rounded, do its values hold?"""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Crossing, Gap, Violation
from tolbench.exact.engine import find_point
from tolbench.exact.points import Point, fix_integers, settle_either_ors
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import (
    CERTAIN,
    Requirement,
    Residual,
    Uncertainty,
    residuals,
    row_residual,
)
from tolbench.exact.result import ExactStatus
from tolbench_solvers import Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

MATERIAL_SHARE = 1e-3
"""A value is wrong if it must move by more than this share of its real range."""
SMALL_SHARE = 1e-6
"""The same for an answer that a user brings, where it is plainly broken."""
_TOLERANCES_OF_SLACK = 10
_LARGE_FRACTION = mpq(1, 1000)
_VISIBLE, _NOT_GIVEN = mpq(1, 100), 1e15
_ACROSS = mpq(99, 100)


class Misfit(NamedTuple):
    """`nearby` is the LP of the points near the values, which has none."""

    nearby: Model[mpq]
    rows: list[str]


def allowed_moves(
    model: Model[mpq], point: Point, tolerances: Tolerances, share: float
) -> list[float]:
    """How far each variable may move and still be the same answer; 0 for an integer."""
    from tolbench.audit.judge.real_ranges import (
        real_ranges,  # It loads numpy, which a sweep does not need.
    )

    slack = _TOLERANCES_OF_SLACK * tolerances.row
    return [
        0.0
        if v.kind in INTEGRAL_KINDS
        else share * size + slack * (max(1.0, abs(float(x))) if tolerances.relative else 1.0)
        for v, x, size in zip(model.variables, point, real_ranges(model, point, slack), strict=True)
    ]


def smallest_move(row: Row[mpq], moves: Sequence[float]) -> float:
    """The least that a continuous term of `row` may change by. Larger terms excuse nothing."""
    terms = zip(row.columns, row.coefficients, strict=True)
    return min((abs(float(a)) * moves[j] for j, a in terms if moves[j]), default=0.0)


def find_misfit(
    model: Model[mpq],
    point: Point,
    tolerances: Tolerances,
    share: float,
    seconds: float,
    unsure: Uncertainty = CERTAIN,
) -> Misfit | None:
    """None if an exactly feasible point lies near the values, or that is not refuted in time."""
    fixed = settle_either_ors(fix_integers(model, point), point)
    broken = [
        (row, residual)
        for row in fixed.rows
        if (residual := row_residual(row, point, tolerances, unsure=unsure))
        and residual.violation > residual.noise
    ]
    if not broken and all(
        v.lower <= x <= v.upper
        or max(float(v.lower) - float(x), float(x) - float(v.upper)) < unsure.values.get(j, 0.0)
        for j, (v, x) in enumerate(zip(fixed.variables, point, strict=True))
    ):
        return None
    moves = allowed_moves(model, point, tolerances, share)
    moves = [move + unsure.values.get(j, 0.0) for j, move in enumerate(moves)]
    variables = [
        v._replace(lower=max(v.lower, x - mpq(move)), upper=min(v.upper, x + mpq(move)))
        for v, x, move in zip(fixed.variables, point, moves, strict=True)
    ]
    rows = [row.name for row, residual in broken if residual.violation > smallest_move(row, moves)]
    if not rows and all(v.lower <= v.upper for v in variables):
        return None
    nearby = fixed._replace(variables=tuple(variables))
    return (
        Misfit(nearby, rows)
        if find_point(nearby, seconds).status is ExactStatus.INFEASIBLE
        else None
    )


def find_crossings(
    gaps: Sequence[Gap], point: Point, unsure: Uncertainty = CERTAIN
) -> list[Crossing]:
    """Where a value lies in another interval than its binaries claim."""
    found: dict[object, Crossing] = {}
    for gap in (gap for gap in gaps if gap.width):
        value = sum([a * point[j] for j, a in gap.expression], ZERO)
        for claimed, way in ((gap.left, 1), (gap.right, -1)):
            holds = point[claimed.binary] == claimed.value and not any(
                point[j] for j in claimed.others_off
            )
            if (
                holds
                and way * (value - claimed.end) - unsure.of(gap.expression) >= _ACROSS * gap.width
            ):
                found.setdefault(claimed.limit, Crossing(gap, way > 0, float(value)))
    return list(found.values())


def far_from_whole(found: Sequence[Residual]) -> list[Violation]:
    """Rounding these would be another answer, as it is for the solution of a relaxation."""
    return [
        Violation(r.kind, r.name, float(r.violation), float(r.tolerance))
        for r in found
        if r.kind is Requirement.INTEGRALITY
        and r.violation - r.noise > max(_LARGE_FRACTION, _TOLERANCES_OF_SLACK * r.tolerance)
    ]


def is_plainly_broken(found: Sequence[Residual]) -> bool:
    """Whether a row or bound is visibly off, and by more than any tolerance allows."""
    return any(r.violation > _VISIBLE and r.excess > 1 for r in found)


def excused_violation(
    model: Model[float], point: Point, tolerances: Tolerances, unsure: Uncertainty
) -> Residual | None:
    """The largest that a user would see in the values of an answer that is sound all the same."""
    found = residuals(model, point, tolerances, unsure.once_rounded())
    visible = [
        r for r in found if r.violation > max(_VISIBLE, r.tolerance) and r.noise < _NOT_GIVEN
    ]
    return max(visible, key=lambda r: r.violation, default=None)
