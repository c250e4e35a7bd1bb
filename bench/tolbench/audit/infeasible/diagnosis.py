"""How large a conflict is, and whether it comes from rounded data or from a small M."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Bound, ConflictReason, Infeasibility, Loosening
from tolbench.audit.infeasible.raised_m import raised_m
from tolbench.audit.infeasible.subset import conflicting_subset, submodel
from tolbench.audit.rounded_data import has_rounded_data, nearby_model, significant_digits
from tolbench.audit.thresholds import VISIBLE_VIOLATION
from tolbench.exact.engine import find_point, solve_exactly
from tolbench.exact.points import Point, all_rows, with_all_rows
from tolbench.exact.ranges import row_sides
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import row_slack
from tolbench.partition.drift import slack_of
from tolbench_solvers import Kind, Model, Row, Tolerances, Variable
from tolbench_solvers.model import SEMI_KINDS

_TIE_BREAK = mpq(1, 10**6)
"""Of two limits that could move, the less round one does: 4.9999999 is the likelier slip than 5."""


class _Slack(NamedTuple):
    """A side of the row at `place`, or a bound, that a solution may miss."""

    row: Row[mpq]
    sign: int
    place: int | None = None
    bound: Bound | None = None

    @property
    def side(self) -> mpq:
        return mpq(self.row.upper if self.sign > 0 else self.row.lower)


def explain_infeasibility(
    model: Model[mpq], stated: Sequence[Tolerances], strict: bool, seconds: float
) -> Infeasibility:
    """`model` must be proven infeasible."""
    found = conflicting_subset(model, seconds)
    slacks = _slacks(model, found)
    point, missed = _least_miss(model, found, slacks, seconds / 2)
    if point is not None and missed:
        loosened = _loosened(model, missed)
        amount = sum(missed.values(), ZERO)
        found = found._replace(
            amount=amount,
            allowance=max(_allowance(model, slack, t) for slack in missed for t in stated),
            loosenings=tuple(
                Loosening(slack.row.name, slack.side + slack.sign * by)
                for slack, by in missed.items()
            ),
            is_the_only_one=find_point(loosened, seconds / 2).point is not None,
        )
        if not strict and has_rounded_data(model):
            nearby = submodel(nearby_model(model, point), found.rows, None)
            if found.rows and find_point(nearby, seconds / 2).point is not None:
                return found._replace(reason=ConflictReason.ROUNDED_DATA)
        if amount <= found.allowance:
            return found._replace(reason=ConflictReason.BELOW_TOLERANCE)
    if raised := raised_m(model, found.rows, seconds / 2):
        return found._replace(reason=ConflictReason.SMALL_M, raised_m=raised)
    return found


def _slacks(model: Model[mpq], found: Infeasibility) -> list[_Slack]:
    rows = all_rows(model)
    slacks = [
        _Slack(rows[place], side.sign, place)
        for place in found.rows
        if place < len(rows)
        for side in row_sides(rows[place])
    ]
    for bound in found.bounds:
        name, lower, upper, kind = model.variables[bound.column]
        if kind is not Kind.BINARY and kind not in SEMI_KINDS:
            which = "upper" if bound.sign > 0 else "lower"
            row = Row(f"the {which} bound of {name}", (bound.column,), (ONE,), lower, upper)
            slacks.append(_Slack(row, bound.sign, bound=bound))
    return slacks


def _least_miss(
    model: Model[mpq], found: Infeasibility, slacks: Sequence[_Slack], seconds: float
) -> tuple[Point | None, dict[_Slack, mpq]]:
    """The point that misses the conflict's limits by the least in all, and by how much each."""
    width = len(model.variables)
    variables = list(model.variables)
    rows = []
    indicators = []
    for column, slack in enumerate(slacks, width):
        sides = (-inf, slack.side) if slack.sign > 0 else (slack.side, inf)
        coefficients = (*slack.row.coefficients, mpq(-slack.sign))
        row = Row("", (*slack.row.columns, column), coefficients, *sides)
        if slack.place is not None and slack.place >= len(model.rows):
            indicators.append(model.indicators[slack.place - len(model.rows)]._replace(row=row))
        else:
            rows.append(row)
        if slack.bound:
            # Its other bound is either in the conflict too, or not needed for it.
            j = slack.bound.column
            variables[j] = variables[j]._replace(lower=-inf, upper=inf)
    first_sos = len(model.rows) + len(model.indicators)
    weights = [ONE + _TIE_BREAK / significant_digits(slack.side) for slack in slacks]
    elastic = Model(
        variables=(*variables, *[Variable("miss", ZERO, inf)] * len(slacks)),
        costs=(*[ZERO] * width, *weights),
        rows=tuple(rows),
        indicators=tuple(indicators),
        sos=tuple(model.sos[place - first_sos] for place in found.rows if place >= first_sos),
    )
    best = solve_exactly(elastic, seconds)
    if best.proven is None or best.point is None:
        return None, {}
    misses = zip(slacks, best.point[width:], strict=True)
    return best.point[:width], {slack: by for slack, by in misses if by}


def _loosened(model: Model[mpq], missed: dict[_Slack, mpq]) -> Model[mpq]:
    rows = all_rows(model)
    variables = list(model.variables)
    for slack, by in missed.items():
        to = slack.side + slack.sign * by
        if slack.bound:
            old = variables[slack.bound.column]
            new = old._replace(upper=to) if slack.sign > 0 else old._replace(lower=to)
            variables[slack.bound.column] = new
        elif slack.place is not None:
            row = rows[slack.place]
            rows[slack.place] = row._replace(upper=to) if slack.sign > 0 else row._replace(lower=to)
    return with_all_rows(model, rows)._replace(variables=tuple(variables))


def _allowance(model: Model[mpq], slack: _Slack, tolerances: Tolerances) -> float:
    """What a big M lets pass is left out, since a conflict of that size is plain to see."""
    with_fractions = slack_of(slack.row, slack.side, model.variables, tolerances).amount
    own = float(row_slack(slack.side, tolerances))
    return max(own, min(with_fractions, float(VISIBLE_VIOLATION)))
