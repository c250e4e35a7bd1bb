"""The width that a gap in a user's model needs: on its own rows, and with all the others."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Gap, InModel, Judged, Limit
from tolbench.audit.splits.choices import Choice
from tolbench.audit.splits.drifts import Drifts
from tolbench.audit.splits.row_groups import DOWN, UP
from tolbench.audit.splits.sides import SwitchedSide
from tolbench.exact.rationals import ONE, ZERO, double_at_least, round_up
from tolbench.exact.residuals import row_slack
from tolbench.partition.bound import width_needed
from tolbench.partition.drift import Drift, slack_of
from tolbench.partition.reach import Allowances, Reach
from tolbench.partition.selectors import Encoded, Selectors
from tolbench_solvers import Indicator, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

_DIGITS = 3
_WIDEST = 1e300
"""A long chain of rows can multiply a leak past the largest double."""


class Candidate(NamedTuple):
    """A gap whose safe width is not yet known. `states` are the binaries that are on beside it."""

    gap: Gap
    choice: Choice
    sides: list[SwitchedSide]
    states: tuple[int | None, int | None]


class _OwnReach(NamedTuple):
    """How far the split's own rows let each neighbour reach into the gap."""

    up: mpq
    down: mpq
    least_drift: mpq
    """The slack of a plain row that holds the expression at the gap."""
    is_integer: bool

    def needed(self, drift_up: float = 0.0, drift_down: float = 0.0) -> mpq:
        up, down = (max(self.least_drift, mpq(d)) for d in (drift_up, drift_down))
        return width_needed(self.up, self.down, (up, down), self.is_integer)


def with_safe_widths(
    model: Model[mpq], candidates: Sequence[Candidate], stated: Sequence[Tolerances], seconds: float
) -> list[Gap]:
    """The bound of docs/bound.md, on the user's own rows, under all of `stated`."""
    drifts = Drifts(model, stated, [candidate.gap for candidate in candidates], seconds)
    gaps = []
    for candidate in candidates:
        reaches = [_own_reach(model, candidate, tolerances) for tolerances in stated]
        gap = candidate.gap
        gap = gap._replace(safe=_rounded(max(reach.needed() for reach in reaches), gap))

        up, down = (drifts.of(gap, way, candidate.choice.members) for way in (UP, DOWN))
        distances = [min(held.drift.distance, _WIDEST) for held in (up, down)]
        safe = _rounded(max(reach.needed(*distances) for reach in reaches), gap)
        larger = max(up.drift, down.drift, key=lambda drift: drift.distance)
        in_model = InModel(
            safe=safe,
            drift=larger if safe > gap.safe else Drift(),
            is_bound=up.is_bound and down.is_bound,
            is_cut_short=up.is_cut_short or down.is_cut_short,
        )
        gaps.append(gap._replace(in_model=in_model))
    return gaps


def raised_by_answers(gaps: list[Gap] | None, answers: Sequence[Judged]) -> list[Gap] | None:
    """A figure that is only the worst found must cover the leaks that wrong answers really used."""
    if gaps is None:
        return None
    used: dict[tuple[int, int], Drift] = {}
    for conflict in (conflict for judged in answers for conflict in judged.conflicts):
        side = conflict.limit.row, conflict.limit.sign
        used[side] = max(used.get(side, Drift()), conflict.drift, key=lambda d: d.distance)

    def raised(gap: Gap) -> Gap:
        for branch in gap.branches:
            drift = used.get((branch.limit.row, branch.limit.sign), Drift())
            if not gap.in_model.is_bound and drift.distance > gap.in_model.safe:
                safe = round_up(drift.distance, _DIGITS)
                gap = gap._replace(in_model=gap.in_model._replace(safe=safe, drift=drift))
        return gap

    return [raised(gap) for gap in gaps]


def _rounded(needed: mpq, gap: Gap) -> float:
    """Rounded up, but never past a gap that is wide enough."""
    safe = round_up(double_at_least(needed), _DIGITS)
    return min(safe, float(gap.width)) if gap.width > needed else safe


def _own_reach(model: Model[mpq], candidate: Candidate, tolerances: Tolerances) -> _OwnReach:
    gap = candidate.gap
    size = max(abs(gap.left.end), abs(gap.right.end))
    if gap.is_floor:
        up, down = (_floor_reach(model, gap, branch.limit, tolerances) for branch in gap.branches)
    else:
        allowances = Allowances(tolerances, tolerances, tolerances.integrality)
        reach = Reach(_encoded(candidate), allowances)
        up = mpq(reach.furthest(0, UP, size)) - gap.left.end
        down = mpq(reach.furthest(1, DOWN, size)) + gap.right.end
    # Each integer in the expression may itself be off by the integrality tolerance.
    integers = [abs(a) for j, a in gap.expression if model.variables[j].kind in INTEGRAL_KINDS]
    fractions = mpq(tolerances.integrality) * sum(integers, ZERO)
    is_integer = len(integers) == len(gap.expression)
    return _OwnReach(up + fractions, down + fractions, row_slack(size, tolerances), is_integer)


def _floor_reach(model: Model[mpq], gap: Gap, limit: Limit, tolerances: Tolerances) -> mpq:
    """How far one end of a floor can be passed, in the units of its expression."""
    row = model.rows[limit.row]
    column, _ = gap.expression[0]
    scale = abs(row.coefficients[row.columns.index(column)])
    side = row.upper if limit.sign > 0 else row.lower
    if limit.bounded is None:
        return row_slack(mpq(side), tolerances) / scale
    # A remainder passes its bound, and its equation is missed as well.
    variable = model.variables[column]
    bound = mpq(variable.upper if limit.sign > 0 else variable.lower)
    equation = mpq(slack_of(row, side, model.variables, tolerances).amount)
    return row_slack(bound, tolerances) + equation / scale


def _encoded(candidate: Candidate) -> Encoded:
    """The split's rows as an encoding has them: the expression in column 0, then the binaries."""
    choice = candidate.choice
    column = {j: place for place, j in enumerate(choice.members, 1)}
    rows: list[Row[mpq]] = []
    indicators = []
    if len(column) > 1:
        least = ONE if choice.is_forced else -inf
        rows.append(Row("", tuple(column.values()), (ONE,) * len(column), least, ONE))
    for side in candidate.sides:
        columns = (0, *(column[j] for j in side.weights))
        weights = tuple(side.scale * w for w in (mpq(side.direction), *side.weights.values()))
        row = Row("", columns, weights, upper=side.side * side.scale)
        if side.guard:
            indicators.append(Indicator(column[side.guard.switch], side.guard.active, row))
        else:
            rows.append(row)
    assignments = tuple(tuple(int(j == on) for j in choice.members) for on in candidate.states)
    return Encoded(Selectors((), len(column), assignments), tuple(rows), tuple(indicators))
