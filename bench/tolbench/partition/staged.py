"""The staged encoding: x − a is a whole number k of units, plus a remainder of about one unit.

A binary that is rounded to 0 lets through its tolerance times its coefficient. Here the large
coefficient only holds k below 1, so k must be near 0 itself, and x leaks only tolerance times a
unit.

The remainder is bounded on both sides on purpose. With only `x - a <= unit k` and `k <= K y`,
presolve sees that k may as well be K y, and puts the big M back. docs/bound.md has the
measurements behind this and the constants.
"""

from dataclasses import replace
from math import ceil, floor, inf, log2
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ZERO
from tolbench.partition.intervals import Partition
from tolbench.partition.selectors import Encoded, choose_one, one_binary_each, x_row
from tolbench.partition.split import Split
from tolbench_solvers import Kind, Row, Variable

RATIO = 4096
"""The most units on either side of a breakpoint. Times the integrality tolerance, it is below 1."""
_FEWEST_UNITS = 4
"""A side of at most this many units is left to the remainder, as staging it would gain little."""


class _Stage(NamedTuple):
    """How x − `at` is divided into k units and a remainder."""

    at: mpq
    unit: mpq
    least_k: int
    most_k: int
    left: range
    """The intervals in which k may be negative."""
    right: range
    """The intervals in which k may be positive."""


def unit_for(reach: mpq, ratio: int) -> mpq:
    """A power of two, so that its multiples are exact. Below 1, row scaling undoes the gain."""
    smallest = max(1.0, float(reach) / ratio)
    return mpq(2 ** ceil(log2(smallest)))


def encode_staged(parts: Partition, ratio: int = RATIO) -> Encoded:
    """Each breakpoint gets its own k, which is 0 unless an interval on that side is selected."""
    plain = one_binary_each(len(parts.intervals))
    variables = list(plain.variables)
    rows = [choose_one(len(parts.intervals))]
    dividing = _dividing(parts.split)
    for number, (touching, at) in enumerate(dividing.items(), 1):
        label = str(number) if len(dividing) > 1 else ""
        stage = _stage(parts, at, touching, ratio)
        units = []
        if stage.least_k or stage.most_k:
            k = Variable(f"k{label}", float(stage.least_k), float(stage.most_k), Kind.INTEGER)
            variables.append(k)
            column = len(variables)
            units = [(column, stage.unit)]
            rows += _rows_on_k(stage, k.name, column)
        lows, highs = zip(*_remainders(parts, stage), strict=True)
        rows.append(x_row(f"x_floor{label}", [*enumerate(lows, 1), *units], at, inf))
        rows.append(x_row(f"x_ceiling{label}", [*enumerate(highs, 1), *units], -inf, at))
    return Encoded(replace(plain, variables=tuple(variables)), tuple(rows))


def _dividing(split: Split) -> dict[tuple[int, ...], mpq]:
    """The breakpoints that divide anything, by the intervals that touch them."""
    dividing = {}
    for a in split.breakpoints:
        touching = split.around(a).intervals
        if len(touching) > 1:
            dividing[touching] = mpq(a)
    return dividing


def _stage(parts: Partition, at: mpq, touching: tuple[int, ...], ratio: int) -> _Stage:
    below = at - parts.intervals[0].low
    above = parts.intervals[-1].high - at
    unit = unit_for(max(below, above), ratio)
    return _Stage(
        at=at,
        unit=unit,
        least_k=ceil(-below / unit) if below > _FEWEST_UNITS * unit else 0,
        most_k=floor(above / unit) if above > _FEWEST_UNITS * unit else 0,
        left=range(touching[0] + 1),
        right=range(touching[-1], len(parts.intervals)),
    )


def _remainders(parts: Partition, stage: _Stage) -> list[tuple[mpq, mpq]]:
    """The remainder's range in each interval. Far ends are left to their own breakpoints."""
    ranges = [(low - stage.at, high - stage.at) for low, high in parts.intervals]
    left_high = ranges[stage.left[-1]][1]
    left_low = left_high - stage.unit if stage.least_k else ranges[0][0]
    right_low = ranges[stage.right[0]][0]
    right_high = right_low + stage.unit if stage.most_k else ranges[-1][1]
    for interval in stage.left:
        ranges[interval] = (left_low, left_high)
    for interval in stage.right:
        ranges[interval] = (right_low, right_high)
    return ranges


def _rows_on_k(stage: _Stage, name: str, column: int) -> list[Row[mpq]]:
    rows = []
    if stage.least_k:
        row = _k_row(f"{name}_floor", column, stage.left, stage.least_k)
        rows.append(row._replace(lower=ZERO))
    if stage.most_k:
        row = _k_row(f"{name}_ceiling", column, stage.right, stage.most_k)
        rows.append(row._replace(upper=ZERO))
    return rows


def _k_row(name: str, column: int, intervals: range, limit: int) -> Row[mpq]:
    """k less `limit` times the binaries of `intervals`."""
    binaries = [k + 1 for k in intervals]
    return Row(name, (column, *binaries), (ONE, *[mpq(-limit)] * len(binaries)))
