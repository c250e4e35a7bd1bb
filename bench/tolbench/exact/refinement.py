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
_LARGEST = 1e9
"""Magnified numbers are cut off here, where they no longer steer the simplex."""


class _Vertex(NamedTuple):
    """A basis solved exactly. Each list has the columns first, and then the rows."""

    basis: Basis
    values: list[mpq]
    prices: list[mpq]
    """The reduced costs, and then the multipliers."""


def optimise(lp: Lp, deadline: float) -> Optimal | None:
    """None if no optimum was found, as when there is none. Raises `OutOfTime`."""
    width = len(lp.costs)
    lower = [*lp.lower, *(row.lower for row in lp.rows)]
    upper = [*lp.upper, *(row.upper for row in lp.rows)]
    matrix, units = _scaled(Matrix.of(lp.rows, width))
    basis = _first_basis(lp, matrix, units, doubles(lower), doubles(upper), deadline)
    seen = set()
    for _ in range(_MOST_ROUNDS):
        vertex = _solve_basis(lp, basis, lower, upper, deadline)
        outside, tempting = _violations(vertex, lower, upper)
        if not outside and not tempting:
            return Optimal(vertex.values[:width], vertex.prices[width:])
        if (key := bytes(basis.columns + basis.rows)) in seen:
            break
        seen.add(key)
        exact_units = list(map(mpq, units))
        primal = max((amount / exact_units[j] for j, amount in outside), default=None)
        dual = max((amount * exact_units[j] for j, amount in tempting), default=None)
        if (
            better := _refine(matrix, exact_units, vertex, lower, upper, primal, dual, deadline)
        ) is None:
            break
        basis = better
    return None


def _scaled(matrix: Matrix) -> tuple[Matrix, Floats]:
    """Entries near 1, which HiGHS neither drops nor refuses, and each column's and row's unit."""
    sizes = np.abs(matrix.values)
    if not len(sizes) or (sizes.min() > 1 / _WELL_SCALED and sizes.max() < _WELL_SCALED):
        return matrix, np.ones(matrix.width + matrix.height)
    logs, ones = np.log2(np.maximum(sizes, 1e-300)), np.ones(len(sizes))
    per_row, per_column = np.maximum(matrix.by_row(ones), 1), np.maximum(matrix.by_column(ones), 1)
    columns = np.zeros(matrix.width)
    for _ in range(_SCALING_PASSES):
        rows = np.round(matrix.by_row(logs + columns[matrix.columns]) / per_row)
        columns = np.round(matrix.by_column(rows[matrix.rows] - logs) / per_column)
    units = np.exp2(np.clip(np.concatenate([columns, rows]), -300, 300))
    values = matrix.values * units[matrix.columns] / units[matrix.width + matrix.rows]
    return matrix._replace(values=values), units


def _first_basis(
    lp: Lp, matrix: Matrix, units: Floats, lower: Floats, upper: Floats, deadline: float
) -> Basis:
    width = matrix.width
    lower, upper, costs = lower / units, upper / units, doubles(lp.costs) * units[:width]
    costs /= max(np.abs(costs).max(initial=0.0) / _WELL_SCALED, 1.0)
    simplex = Simplex(matrix, costs, (lower[:width], upper[:width]), (lower[width:], upper[width:]))
    simplex.solve(deadline, presolve=True)
    return simplex.basis() or Basis([Place.LOWER] * width, [Place.BASIC] * matrix.height)


def _solve_basis(
    lp: Lp, basis: Basis, lower: Sequence[Bound], upper: Sequence[Bound], deadline: float
) -> _Vertex:
    width = len(lp.costs)
    basic = [place == Place.BASIC for place in basis.columns]
    point = [
        ZERO if is_basic else _resting(place, low, high)
        for is_basic, place, low, high in zip(basic, basis.columns, lp.lower, lp.upper, strict=True)
    ]
    tight, sides = {}, {}
    for i, (place, row) in enumerate(zip(basis.rows, lp.rows, strict=True)):
        if place != Place.BASIC:
            tight[i] = {
                j: a for j, a in zip(row.columns, row.coefficients, strict=True) if basic[j]
            }
            sides[i] = _resting(place, row.lower, row.upper) - activity(row, point)
    factors = Factors(tight, deadline)
    for j, value in factors.solve(sides).items():
        point[j] = value
    y = factors.solve_transposed({j: lp.costs[j] for j in range(width) if basic[j]})
    multipliers = [y.get(i, ZERO) for i in range(len(lp.rows))]
    values = point + [activity(row, point) for row in lp.rows]
    return _Vertex(basis, values, reduced_costs(lp, multipliers) + multipliers)


def _resting(place: int, low: Bound, high: Bound) -> mpq:
    """The bound that a nonbasic variable sits at, or failing that one that exists."""
    first, second = (high, low) if place == Place.UPPER else (low, high)
    return mpq(first) if abs(first) != inf else mpq(second) if abs(second) != inf else ZERO


def _violations(
    vertex: _Vertex, lower: Sequence[Bound], upper: Sequence[Bound]
) -> tuple[list[tuple[int, mpq]], list[tuple[int, mpq]]]:
    """The values outside their bounds, and the prices that would pay for a move."""
    outside, tempting = [], []
    for j, (x, price, low, high) in enumerate(
        zip(vertex.values, vertex.prices, lower, upper, strict=True)
    ):
        if not low <= x <= high:
            outside.append((j, abs(x - mpq(low if x < low else high))))
        if price and x != (low if price > 0 else high):
            tempting.append((j, abs(price)))
    return outside, tempting


def _refine(
    matrix: Matrix,
    units: Sequence[mpq],
    vertex: _Vertex,
    lower: Sequence[Bound],
    upper: Sequence[Bound],
    primal: mpq | None,
    dual: mpq | None,
    deadline: float,
) -> Basis | None:
    """`primal` and `dual` are the worst violations, which become 1 in the magnified LP."""

    def gaps(bounds: Sequence[Bound]) -> Iterator[Bound]:
        for bound, x, unit in zip(bounds, vertex.values, units, strict=True):
            yield bound if abs(bound) == inf else _cut((mpq(bound) - x) / unit / (primal or ONE))

    prices = zip(vertex.prices, units, strict=True)
    costs = doubles(_cut(price * unit / (dual or ONE)) for price, unit in prices)
    # The rows' activities become columns, so that they can carry the multipliers as costs.
    slacks, width = np.arange(matrix.height, dtype=np.int32), matrix.width
    order = np.argsort(rows := np.concatenate([matrix.rows, slacks]), kind="stable")
    extended = matrix._replace(
        width=width + matrix.height,
        rows=rows[order],
        columns=np.concatenate([matrix.columns, slacks + np.int32(width)])[order],
        values=np.concatenate([matrix.values, -np.ones(matrix.height)])[order],
    )
    zeros = np.zeros(matrix.height)
    simplex = Simplex(extended, costs, (doubles(gaps(lower)), doubles(gaps(upper))), (zeros, zeros))
    simplex.start_from(
        Basis(vertex.basis.columns + vertex.basis.rows, [Place.LOWER] * matrix.height)
    )
    simplex.solve(deadline, primal=primal is None)
    if (found := simplex.basis()) is None:
        return None
    pairs = zip(found.columns[width:], found.rows, strict=True)
    return Basis(
        found.columns[:width], [row if row == Place.BASIC else slack for slack, row in pairs]
    )


def _cut(value: mpq) -> Bound:
    return _LARGEST if value > _LARGEST else -_LARGEST if value < -_LARGEST else value
