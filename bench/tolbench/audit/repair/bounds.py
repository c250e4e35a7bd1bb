"""Bounds on the variables from which a smaller M can come, from the surest to the most daring."""

from enum import IntEnum, auto
from time import monotonic

from gmpy2 import mpq

from tolbench.audit.findings import Repair, Scope
from tolbench.audit.repair.big_m import Suspects, like_rows
from tolbench.audit.repair.editor import Editor
from tolbench.audit.splits.choices import ranges_by_cases
from tolbench.audit.thresholds import NOTABLE_LEAK, ROOM_AT_THE_OPTIMUM
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import at_least_as_good
from tolbench.exact.ranges import Range, declared_ranges, implied_ranges
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.result import ExactResult
from tolbench_solvers import Kind, Model

_MOST_SOLVED = 60
"""Each bound takes an exact solve, and they share one time limit."""


class Source(IntEnum):
    DECLARED = auto()
    IMPLIED = auto()
    """By propagation through the rows, in every branch."""
    SOLVED = auto()
    """By maximising each variable over the whole model."""
    OPTIMAL = auto()
    """By propagation from the best objective found."""
    AT_THE_OPTIMUM = auto()
    """Not a bound: a multiple of the values of one optimal solution."""

    @property
    def scope(self) -> Scope:
        return {
            Source.DECLARED: Scope.THESE_LIMITS,
            Source.OPTIMAL: Scope.THE_OPTIMA,
            Source.AT_THE_OPTIMUM: Scope.ONE_OPTIMUM,
        }.get(self, Scope.THIS_DATA)


def ranges_from(
    model: Model[mpq], source: Source, suspects: Suspects, reference: ExactResult, seconds: float
) -> list[Range] | None:
    """None if the source has nothing to give."""
    if source is Source.DECLARED:
        return declared_ranges(model)
    if source is Source.OPTIMAL:
        if reference.objective is None:
            return None
        return implied_ranges(at_least_as_good(model, reference.objective))
    implied = ranges_by_cases(model, implied_ranges(model))
    if source is Source.IMPLIED:
        return implied
    loose_ends = _loose_ends(model, implied, suspects)
    if source is Source.SOLVED:
        return _solved(model, implied, loose_ends, reference, seconds)
    if reference.proven is None or reference.point is None or not loose_ends:
        return None
    room = ROOM_AT_THE_OPTIMUM * max(ONE, *(abs(reference.point[j]) for j, _ in loose_ends))
    for column, direction in loose_ends:
        _narrow(implied, column, direction, room)
    return implied


def _loose_ends(
    model: Model[mpq], ranges: list[Range], suspects: Suspects
) -> list[tuple[int, int]]:
    """The columns, each with a direction, that keep an M large enough to leak."""
    editor = Editor(Repair(model))
    ends: dict[tuple[int, int], None] = {}
    for group in like_rows(editor, suspects):
        for place, sign, switch in group.members:
            for j, a in editor.side(place, sign).without(switch).items():
                end = ranges[j].high if a > 0 else ranges[j].low
                is_loose = end is None or abs(end) * suspects.fraction >= NOTABLE_LEAK
                if is_loose and model.variables[j].kind is not Kind.BINARY:
                    ends[j, 1 if a > 0 else -1] = None
    return list(ends)


def _solved(
    model: Model[mpq],
    ranges: list[Range],
    ends: list[tuple[int, int]],
    reference: ExactResult,
    seconds: float,
) -> list[Range] | None:
    if not 0 < len(ends) <= _MOST_SOLVED:
        return None
    deadline = monotonic() + seconds
    for done, (column, direction) in enumerate(ends):
        costs = tuple(mpq(direction) if j == column else ZERO for j in range(len(ranges)))
        furthest = model._replace(costs=costs, offset=0.0, maximize=True)
        share = (deadline - monotonic()) / (len(ends) - done)
        bound = solve_exactly(furthest, share, reference.point, use_z3=False).bound
        if bound is not None:
            _narrow(ranges, column, direction, bound)
    return ranges


def _narrow(ranges: list[Range], column: int, direction: int, most: mpq) -> None:
    """`direction` times the variable is at most `most`."""
    low, high = ranges[column]
    if direction > 0:
        ranges[column] = Range(low, most if high is None else min(high, most))
    else:
        ranges[column] = Range(-most if low is None else max(low, -most), high)
