"""Is a model infeasible only because a big M is too small?"""

from collections.abc import Iterator, Sequence
from math import inf

from gmpy2 import mpq

from tolbench.audit.findings import RaisedM
from tolbench.audit.rounded_data import significant_digits
from tolbench.audit.thresholds import LEAST_ROUND_M
from tolbench.exact.engine import find_point, solve_exactly
from tolbench.exact.points import Point, fix_integers
from tolbench.exact.ranges import RowSide, row_sides
from tolbench.exact.rationals import ZERO, short_at_least
from tolbench.iterables import distinct
from tolbench_solvers import Kind, Model, Row, Variable

_MOST_TRIED = 3
_FACTOR = 10**9
"""An M this many times as large stands for one that limits nothing."""
_DIGITS = 3


def raised_m(model: Model[mpq], conflict: Sequence[int], seconds: float) -> RaisedM | None:
    """`conflict` holds the places of rows that conflict."""
    rows = [model.rows[place] for place in conflict if place < len(model.rows)]
    ms = [(row.name, abs(side.terms[j])) for row in rows for side, j in _with_an_m(model, row)]
    for m in distinct(m for _, m in ms)[:_MOST_TRIED]:
        freed = model._replace(rows=tuple(_rows_with(model, m, _FACTOR * m)))
        point = find_point(freed, seconds).point
        if point is not None and (enough := _least_m(model, m, point, seconds)):
            names = distinct(name for name, own in ms if own == m)
            return RaisedM(names, m, short_at_least(enough, _DIGITS))
    return None


def _with_an_m(model: Model[mpq], row: Row[mpq]) -> Iterator[tuple[RowSide, int]]:
    """The sides whose largest term is a binary's, and looks like an M rather than a capacity."""
    binaries = [j for j in row.columns if model.variables[j].kind is Kind.BINARY]
    if row.lower == row.upper or len(binaries) in (0, len(row.columns)):
        return
    for side in row_sides(row):
        switch = max(binaries, key=lambda j: abs(side.terms[j]))
        m = abs(side.terms[switch])
        signs = {a > 0 for j, a in side.terms.items() if j not in binaries}
        is_round = m >= LEAST_ROUND_M and 1 in (significant_digits(m), significant_digits(m + 1))
        # A capacity limits a sum. A row on a difference compares two things, and its M is idle.
        if is_round or len(signs) == 2:
            yield side, switch


def _switches(model: Model[mpq], row: Row[mpq], m: mpq) -> dict[int, int]:
    """By the sign of each side that has the M `m`, its binary."""
    return {side.sign: j for side, j in _with_an_m(model, row) if abs(side.terms[j]) == m}


def _rows_with(model: Model[mpq], m: mpq, new: mpq) -> Iterator[Row[mpq]]:
    for row in model.rows:
        if not (switches := _switches(model, row, m)):
            yield row
            continue
        for side in row_sides(row):
            yield side.with_m(switches[side.sign], new).as_row(row.name)


def _least_m(model: Model[mpq], m: mpq, point: Point, seconds: float) -> mpq | None:
    """The least M with which the integers of `point` are feasible."""
    extra = len(model.variables)
    rows = []
    for row in model.rows:
        switches = _switches(model, row, m)
        for side in row_sides(row):
            j = switches.get(side.sign)
            if j is not None and (side.terms[j] < 0) == bool(point[j]):
                side = side._replace(terms=side.terms | {extra: mpq(-1)})
            rows.append(side.as_row(row.name))
    question = model._replace(
        variables=(*model.variables, Variable("extra", ZERO, inf)),
        costs=(*[ZERO] * extra, mpq(1)),
        rows=tuple(rows),
        offset=m,
        maximize=False,
    )
    return solve_exactly(fix_integers(question, (*point, ZERO)), seconds).objective
