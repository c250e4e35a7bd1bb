"""An LP's exact optimum from floating-point bases.

A basis is factored in rationals. If its point or its multipliers are slightly infeasible, the LP is
shifted to them, magnified, and solved again from that basis (iterative refinement: Gleixner, Steffy
and Wolter, 2016).
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from tolbench.exact.certificate import Bound, Lp, Optimal, activity, reduced_costs
from tolbench.exact.factor import Factors
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.simplex import Basis, Floats, Matrix, Place, Simplex, doubles

_MOST_ROUNDS = 12
_SCALING_PASSES = 4
_WELL_SCALED = 2.0**20
"""A matrix whose entries are all within this factor of 1 is not scaled."""
_LARGEST_EXPONENT = 300
"""Units are powers of 2 up to this one, so that scaling is exact and the units stay finite."""
_LARGEST = 1e9
"""Magnified numbers are cut off here, where they no longer steer the simplex."""


class _Bounds(NamedTuple):
    """The bounds of the columns, and then the sides of the rows."""

    lower: Sequence[Bound]
    upper: Sequence[Bound]


class _Scaled(NamedTuple):
    """Entries near 1, which HiGHS neither drops nor refuses."""

    matrix: Matrix
    units: Floats
    """The unit of each column, and then of each row."""


class _Violations(NamedTuple):
    """What keeps a vertex from being optimal. Each entry is a variable's index and an amount."""

    primal: list[tuple[int, mpq]]
    """The values outside their bounds."""
    dual: list[tuple[int, mpq]]
    """The prices at which a move would lower the cost."""


class _Vertex(NamedTuple):
    """A basis solved exactly. Each list has the columns first, and then the rows."""

    basis: Basis
    values: list[mpq]
    prices: list[mpq]
    """The reduced costs, and then the multipliers."""


def optimise(lp: Lp, deadline: float) -> Optimal | None:
    """None if no optimum was found, as when there is none. Raises `OutOfTime`."""
    width = len(lp.costs)
    bounds = _Bounds(
        lower=[*lp.lower, *(row.lower for row in lp.rows)],
        upper=[*lp.upper, *(row.upper for row in lp.rows)],
    )
    scaled = _scale(Matrix.of(lp.rows, width))
    basis = _first_basis(lp, scaled, bounds, deadline)
    seen = set()
    for _ in range(_MOST_ROUNDS):
        vertex = _solve_basis(lp, basis, deadline)
        violations = _violations(vertex, bounds)
        if not violations.primal and not violations.dual:
            return Optimal(vertex.values[:width], vertex.prices[width:])
        key = bytes(basis.columns + basis.rows)
        if key in seen:
            break
        seen.add(key)
        magnified = _magnified_lp(scaled, bounds, vertex, violations)
        better = _next_basis(magnified, basis, deadline, is_feasible=not violations.primal)
        if better is None:
            break
        basis = better
    return None


