"""The staged encoding: x − a is a whole number k of units, plus a remainder of about one unit.

A binary that reads off lets through its tolerance times its coefficient. Here the large coefficient
only holds k below 1, so k must be near 0 itself, and x leaks only tolerance times a unit.

The remainder is bounded on both sides on purpose. With only `x - a <= unit k` and `k <= K y`,
presolve sees that k may as well be K y, and puts the big M back. docs/safe-gaps.md has the
measurements behind this and the constants.
"""

from dataclasses import replace
from math import ceil, floor, inf, log2

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ZERO
from tolbench.partition.intervals import Partition
from tolbench.partition.selectors import Encoded, choose_one, one_binary_each, x_row
from tolbench_solvers import Kind, Row, Variable

RATIO = 4096
"""The most units on either side of a breakpoint. Times the integrality tolerance, it is below 1."""
_FEWEST_UNITS = 4


def unit_for(reach: mpq, ratio: int) -> mpq:
    """A power of two, so that its multiples are exact. Below 1, row scaling undoes the gain."""
    return mpq(2 ** max(0, ceil(log2(float(reach) / ratio or 1.0))))


def encode_staged(parts: Partition, ratio: int = RATIO) -> Encoded:
    """Each breakpoint gets its own k, which is 0 unless an interval on that side is selected."""
    intervals, split = parts.intervals, parts.split
    count, plain = len(intervals), one_binary_each(len(intervals))
    variables, rows = list(plain.variables), [choose_one(count)]
    dividing = {split.around(a).intervals: mpq(a) for a in split.breakpoints}
    dividing = {touching: a for touching, a in dividing.items() if len(touching) > 1}
    for number, (touching, a) in enumerate(dividing.items(), 1):
        label = str(number) * (len(dividing) > 1)
        least, most = intervals[0].low - a, intervals[-1].high - a
        unit = unit_for(max(-least, most), ratio)
        fewest = ceil(least / unit) if -least > _FEWEST_UNITS * unit else 0
        greatest = floor(most / unit) if most > _FEWEST_UNITS * unit else 0
        left, right = range(touching[0] + 1), range(touching[-1], count)
        # The remainder's range in each interval. Far ends are left to their own breakpoints.
        remainders = [(low - a, high - a) for low, high in intervals]
        top, bottom = remainders[left[-1]][1], remainders[right[0]][0]
        remainders[: left.stop] = [(top - unit if fewest else least, top)] * len(left)
        remainders[right.start :] = [(bottom, bottom + unit if greatest else most)] * len(right)
        units = []
        if fewest or greatest:
            variables.append(Variable(f"k{label}", float(fewest), float(greatest), Kind.INTEGER))
            column = len(variables)
            units = [(column, unit)]
            if fewest:
                rows.append(
                    _opened_by(f"k{label}_floor", column, left, fewest)._replace(lower=ZERO)
                )
            if greatest:
                row = _opened_by(f"k{label}_ceiling", column, right, greatest)
                rows.append(row._replace(upper=ZERO))
        lows, highs = zip(*remainders, strict=True)
        rows.append(x_row(f"x_floor{label}", [*enumerate(lows, 1), *units], a, inf))
        rows.append(x_row(f"x_ceiling{label}", [*enumerate(highs, 1), *units], -inf, a))
    return Encoded(replace(plain, variables=tuple(variables)), tuple(rows))


def _opened_by(name: str, column: int, intervals: range, limit: int) -> Row[mpq]:
    """k less `limit` times the binaries of `intervals`."""
    binaries = [k + 1 for k in intervals]
    return Row(name, (column, *binaries), (ONE, *[mpq(-limit)] * len(binaries)))
