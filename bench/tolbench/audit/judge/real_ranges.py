"""What each variable can really range over."""

import numpy as np
from gmpy2 import mpq

from tolbench.exact.points import Point
from tolbench.exact.relaxation import Relaxation
from tolbench.exact.safe_bounds import SafeBounds
from tolbench.exact.simplex import doubles
from tolbench_solvers import Model


def real_ranges(model: Model[mpq], point: Point, noise: float) -> list[float]:
    """What the rows allow, but no more than the size of the values in the same rows of `point`.

    A big M is a limit, not a range. Values up to `noise` count as 0.
    """
    relaxed = Relaxation(model)
    matrix = relaxed.matrix
    sides = relaxed.sides(relaxed.root)
    # Without rounding, so that a branch which is ruled out does not shrink its variables to 0.
    box = SafeBounds(matrix).tightened(relaxed.root, sides, np.zeros_like(relaxed.integral))
    sizes = np.where(relaxed.integral, 0.0, np.abs(doubles(point)))
    # The largest continuous value in each row, and then in any row of each variable.
    by_row = np.zeros(matrix.height)
    np.maximum.at(by_row, matrix.rows, sizes[matrix.columns])
    around = sizes.copy()
    np.maximum.at(around, matrix.columns, by_row[matrix.rows])
    notable = sizes[sizes > noise]
    usual = max(float(np.median(notable)), 1.0) if len(notable) else 1.0
    ranges: list[float] = np.clip(box.upper - box.lower, 0.0, np.maximum(around, usual)).tolist()
    return ranges