def _scale(matrix: Matrix) -> _Scaled:
    """Divide rows and columns in turn by the geometric mean of their entries."""
    sizes = np.abs(matrix.values)
    if not len(sizes) or (sizes.min() > 1 / _WELL_SCALED and sizes.max() < _WELL_SCALED):
        return _Scaled(matrix, np.ones(matrix.width + matrix.height))
    logs = np.log2(np.maximum(sizes, 1e-300))
    ones = np.ones(len(sizes))
    row_lengths = np.maximum(matrix.by_row(ones), 1)
    column_lengths = np.maximum(matrix.by_column(ones), 1)
    column_exponents = np.zeros(matrix.width)
    for _ in range(_SCALING_PASSES):
        row_sums = matrix.by_row(logs + column_exponents[matrix.columns])
        row_exponents = np.round(row_sums / row_lengths)
        column_sums = matrix.by_column(row_exponents[matrix.rows] - logs)
        column_exponents = np.round(column_sums / column_lengths)
    exponents = np.concatenate([column_exponents, row_exponents])
    units = np.exp2(np.clip(exponents, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
    values = matrix.values * units[matrix.columns] / units[matrix.width + matrix.rows]
    return _Scaled(matrix._replace(values=values), units)


def _first_basis(lp: Lp, scaled: _Scaled, bounds: _Bounds, deadline: float) -> Basis:
    """The basis that HiGHS ends at, or failing that the one of all slacks."""
    matrix, units = scaled
    width = matrix.width
    lower = doubles(bounds.lower) / units
    upper = doubles(bounds.upper) / units
    costs = doubles(lp.costs) * units[:width]
    costs /= max(np.abs(costs).max(initial=0.0) / _WELL_SCALED, 1.0)
    simplex = Simplex(matrix, costs, (lower[:width], upper[:width]), (lower[width:], upper[width:]))
    simplex.solve(deadline, presolve=True)
    return simplex.basis() or Basis([Place.LOWER] * width, [Place.BASIC] * matrix.height)


def _solve_basis(lp: Lp, basis: Basis, deadline: float) -> _Vertex:
    width = len(lp.costs)
    basic = [place == Place.BASIC for place in basis.columns]
    point = [
        ZERO if is_basic else _nonbasic_value(place, low, high)
        for is_basic, place, low, high in zip(basic, basis.columns, lp.lower, lp.upper, strict=True)
    ]
    # The rows that are at a side form a square system in the basic columns.
    tight = {}
    sides = {}
    for i, (place, row) in enumerate(zip(basis.rows, lp.rows, strict=True)):
        if place != Place.BASIC:
            tight[i] = {
                j: a for j, a in zip(row.columns, row.coefficients, strict=True) if basic[j]
            }
            sides[i] = _nonbasic_value(place, row.lower, row.upper) - activity(row, point)
    factors = Factors(tight, deadline)
    for j, value in factors.solve(sides).items():
        point[j] = value
    y = factors.solve_transposed({j: lp.costs[j] for j in range(width) if basic[j]})
    multipliers = [y.get(i, ZERO) for i in range(len(lp.rows))]
    values = point + [activity(row, point) for row in lp.rows]
    return _Vertex(basis, values, reduced_costs(lp, multipliers) + multipliers)


def _nonbasic_value(place: int, low: Bound, high: Bound) -> mpq:
    """The bound that a nonbasic variable sits at, or failing that one that exists."""
    preferred, other = (high, low) if place == Place.UPPER else (low, high)
    if abs(preferred) != inf:
        return mpq(preferred)
    if abs(other) != inf:
        return mpq(other)
    return ZERO


def _violations(vertex: _Vertex, bounds: _Bounds) -> _Violations:
    primal = []
    dual = []
    variables = zip(vertex.values, vertex.prices, bounds.lower, bounds.upper, strict=True)
    for j, (x, price, low, high) in enumerate(variables):
        if not low <= x <= high:
            primal.append((j, abs(x - mpq(low if x < low else high))))
        if price and x != (low if price > 0 else high):
            dual.append((j, abs(price)))
    return _Violations(primal, dual)


def _magnified_lp(
    scaled: _Scaled, bounds: _Bounds, vertex: _Vertex, violations: _Violations
) -> Simplex:
    """The LP shifted to `vertex`, and magnified until its worst violation of each kind is 1."""
    units = list(map(mpq, scaled.units))
    worst_primal = max((amount / units[j] for j, amount in violations.primal), default=ONE)
    worst_dual = max((amount * units[j] for j, amount in violations.dual), default=ONE)

    def shifted(ends: Sequence[Bound]) -> Iterator[Bound]:
        for end, x, unit in zip(ends, vertex.values, units, strict=True):
            if abs(end) == inf:
                yield end
            else:
                yield _clipped((mpq(end) - x) / unit / worst_primal)

    prices = zip(vertex.prices, units, strict=True)
    costs = doubles(_clipped(price * unit / worst_dual) for price, unit in prices)
    lower = doubles(shifted(bounds.lower))
    upper = doubles(shifted(bounds.upper))
    zeros = np.zeros(scaled.matrix.height)
    return Simplex(_with_slack_columns(scaled.matrix), costs, (lower, upper), (zeros, zeros))


def _with_slack_columns(matrix: Matrix) -> Matrix:
    """The rows' activities become columns, so that they can carry the multipliers as costs."""
    slacks = np.arange(matrix.height, dtype=np.int32)
    rows = np.concatenate([matrix.rows, slacks])
    columns = np.concatenate([matrix.columns, slacks + np.int32(matrix.width)])
    values = np.concatenate([matrix.values, -np.ones(matrix.height)])
    order = np.argsort(rows, kind="stable")
    return matrix._replace(
        width=matrix.width + matrix.height,
        rows=rows[order],
        columns=columns[order],
        values=values[order],
    )


def _next_basis(
    magnified: Simplex, basis: Basis, deadline: float, *, is_feasible: bool
) -> Basis | None:
    """Solve the magnified LP from `basis`, by the primal simplex if its point is feasible."""
    width = len(basis.columns)
    magnified.start_from(Basis(basis.columns + basis.rows, [Place.LOWER] * len(basis.rows)))
    magnified.solve(deadline, primal=is_feasible)
    found = magnified.basis()
    if found is None:
        return None
    # A row is basic if it or its slack column is, and otherwise sits where that column does.
    pairs = zip(found.columns[width:], found.rows, strict=True)
    rows = [row if row == Place.BASIC else slack for slack, row in pairs]
    return Basis(found.columns[:width], rows)


def _clipped(value: mpq) -> Bound:
    if value > _LARGEST:
        return _LARGEST
    if value < -_LARGEST:
        return -_LARGEST
    return value
