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
"""An absolute allowance for results so near 0 that the relative error bound fails."""
_LARGEST_BOUND = 1e15
"""An implied bound must be smaller than this to be used. Doubles hold every integer up to it."""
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
        self._matrix = matrix
        # The relative error of a sum grows with its count of terms, and a few more operations.
        ones = np.ones(len(matrix.values))
        self._column_error = _ROUNDOFF * (matrix.by_column(ones) + 4)
        self._row_error = _ROUNDOFF * (matrix.by_row(ones) + 6)
        self._sum_error = _ROUNDOFF * (matrix.width + matrix.height + 4)

    @np.errstate(all="ignore")
    def from_multipliers(self, y: Floats, costs: Floats, box: Box, sides: Box) -> SafeBound:
        """No point in `box` that satisfies the rows costs less. It may be minus infinity."""
        matrix = self._matrix
        side = np.where(y > 0, sides.lower, sides.upper)
        usable = np.isfinite(side) & np.isfinite(y)
        y = np.where(usable, y, 0.0)
        side = np.where(usable, side, 0.0)
        products = matrix.values * y[matrix.rows]
        reduced = costs - matrix.by_column(products)
        underflow = np.where(y != 0, _UNDERFLOW, 0.0)[matrix.rows]
        magnitude = np.abs(costs) + matrix.by_column(np.abs(products) + underflow)
        error = self._column_error * magnitude
        # Each exact reduced cost lies between these, so its term is least at one of four corners.
        least = reduced - error
        most = reduced + error
        corners = [_times(d, end) for d in (least, most) for end in box]
        terms = np.concatenate([y * side, np.minimum.reduce(corners)])
        value = float(terms.sum() - self._sum_error * np.abs(terms).sum() - _UNDERFLOW)
        return SafeBound(value if value < np.inf else -np.inf, least, -most)

    @np.errstate(all="ignore")
    def tightened(self, box: Box, sides: Box, integral: NDArray[np.bool_]) -> Box:
        """A smaller box that still holds every point that satisfies the rows."""
        for _ in range(_MOST_PASSES):
            lower = box.lower.copy()
            upper = box.upper.copy()
            for sign, limit in ((1.0, sides.upper), (-1.0, -sides.lower)):
                self._propagate(sign * self._matrix.values, limit, box, into=Box(lower, upper))
            lower = np.where(integral, np.ceil(lower), lower)
            upper = np.where(integral, np.floor(upper), upper)
            before = box
            box = Box(lower, upper)
            more_are_finite = np.isfinite(box).sum() > np.isfinite(before).sum()
            an_integer_moved = (np.not_equal(box, before) & integral).any()
            is_empty = (lower > upper).any()
            if is_empty or not (more_are_finite or an_integer_moved):
                break
        return box

    def _propagate(self, a: Floats, limit: Floats, box: Box, into: Box) -> None:
        """Each entry of `a · x <= limit` can use only what the least of the others leaves."""
        matrix = self._matrix
        rows = matrix.rows
        columns = matrix.columns
        least = _times(a, np.where(a > 0, box.lower[columns], box.upper[columns]))
        unlimited = ~np.isfinite(least)
        least[unlimited] = 0.0
        error = self._row_error * (matrix.by_row(np.abs(least)) + np.abs(limit)) + _UNDERFLOW
        end = ((limit - matrix.by_row(least) + error)[rows] + least) / a
        # An entry gets a bound only if every other entry of its row has a least value.
        others_are_limited = matrix.by_row(unlimited.astype(float))[rows] == unlimited
        usable = others_are_limited & (np.abs(end) < _LARGEST_BOUND) & (np.abs(a) > _UNDERFLOW)
        gives_upper = usable & (a > 0)
        gives_lower = usable & (a < 0)
        end_error = 4 * _ROUNDOFF * np.abs(end)
        upper = end + end_error + _UNDERFLOW
        lower = end - end_error - _UNDERFLOW
        np.minimum.at(into.upper, columns[gives_upper], upper[gives_upper])
        np.maximum.at(into.lower, columns[gives_lower], lower[gives_lower])


def _times(a: Floats, b: Floats) -> Floats:
    """The product, in which 0 times infinity is 0."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)
