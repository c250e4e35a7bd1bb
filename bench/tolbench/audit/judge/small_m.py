"""Finds an equation that is switched off with so small an M that it still limits the optimum."""

from collections import defaultdict
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import SmallM
from tolbench.audit.judge.objectives import is_better
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import Point, fix_integers
from tolbench.exact.ranges import row_sides
from tolbench.exact.rationals import ZERO
from tolbench.exact.result import ExactResult
from tolbench_solvers import Kind, Model, Row

_MOST_TRIED = 5


class _Equation(NamedTuple):
    """`expression = value`, which `binary` relaxes by `m` to either side."""

    expression: frozenset[tuple[int, mpq]]
    binary: int
    value: mpq
    m: mpq


class _RelaxedSide(NamedTuple):
    row: Row[mpq]
    is_upper: bool
    is_tight: bool


def find_small_ms(model: Model[mpq], reference: ExactResult, seconds: float) -> list[SmallM]:
    """Unlike a capacity, `-M <= expression <= M` over several variables is meant to be idle."""
    if reference.point is None or reference.objective is None:
        return []
    limiting = []
    for equation, sides in _relaxed_sides(model, reference.point).items():
        has_both_sides = len({side.is_upper for side in sides}) == 2
        if has_both_sides and any(side.is_tight for side in sides):
            limiting.append((equation, [side.row for side in sides]))
    found = []
    for equation, rows in limiting[:_MOST_TRIED]:
        freed = model._replace(rows=tuple(row for row in model.rows if row not in rows))
        without = solve_exactly(fix_integers(freed, reference.point), seconds / _MOST_TRIED)
        if without.objective is not None and is_better(model, without, reference):
            names = tuple(row.name for row in rows)
            binary = model.variables[equation.binary].name
            found.append(SmallM(names, binary, equation.m, without.objective))
    return found


def _relaxed_sides(model: Model[mpq], point: Point) -> dict[_Equation, list[_RelaxedSide]]:
    """The sides of rows that their one binary switches off at `point`."""
    found = defaultdict(list)
    for row in model.rows:
        binaries = [j for j in row.columns if model.variables[j].kind is Kind.BINARY]
        if len(binaries) != 1 or len(row.columns) <= 2 or row.lower == row.upper:
            continue
        (binary,) = binaries
        for terms, limit, _ in row_sides(row):
            activity = sum([a * point[j] for j, a in terms.items()], ZERO)
            weight = terms.pop(binary)
            if (weight > 0) == bool(point[binary]):
                continue  # The binary enforces this side.
            first = terms[min(terms)]
            equation = _Equation(
                expression=frozenset((j, a / first) for j, a in terms.items()),
                binary=binary,
                value=(limit - max(weight, ZERO)) / first,
                m=abs(weight / first),
            )
            found[equation].append(_RelaxedSide(row, first > 0, activity == limit))
    return found
