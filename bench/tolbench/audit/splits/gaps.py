"""Finds where binaries or indicators split a variable or an expression, and how safely."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Branch, Expression, Gap, Limit
from tolbench.audit.rounded_data import has_rounded_data, uncertainty
from tolbench.audit.splits.choices import Choice, choices_by_binary
from tolbench.exact.points import all_rows
from tolbench.exact.rationals import ONE, ZERO, double_at_least, round_up
from tolbench.exact.residuals import row_slack
from tolbench.partition.bound import width_needed
from tolbench.partition.reach import Allowances, Reach
from tolbench.partition.selectors import Encoded, Selectors
from tolbench_solvers import Indicator, Kind, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

MOST_GAPS = 2000
"""Only the tightest are worked out and reported."""


class _Side(NamedTuple):
    """`direction * expression <= side - sum(weights * binaries)`, from a row divided by `scale`."""

    row: int
    sign: int
    direction: int
    side: mpq
    weights: dict[int, mpq]
    scale: mpq
    guard: tuple[int, int] | None
    noise: mpq

    @property
    def binaries(self) -> set[int]:
        return {*self.weights, *(self.guard or ())[:1]}

    def limit_when(self, on: int | None) -> mpq | None:
        if self.guard and (self.guard[0] == on) != self.guard[1]:
            return None
        return self.side - (ZERO if on is None else self.weights.get(on, ZERO))


class _Candidate(NamedTuple):
    gap: Gap
    choice: Choice
    sides: list[_Side]
    states: tuple[int | None, int | None]


def find_gaps(model: Model[mpq], stated: Sequence[Tolerances], strict: bool = False) -> list[Gap]:
    """Each gap with the width that is safe under all of `stated`, the tightest first."""
    choices, by_expression = choices_by_binary(model), defaultdict(list)
    for expression, side in _sides(model, not strict and has_rounded_data(model)):
        by_expression[expression].append(side)
    candidates = [
        candidate
        for expression, sides in by_expression.items()
        if len({side.direction for side in sides}) == 2
        for choice, members in _by_choice(sides, choices).items()
        for candidate in _gaps(expression, choice, members)
    ]

    def roominess(candidate: _Candidate) -> float:
        sizes = [abs(w) for side in candidate.sides for w in (side.side, *side.weights.values())]
        return float(candidate.gap.width / sum(sizes, ONE)) or 1e-3

    tightest = sorted(candidates, key=roominess)[:MOST_GAPS]
    gaps = [c.gap._replace(safe=max(_safe_width(model, c, t) for t in stated)) for c in tightest]
    return sorted(gaps, key=lambda gap: not gap.is_unsafe)


def _sides(model: Model[mpq], rounded: bool) -> Iterator[tuple[Expression, _Side]]:
    guards = [None] * len(model.rows) + [(i.switch, i.active) for i in model.indicators]
    is_binary = [variable.kind is Kind.BINARY for variable in model.variables]
    for index, (row, guard) in enumerate(zip(all_rows(model), guards, strict=True)):
        # A plain equation defines a quantity, such as a cost; it splits nothing.
        if not guard and (
            row.lower == row.upper or not any(map(is_binary.__getitem__, row.columns))
        ):
            continue
        terms = sorted(zip(row.columns, row.coefficients, strict=True))
        if not (rest := [(j, a) for j, a in terms if not is_binary[j]]):
            continue
        first, switches = rest[0][1], [(j, a) for j, a in terms if is_binary[j]]
        expression = tuple([(j, a / first) for j, a in rest])
        for sign, written in ((1, row.upper), (-1, row.lower)):
            if abs(written) != inf:
                numbers = (written, *(a for _, a in switches)) if rounded else ()
                yield (
                    expression,
                    _Side(
                        row=index,
                        sign=sign,
                        direction=sign if first > 0 else -sign,
                        side=sign * mpq(written) / abs(first),
                        weights={j: sign * a / abs(first) for j, a in switches},
                        scale=abs(first),
                        guard=guard,
                        noise=sum(map(uncertainty, numbers), ZERO) / abs(first),
                    ),
                )


def _by_choice(sides: list[_Side], choices: dict[int, list[Choice]]) -> dict[Choice, list[_Side]]:
    """Each side under the choice that holds all its binaries, and most of the others'."""
    used = set[int]().union(*(side.binaries for side in sides))
    grouped = defaultdict(list)
    for side in sides:
        own = side.binaries
        fitting = [c for c in choices.get(min(own), ()) if own.issubset(c.members)]
        best = max(fitting, key=lambda c: len(used.intersection(c.members)), default=None)
        if best and len(used.intersection(best.members)) > 1:
            grouped[best].append(side)
        elif len(own) == 1:
            grouped[Choice(tuple(own), is_forced=False)].append(side)
    return grouped


