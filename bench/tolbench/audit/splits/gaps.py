"""Finds where binaries or indicators split a variable or an expression, and how safely."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Branch, Expression, Gap, Limit
from tolbench.audit.rounded_data import has_rounded_data
from tolbench.audit.splits.choices import Choice, choices_by_binary
from tolbench.audit.splits.sides import SwitchedSide, switched_sides
from tolbench.exact.rationals import ONE, ZERO, double_at_least, round_up
from tolbench.exact.residuals import row_slack
from tolbench.partition.bound import width_needed
from tolbench.partition.reach import Allowances, Reach
from tolbench.partition.selectors import Encoded, Selectors
from tolbench_solvers import Indicator, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

MOST_GAPS = 2000
"""Only the tightest are worked out and reported."""
_RANK_WITHOUT_A_GAP = 1e-3
"""A split without a gap is usually meant so. It is listed after the narrow gaps."""
_UP, _DOWN = 1, -1


class _Candidate(NamedTuple):
    """A gap whose safe width is not yet known. `states` are the binaries that are on beside it."""

    gap: Gap
    choice: Choice
    sides: list[SwitchedSide]
    states: tuple[int | None, int | None]


class _End(NamedTuple):
    """The tightest limit in one direction, and the side that sets it."""

    limit: mpq
    side: SwitchedSide


def find_gaps(model: Model[mpq], stated: Sequence[Tolerances], strict: bool = False) -> list[Gap]:
    """Each gap with the width that is safe under all of `stated`, the tightest first."""
    choices = choices_by_binary(model)
    is_rounded = not strict and has_rounded_data(model)
    candidates: list[_Candidate] = []
    for expression, sides in switched_sides(model, is_rounded=is_rounded).items():
        if {side.direction for side in sides} == {_UP, _DOWN}:
            for choice, members in _by_choice(sides, choices).items():
                candidates += _candidates(expression, choice, members)
    gaps = []
    for candidate in sorted(candidates, key=_relative_width)[:MOST_GAPS]:
        safe = max(_safe_width(model, candidate, tolerances) for tolerances in stated)
        gaps.append(candidate.gap._replace(safe=safe))
    return sorted(gaps, key=lambda gap: not gap.is_unsafe)


def _relative_width(candidate: _Candidate) -> float:
    """The gap beside the numbers in its rows. It ranks gaps before their safe widths are known."""
    sizes = [abs(w) for side in candidate.sides for w in (side.side, *side.weights.values())]
    return float(candidate.gap.width / sum(sizes, ONE)) or _RANK_WITHOUT_A_GAP


def _by_choice(
    sides: list[SwitchedSide], choices: dict[int, list[Choice]]
) -> dict[Choice, list[SwitchedSide]]:
    """Each side under the choice that holds all its binaries, and most of the others'."""
    used = {j for side in sides for j in side.binaries}

    def overlap(choice: Choice) -> int:
        return len(used.intersection(choice.members))

    grouped = defaultdict(list)
    for side in sides:
        own = side.binaries
        fitting = [choice for choice in choices.get(min(own), ()) if own.issubset(choice.members)]
        best = max(fitting, key=overlap, default=None)
        if best and overlap(best) > 1:
            grouped[best].append(side)
        elif len(own) == 1:
            grouped[Choice(tuple(own), is_forced=False)].append(side)
    return grouped


def _ends_when(on: int | None, sides: list[SwitchedSide]) -> dict[int, _End]:
    """By direction, the ends of the expression's interval while only the binary `on` is 1."""
    ends: dict[int, _End] = {}
    for side in sides:
        limit = side.limit_when(on)
        known = ends.get(side.direction)
        if limit is not None and (known is None or limit < known.limit):
            ends[side.direction] = _End(limit, side)
    return ends


def _length(ends: dict[int, _End]) -> mpq | float:
    """The length of the interval, which is negative if it is empty."""
    return ends[_UP].limit + ends[_DOWN].limit if len(ends) == 2 else inf


def _candidates(
    expression: Expression, choice: Choice, sides: list[SwitchedSide]
) -> Iterator[_Candidate]:
    """A gap between each state's interval and the nearest ones that lie wholly above it."""
    intervals = {on: _ends_when(on, sides) for on in choice.states}
    intervals = {on: ends for on, ends in intervals.items() if _length(ends) >= 0}

    def branch(on: int | None, direction: int) -> Branch:
        limit, side = intervals[on][direction]
        return Branch(
            binary=min(side.binaries) if on is None else on,
            value=int(on is not None),
            end=direction * limit,
            limit=Limit(side.row, side.sign, on if on in side.weights else None),
            is_point=_length(intervals[on]) == 0,
            others_off=choice.members if on is None else (),
        )

    for left, left_ends in intervals.items():
        if (top := left_ends.get(_UP)) is None:
            continue
        widths = {}
        for right, right_ends in intervals.items():
            if right == left or (bottom := right_ends.get(_DOWN)) is None:
                continue
            width = -bottom.limit - top.limit
            noise = top.side.noise + bottom.side.noise
            if width >= -noise:
                widths[right] = width if width > noise else ZERO
        for right, width in widths.items():
            if width == min(widths.values()):
                gap = Gap(expression, branch(left, _UP), branch(right, _DOWN), width, safe=0.0)
                yield _Candidate(gap, choice, sides, (left, right))


def _safe_width(model: Model[mpq], candidate: _Candidate, tolerances: Tolerances) -> float:
    """The bound of docs/safe-gaps.md, on the user's own rows."""
    gap = candidate.gap
    reach = Reach(_encoded(candidate), Allowances(tolerances, tolerances, tolerances.integrality))
    size = max(abs(gap.left.end), abs(gap.right.end))
    up = mpq(reach.furthest(0, _UP, size)) - gap.left.end
    down = mpq(reach.furthest(1, _DOWN, size)) + gap.right.end
    # Each integer in the expression may itself be off by the integrality tolerance.
    integers = [abs(a) for j, a in gap.expression if model.variables[j].kind in INTEGRAL_KINDS]
    fractions = mpq(tolerances.integrality) * sum(integers, ZERO)
    is_integer = len(integers) == len(gap.expression)
    width = width_needed(up + fractions, down + fractions, row_slack(size, tolerances), is_integer)
    return round_up(double_at_least(width), 3)


def _encoded(candidate: _Candidate) -> Encoded:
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
