"""What each variable can really range over."""

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from tolbench.audit.thresholds import LARGEST_OFFSET, RANGE_WITHOUT_A_SCALE, VISIBLE_VIOLATION
from tolbench.exact.points import Point
from tolbench.exact.relaxation import Relaxation
from tolbench.exact.safe_bounds import Box, SafeBounds
from tolbench.exact.simplex import Floats, doubles
from tolbench_solvers import Model


class Scales(NamedTuple):
    """By column, what an error in a value is measured against."""

    ranges: list[float]
    """What the rows allow, but no more than the size of the values in the same rows."""
    sizes: list[float]
    """The size of the value, less any offset."""


def real_scales(model: Model[mpq], point: Point, noise: float) -> Scales:
    """A big M is a limit, not a range. Values of `point` up to `noise` count as 0."""
    relaxed = Relaxation(model)
    matrix = relaxed.matrix
    sides = relaxed.sides(relaxed.root)
    # Without rounding, so that a branch which is ruled out does not shrink its variables to 0.
    box = SafeBounds(matrix).tightened(relaxed.root, sides, np.zeros_like(relaxed.integral))
    values = doubles(point)
    sizes = np.where(relaxed.integral, 0.0, np.abs(values))
    # The largest continuous value in each row, and then in any row of each variable.
    by_row = _counted_amounts(relaxed, sides, values)
    np.maximum.at(by_row, matrix.rows, sizes[matrix.columns])
    around = sizes.copy()
    np.maximum.at(around, matrix.columns, by_row[matrix.rows])
    notable = sizes[sizes > noise]
    usual = RANGE_WITHOUT_A_SCALE
    if (notable > float(VISIBLE_VIOLATION)).any():
        usual = max(float(np.median(notable)), 1.0)
    widths = box.upper - box.lower
    ranges = np.clip(widths, 0.0, np.maximum(around, usual))
    # A variable that the rows fix has no range, and only its value gives it a scale.
    limits = np.where(widths > float(VISIBLE_VIOLATION), LARGEST_OFFSET * widths, np.inf)
    without_offsets = np.minimum(np.abs(values), np.maximum(limits, LARGEST_OFFSET))
    return Scales(ranges.tolist(), without_offsets.tolist())


def _counted_amounts(relaxed: Relaxation, sides: Box, values: Floats) -> Floats:
    """In `stock + sold = 20000 trucks`, two trucks bring 40,000, which is as real as a flow.

    In an inequality, the same term would be only a limit.
    """
    matrix = relaxed.matrix
    weights = np.abs(matrix.values)
    is_count = (relaxed.integral & (relaxed.root.upper - relaxed.root.lower > 1))[matrix.columns]
    amounts, units = np.zeros(matrix.height), np.zeros(matrix.height)
    np.maximum.at(amounts, matrix.rows, is_count * weights * np.abs(values[matrix.columns]))
    np.maximum.at(units, matrix.rows, ~relaxed.integral[matrix.columns] * weights)
    is_balance = (sides.lower == sides.upper) & (units > 0)
    return np.divide(amounts, units, out=np.zeros(matrix.height), where=is_balance)
