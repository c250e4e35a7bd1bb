"""Bounds computed in doubles that hold for the exact data (Neumaier and Shcherbina, 2004).

Each result is moved outward by more than rounding the data and the arithmetic can have moved it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tolbench.exact.simplex import Floats, Matrix

_ROUNDOFF = 2.0**-52
"""Twice the error of one operation, which leaves room for the errors of the error terms."""
_UNDERFLOW = 1e-290
_MOST_PASSES = 20


class Box(NamedTuple):
    lower: Floats
    upper: Floats


class SafeBound(NamedTuple):
    value: float
    rises: Floats
    """At least how much the bound rises for each unit that a column leaves its lower bound."""
    falls: Floats
    """The same for its upper bound."""


class SafeBounds:
    def __init__(self, matrix: Matrix) -> None:
        self._matrix, ones = matrix, np.ones(len(matrix.values))
        self._column_error = _ROUNDOFF * (matrix.by_column(ones) + 4)
        self._row_error = _ROUNDOFF * (matrix.by_row(ones) + 6)
        self._sum_error = _ROUNDOFF * (matrix.width + matrix.height + 4)

    @np.errstate(all="ignore")
    def from_multipliers(self, y: Floats, costs: Floats, box: Box, sides: Box) -> SafeBound:
        """No point in `box` that satisfies the rows costs less. It may be minus infinity."""
        matrix = self._matrix
        side = np.where(y > 0, sides.lower, sides.upper)
        usable = np.isfinite(side) & np.isfinite(y)
        y, side = np.where(usable, y, 0.0), np.where(usable, side, 0.0)
        products = matrix.values * y[matrix.rows]
        reduced = costs - matrix.by_column(products)
        involved = np.abs(costs) + matrix.by_column(
            np.abs(products) + _UNDERFLOW * (y != 0)[matrix.rows]
        )
        error = self._column_error * involved
        least, most = reduced - error, reduced + error
        corners = [_times(d, end) for d in (least, most) for end in box]
        terms = np.concatenate([y * side, np.minimum.reduce(corners)])
        value = float(terms.sum() - self._sum_error * np.abs(terms).sum() - _UNDERFLOW)
        return SafeBound(value if value < np.inf else -np.inf, least, -most)

    @np.errstate(all="ignore")
    def tightened(self, box: Box, sides: Box, integral: NDArray[np.bool_]) -> Box:
        """A smaller box that still holds every point that satisfies the rows."""
        for _ in range(_MOST_PASSES):
            lower, upper = box.lower.copy(), box.upper.copy()
            for sign, limit in ((1.0, sides.upper), (-1.0, -sides.lower)):
                self._propagate(sign * self._matrix.values, limit, box, Box(lower, upper))
            lower, upper = (
                np.where(integral, np.ceil(lower), lower),
                np.where(integral, np.floor(upper), upper),
            )
            before, box = box, Box(lower, upper)
            gained = np.isfinite(box).sum() > np.isfinite(before).sum()
            if (
                not (gained or (np.not_equal(box, before) & integral).any())
                or (lower > upper).any()
            ):
                break
        return box

    def _propagate(self, a: Floats, limit: Floats, box: Box, into: Box) -> None:
        """Each entry of `a · x <= limit` can use only what the least of the others leaves."""
        matrix = self._matrix
        rows, columns = matrix.rows, matrix.columns
        least = _times(a, np.where(a > 0, box.lower[columns], box.upper[columns]))
        unlimited = ~np.isfinite(least)
        least[unlimited] = 0.0
        error = self._row_error * (matrix.by_row(np.abs(least)) + np.abs(limit)) + _UNDERFLOW
        end = ((limit - matrix.by_row(least) + error)[rows] + least) / a
        usable = (matrix.by_row(unlimited * 1.0)[rows] == unlimited) & (np.abs(end) < 1e15)
        usable &= np.abs(a) > _UNDERFLOW
        up, down = usable & (a > 0), usable & (a < 0)
        np.minimum.at(into.upper, columns[up], (end + 4 * _ROUNDOFF * np.abs(end) + _UNDERFLOW)[up])
        np.maximum.at(
            into.lower, columns[down], (end - 4 * _ROUNDOFF * np.abs(end) - _UNDERFLOW)[down]
        )


def _times(a: Floats, b: Floats) -> Floats:
    """The product, in which 0 times infinity is 0."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)
