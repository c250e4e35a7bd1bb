"""Finds where integers or indicators split a variable or an expression, and how safely."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf, isclose
from typing import NamedTuple

from gmpy2 import mpq

from tolbench import defaults
from tolbench.audit.findings import Branch, Expression, Gap, Limit
from tolbench.audit.rounded_data import has_rounded_data
from tolbench.audit.splits.choices import Choice, choices_by_binary
from tolbench.audit.splits.floors import floor_gaps
from tolbench.audit.splits.row_groups import DOWN, UP
from tolbench.audit.splits.safe_widths import Candidate, with_safe_widths
from tolbench.audit.splits.sides import SwitchedSide, switched_sides
from tolbench.exact.rationals import ONE, ZERO
from tolbench_solvers import Kind, Model, Tolerances

MOST_GAPS = 2000
"""Only the tightest are worked out and reported."""
_RANK_WITHOUT_A_GAP = 1e-3
"""A split without a gap is usually meant so. It is listed after the narrow gaps."""
_SAME_LENGTH = 1e-6
"""The share by which the rounding of a staged row's numbers may change its interval's length."""


class _End(NamedTuple):
    """The tightest limit in one direction, and the side that sets it."""

    limit: mpq
    side: SwitchedSide


def find_gaps(
    model: Model[mpq],
    stated: Sequence[Tolerances],
    strict: bool = False,
    seconds: float = defaults.AUDIT_SECONDS,
) -> list[Gap]:
    """Each gap with the width that is safe under all of `stated`, the tightest first."""
    candidates = _all_candidates(model, is_rounded=not strict and has_rounded_data(model))
    candidates += [Candidate(gap, Choice((), False), [], (None, None)) for gap in floor_gaps(model)]
    tightest = sorted(candidates, key=_relative_width)[:MOST_GAPS]
    gaps = with_safe_widths(model, tightest, stated, seconds)
    return sorted(gaps, key=lambda gap: (not gap.is_unsafe, not gap.is_unsafe_in_model))


def gaps_as_written(model: Model[mpq]) -> list[Gap]:
    """Every gap, however narrow, and without its safe width."""
    return [candidate.gap for candidate in _all_candidates(model, is_rounded=False)]


def _all_candidates(model: Model[mpq], *, is_rounded: bool) -> list[Candidate]:
    choices = choices_by_binary(model)
    candidates: list[Candidate] = []
    for expression, sides in switched_sides(model, is_rounded=is_rounded).items():
        if {side.direction for side in sides} == {UP, DOWN}:
            units = [abs(a) for j, a in expression[1:] if model.variables[j].kind is Kind.INTEGER]
            for choice, members in _by_choice(sides, choices).items():
                candidates += _candidates(expression, choice, members, units)
    return candidates


def _relative_width(candidate: Candidate) -> float:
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
    return ends[UP].limit + ends[DOWN].limit if len(ends) == 2 else inf


def _limit(side: SwitchedSide, on: int | None) -> Limit:
    return Limit(side.row, side.sign, on if on in side.weights else None)


def _candidates(
    expression: Expression, choice: Choice, sides: list[SwitchedSide], units: Sequence[mpq]
) -> Iterator[Candidate]:
    """A gap between each state's interval and the nearest ones that lie wholly above it.

    `units` are the coefficients of the expression's general integers.
    """
    intervals = {on: _ends_when(on, sides) for on in choice.states}
    intervals = {on: ends for on, ends in intervals.items() if _length(ends) >= 0}

    def branch(on: int | None, direction: int) -> Branch:
        limit, side = intervals[on][direction]
        length = _length(intervals[on])
        far_end = None
        if any(isclose(length, unit, rel_tol=_SAME_LENGTH) for unit in units):
            far_end = _limit(intervals[on][-direction].side, on)
        return Branch(
            binary=min(side.binaries) if on is None else on,
            value=int(on is not None),
            end=direction * limit,
            limit=_limit(side, on),
            is_point=length == 0,
            others_off=choice.members if on is None else (),
            far_end=far_end,
        )

    for left, left_ends in intervals.items():
        if (top := left_ends.get(UP)) is None:
            continue
        widths = {}
        for right, right_ends in intervals.items():
            if right == left or (bottom := right_ends.get(DOWN)) is None:
                continue
            width = -bottom.limit - top.limit
            noise = top.side.noise + bottom.side.noise
            if width >= -noise:
                widths[right] = width if width > noise else ZERO
        for right, width in widths.items():
            if width == min(widths.values()):
                gap = Gap(expression, branch(left, UP), branch(right, DOWN), width, safe=0.0)
                yield Candidate(gap, choice, sides, (left, right))