def _gaps(expression: Expression, choice: Choice, sides: list[_Side]) -> Iterator[_Candidate]:
    ends: dict[int | None, dict[int, tuple[mpq, _Side]]] = {}
    for on in choice.states:
        tightest: dict[int, tuple[mpq, _Side]] = {}
        for side in sides:
            limit, known = side.limit_when(on), tightest.get(side.direction)
            if limit is not None and (known is None or limit < known[0]):
                tightest[side.direction] = limit, side
        if len(tightest) < 2 or tightest[1][0] + tightest[-1][0] >= 0:
            ends[on] = tightest

    def branch(on: int | None, direction: int) -> Branch:
        limit, side = ends[on][direction]
        return Branch(
            binary=min(side.binaries) if on is None else on,
            value=int(on is not None),
            end=direction * limit,
            limit=Limit(side.row, side.sign, on if on in side.weights else None),
            is_point=len(ends[on]) == 2 and ends[on][1][0] + ends[on][-1][0] == 0,
            others_off=choice.members if on is None else (),
        )

    for left in (on for on in ends if 1 in ends[on]):
        top, top_side = ends[left][1]
        widths = {}
        for right in (on for on in ends if on != left and -1 in ends[on]):
            width, noise = -ends[right][-1][0] - top, top_side.noise + ends[right][-1][1].noise
            if width >= -noise:
                widths[right] = width if width > noise else ZERO
        for right, width in widths.items():
            if width == min(widths.values()):
                gap = Gap(expression, branch(left, 1), branch(right, -1), width, safe=0.0)
                yield _Candidate(gap, choice, sides, (left, right))


def _safe_width(model: Model[mpq], candidate: _Candidate, tolerances: Tolerances) -> float:
    """The bound of docs/safe-gaps.md, on the user's own rows."""
    gap, choice = candidate.gap, candidate.choice
    column = {j: place for place, j in enumerate(choice.members, 1)}
    ones = Row(
        "", tuple(column.values()), (ONE,) * len(column), ONE if choice.is_forced else -inf, ONE
    )
    rows, indicators = [ones] * (len(column) > 1), []
    for side in candidate.sides:
        weights = (side.scale * w for w in (mpq(side.direction), *side.weights.values()))
        row = Row(
            "",
            (0, *map(column.__getitem__, side.weights)),
            tuple(weights),
            upper=side.side * side.scale,
        )
        if side.guard:
            indicators.append(Indicator(column[side.guard[0]], side.guard[1], row))
        else:
            rows.append(row)
    states = tuple(tuple(int(j == on) for j in choice.members) for on in candidate.states)
    encoded = Encoded(Selectors((), len(column), states), tuple(rows), tuple(indicators))
    reach = Reach(encoded, Allowances(tolerances, tolerances, tolerances.integrality))
    size = max(abs(gap.left.end), abs(gap.right.end))
    up = mpq(reach.furthest(0, 1, size)) - gap.left.end
    down = mpq(reach.furthest(1, -1, size)) + gap.right.end
    wholes = [abs(a) for j, a in gap.expression if model.variables[j].kind in INTEGRAL_KINDS]
    fractions = mpq(tolerances.integrality) * sum(wholes, ZERO)
    is_integer = len(wholes) == len(gap.expression)
    width = width_needed(up + fractions, down + fractions, row_slack(size, tolerances), is_integer)
    return round_up(double_at_least(width), 3)
