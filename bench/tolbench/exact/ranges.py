"""Valid bounds on variables, by propagating the rows in exact arithmetic."""

from collections.abc import Iterable, Iterator, Sequence
from math import ceil, floor, inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO, double_at_least, double_at_most
from tolbench_solvers import Kind, Model, Row
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

_PASSES = 6
"""Propagation need not converge, and the ranges are valid after any number of passes."""
_LONG_DENOMINATOR = 10**30
"""A bound with a longer denominator is rounded outward to a double, to keep fractions short."""
_LARGEST_BOUND = 1e30
"""An implied bound of greater size is ignored."""


class Range(NamedTuple):
    """None stands for no bound."""

    low: mpq | None
    high: mpq | None


class RowSide(NamedTuple):
    """One side of a row, as `sum(terms) <= limit`. `sign` is -1 if that negates the row."""

    terms: dict[int, mpq]
    limit: mpq
    sign: int

    def without(self, switch: int) -> dict[int, mpq]:
        return {j: a for j, a in self.terms.items() if j != switch}

    def enforced_limit(self, switch: int) -> mpq:
        """The limit on the other terms while the switch does not relax the row."""
        return self.limit - max(self.terms[switch], ZERO)

    def with_m(self, switch: int, m: mpq) -> "RowSide":
        """The switch relaxes the same limit, but by `m`."""
        if self.terms[switch] > 0:
            return RowSide(self.terms | {switch: m}, self.enforced_limit(switch) + m, self.sign)
        return RowSide(self.terms | {switch: -m}, self.limit, self.sign)

    def as_row(self, name: str) -> Row[mpq]:
        sides = (-inf, self.limit) if self.sign > 0 else (-self.limit, inf)
        coefficients = tuple(self.sign * a for a in self.terms.values())
        return Row(name, tuple(self.terms), coefficients, *sides)


def row_sides(row: Row[mpq]) -> Iterator[RowSide]:
    for sign, side in ((1, row.upper), (-1, row.lower)):
        if abs(side) != inf:
            terms = {j: sign * c for j, c in zip(row.columns, row.coefficients, strict=True)}
            yield RowSide(terms, sign * mpq(side), sign)


def largest(terms: Iterable[tuple[int, mpq]], ranges: Sequence[Range]) -> mpq | None:
    """The most that these terms can sum to; None if there is no limit."""
    total = ZERO
    for column, weight in terms:
        if weight:
            end = ranges[column].high if weight > 0 else ranges[column].low
            if end is None:
                return None
            total += weight * end
    return total


def declared_ranges(model: Model[mpq]) -> list[Range]:
    ranges = []
    for _, lower, upper, kind in model.variables:
        if kind in SEMI_KINDS:
            lower = min(lower, 0.0)
            upper = max(upper, 0.0)
        low = None if abs(lower) == inf else mpq(lower)
        high = None if abs(upper) == inf else mpq(upper)
        ranges.append(Range(low, high))
    return ranges


def implied_ranges(model: Model[mpq]) -> list[Range]:
    ranges = declared_ranges(model)
    # A binary is not rounded: an M should hold even for a branch that this data rules out.
    integral = [variable.kind in INTEGRAL_KINDS - {Kind.BINARY} for variable in model.variables]
    sides = [side for row in model.rows for side in row_sides(row)]
    for _ in range(_PASSES):
        before = list(ranges)
        for side in sides:
            _tighten(side, ranges, integral)
        if ranges == before:
            break
    return ranges


def _tighten(side: RowSide, ranges: list[Range], integral: list[bool]) -> None:
    """Bound each term by the room that is left when all the others are at their least."""
    # A term at its least frees this much room for the others.
    freed = {j: largest([(j, -c)], ranges) for j, c in side.terms.items() if c}
    unlimited = [j for j, value in freed.items() if value is None]
    if len(unlimited) > 1:
        return
    room = side.limit + sum((value for value in freed.values() if value is not None), ZERO)
    # If one term has no least value, it is the only one that the row can bound.
    for column in unlimited or freed:
        weight = side.terms[column]
        low, high = ranges[column]
        end = (room - (freed[column] or ZERO)) / weight
        if abs(end) > _LARGEST_BOUND:
            continue
        if integral[column]:
            end = mpq(floor(end) if weight > 0 else ceil(end))
        elif end.denominator > _LONG_DENOMINATOR:
            end = mpq(double_at_least(end) if weight > 0 else double_at_most(end))
        if weight > 0 and (high is None or end < high):
            ranges[column] = Range(low, end)
        elif weight < 0 and (low is None or end > low):
            ranges[column] = Range(end, high)
