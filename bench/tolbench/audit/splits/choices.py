"""Sets of binaries that exclude each other, and the bounds that hold whichever is on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.ranges import Range, RowSide, implied_ranges, largest, row_sides
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Kind, Model

_MOST_BRANCHES = 256
_LONGEST_ROW = 30
_MOST_PASSES = 12
"""Each pass bounds one more layer of a network of maxima or ReLUs."""


class Choice(NamedTuple):
    """Binaries of which at most one is 1, or with `is_forced` exactly one."""

    members: tuple[int, ...]
    is_forced: bool

    @property
    def states(self) -> tuple[int | None, ...]:
        """The binary that is on, or None for none."""
        return self.members if self.is_forced else (*self.members, None)


def choices_by_binary(model: Model[mpq]) -> dict[int, list[Choice]]:
    found = defaultdict(list)
    for row in model.rows:
        if not 1 < len(row.columns) <= _MOST_BRANCHES or len(set(row.coefficients)) > 1:
            continue
        if any(model.variables[j].kind is not Kind.BINARY for j in row.columns):
            continue
        weight = row.coefficients[0]
        least, most = (row.lower, row.upper) if weight > 0 else (-row.upper, -row.lower)
        if most == abs(weight):
            choice = Choice(row.columns, is_forced=least > 0)
            for j in row.columns:
                found[j].append(choice)
    return found


def ranges_by_cases(model: Model[mpq], ranges: list[Range]) -> list[Range]:
    """The implied `ranges`, made tighter where each state of a choice bounds a variable.

    In z = max(x, y), each row that caps z has a big M, but one of them is always in force.
    """
    switched = {key: sides for key, sides in _switched_sides(model).items() if len(sides) > 1}
    for _ in range(_MOST_PASSES):
        variables = list(model.variables)
        for (column, is_upper, choice), sides in switched.items():
            caps = [list(_caps(side, column, choice, ranges)) for side in sides]
            # In each state the tightest row counts, and the variable may be in any state.
            most = max(min(in_one_state) for in_one_state in zip(*caps, strict=True))
            low, high = ranges[column]
            if is_upper and most < (inf if high is None else high):
                variables[column] = variables[column]._replace(upper=most)
            elif not is_upper and -most > (-inf if low is None else low):
                variables[column] = variables[column]._replace(lower=-most)
        if tuple(variables) == model.variables:
            break
        model = model._replace(variables=tuple(variables))
        ranges = implied_ranges(model)
    return ranges


def _switched_sides(model: Model[mpq]) -> dict[tuple[int, bool, Choice], list[RowSide]]:
    """By the variable that they limit, whether from above, and the choice that switches them."""
    choices = choices_by_binary(model)
    found = defaultdict(list)
    kinds = [variable.kind for variable in model.variables]
    for row in model.rows:
        binaries = [j for j in row.columns if kinds[j] is Kind.BINARY]
        if not binaries or len(row.columns) > _LONGEST_ROW:
            continue
        switches = {c for j in binaries for c in (Choice((j,), False), *choices.get(j, ()))}
        for side in row_sides(row):
            for j, weight in side.terms.items():
                if weight and kinds[j] in (Kind.CONTINUOUS, Kind.INTEGER):
                    for choice in switches:
                        found[j, weight > 0, choice].append(side)
    return found


def _caps(
    side: RowSide, column: int, choice: Choice, ranges: Sequence[Range]
) -> Iterator[mpq | float]:
    """For each state, the most that `side` allows the column, or minus the least."""
    rest = [(j, -a) for j, a in side.terms.items() if j != column and j not in choice.members]
    room = largest(rest, ranges)
    for on in choice.states:
        switched = ZERO if on is None else side.terms.get(on, ZERO)
        yield inf if room is None else (side.limit + room - switched) / abs(side.terms[column])
