"""Finds floors, ceilings and remainders that are written with a general integer.

`0 <= x - k <= 0.999` makes k the floor of x. It splits x at every whole number, with a gap of
0.001. So does `x - k - r = 0` with `0 <= r <= 0.999`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Branch, Expression, Gap, Limit
from tolbench.audit.rounded_data import significant_digits
from tolbench.audit.splits.sides import expression_terms
from tolbench.audit.thresholds import WIDEST_FLOOR_GAP
from tolbench.exact.points import all_rows
from tolbench.exact.rationals import ONE
from tolbench_solvers import Kind, Model, Row
from tolbench_solvers.model import SEMI_KINDS

_TERMS_OF_A_DIVISION = 3


class _End(NamedTuple):
    value: mpq
    limit: Limit


class _Remainder(NamedTuple):
    """`expression` lies between two ends, and the integer `counter` moves it by `unit`."""

    expression: Expression
    low: _End
    high: _End
    counter: int
    unit: mpq


def floor_gaps(model: Model[mpq]) -> Iterator[Gap]:
    """Without their safe widths."""
    counts = _counts(model)
    if not counts:
        return
    rows = [
        (place, row)
        for place, row in enumerate(model.rows)
        if len(row.columns) > 1 and not counts.isdisjoint(row.columns)
        if all(model.variables[j].kind is not Kind.BINARY for j in row.columns)
    ]
    for remainder in (*_between_rows(model, rows, counts), *_in_equations(model, rows, counts)):
        width = abs(remainder.unit) - (remainder.high.value - remainder.low.value)
        first_column, _ = remainder.expression[0]
        # An integer that is split at every whole number is not rounded at all.
        is_whole = model.variables[first_column].kind is Kind.INTEGER and abs(remainder.unit) <= 1
        if 0 <= width <= WIDEST_FLOOR_GAP * abs(remainder.unit) and not is_whole:
            yield _gap(remainder, width)


def _counts(model: Model[mpq]) -> set[int]:
    """The general integers, but not those that only stage a big M: nothing asks for their value."""
    integers = {j for j, v in enumerate(model.variables) if v.kind is Kind.INTEGER}
    if not integers:
        return set()
    staging = set()
    for row in all_rows(model):
        others = [j for j in row.columns if model.variables[j].kind is not Kind.BINARY]
        if len(others) == 1 < len(row.columns) and others[0] in integers:
            staging.add(others[0])
    return integers - {j for j in staging if not model.costs[j]}


def _between_rows(
    model: Model[mpq], rows: Sequence[tuple[int, Row[mpq]]], counts: set[int]
) -> Iterator[_Remainder]:
    ends: dict[Expression, dict[bool, list[_End]]] = defaultdict(lambda: {False: [], True: []})
    for place, row in rows:
        terms = expression_terms(model, zip(row.columns, row.coefficients, strict=True))
        # Among integers alone, the one with the smallest coefficient is what is rounded.
        if model.variables[terms[0][0]].kind is Kind.INTEGER:
            terms.sort(key=lambda term: abs(term[1]))
        first = terms[0][1]
        if row.lower == row.upper or not first:
            continue
        expression = tuple((j, a / first) for j, a in terms)
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if abs(side) != inf:
                end = _End(mpq(side) / first, Limit(place, sign, None))
                ends[expression][sign * first > 0].append(end)
    for expression, by_direction in ends.items():
        if by_direction[False] and by_direction[True]:
            low = max(by_direction[False], key=lambda end: end.value)
            high = min(by_direction[True], key=lambda end: end.value)
            steps = [(j, a) for j, a in expression[1:] if j in counts]
            if steps:
                count, unit = min(steps, key=lambda term: abs(term[1]))
                yield _Remainder(expression, low, high, count, unit)


def _in_equations(
    model: Model[mpq], rows: Sequence[tuple[int, Row[mpq]]], counts: set[int]
) -> Iterator[_Remainder]:
    for place, row in rows:
        terms = [(j, a) for j, a in zip(row.columns, row.coefficients, strict=True) if a]
        steps = [(j, a) for j, a in terms if j in counts]
        if row.lower != row.upper or not steps:
            continue
        count, step = max(steps, key=lambda term: abs(term[1]))
        for j, a in terms:
            _, lower, upper, kind = model.variables[j]
            if j == count or kind in SEMI_KINDS or lower != 0 or upper == inf:
                continue
            # In a longer balance, a stock that holds one whole lot is no remainder.
            if len(terms) <= _TERMS_OF_A_DIVISION or upper < abs(step / a):
                low = _End(mpq(lower), Limit(place, -1, None, bounded=j))
                high = _End(mpq(upper), Limit(place, 1, None, bounded=j))
                yield _Remainder(((j, ONE),), low, high, count, -step / a)


def _gap(remainder: _Remainder, width: mpq) -> Gap:
    """The gap lies beyond the end that is meant to be strict, which is the less round one."""
    expression, low, high, count, unit = remainder

    def roundness(end: _End) -> tuple[bool, int]:
        return end.value != 0, significant_digits(end.value)

    def branch(end: mpq, limit: Limit, steps: int) -> Branch:
        return Branch(count, steps, end, limit, is_point=False, is_count=True)

    # One step of the count this way takes the expression down by a unit.
    onward = 1 if unit < 0 else -1
    if roundness(high) >= roundness(low):
        left = branch(high.value, high.limit, 0)
        right = branch(high.value + width, low.limit, onward)
    else:
        left = branch(low.value - width, high.limit, -onward)
        right = branch(low.value, low.limit, 0)
    return Gap(expression, left, right, width, safe=0.0)
