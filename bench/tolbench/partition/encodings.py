"""The encodings: from a partition's exact intervals to rows in x and the selectors."""

from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ZERO
from tolbench.partition.intervals import Partition
from tolbench.partition.selectors import Encoded, choose_one, one_binary_each, x_row
from tolbench.partition.staged import encode_staged
from tolbench_solvers import Feature, Indicator, Row


class Encoding(NamedTuple):
    encode: Callable[[Partition], Encoded]
    """Each number in its rows must be linear in the ends of the intervals."""
    needs: frozenset[Feature] = frozenset()


def _hull_about(origin: mpq, parts: Partition) -> Encoded:
    ends, count = list(enumerate(parts.intervals, 1)), len(parts.intervals)
    floor = x_row("x_floor", [(j, low - origin) for j, (low, _) in ends], origin, inf)
    ceiling = x_row("x_ceiling", [(j, high - origin) for j, (_, high) in ends], -inf, origin)
    return Encoded(one_binary_each(count), (choose_one(count), floor, ceiling))


def _two_binary(parts: Partition) -> Encoded:
    first, implied, *rest = parts.intervals
    ends = list(enumerate([first, *rest], 1))
    rows = (
        x_row("x_floor", [(j, low - implied.low) for j, (low, _) in ends], implied.low, inf),
        x_row("x_ceiling", [(j, high - implied.high) for j, (_, high) in ends], -inf, implied.high),
    )
    at_most_one = choose_one(len(ends))._replace(name="at_most_one", lower=-inf)
    return Encoded(
        one_binary_each(len(ends) + 1, implied=1), (at_most_one, *rows) if rest else rows
    )


def _inner_ends(parts: Partition) -> Iterator[tuple[int, Row[mpq]]]:
    """Each binary's column, with a row that must hold while it is on."""
    for j, (low, high) in enumerate(parts.intervals, 1):
        if j > 1:
            yield j, Row(f"c{j}_floor", (0,), (ONE,), lower=low)
        if j < len(parts.intervals):
            yield j, Row(f"c{j}_ceiling", (0,), (ONE,), upper=high)


def _big_m(parts: Partition) -> Encoded:
    lower, upper = parts.intervals[0].low, parts.intervals[-1].high
    rows = [choose_one(len(parts.intervals))]
    for j, row in _inner_ends(parts):
        if row.upper == inf:
            rows.append(Row(row.name, (0, j), (ONE, lower - mpq(row.lower)), lower=lower))
        else:
            rows.append(Row(row.name, (0, j), (ONE, upper - mpq(row.upper)), upper=upper))
    return Encoded(one_binary_each(len(parts.intervals)), tuple(rows))


def _indicator(parts: Partition) -> Encoded:
    count = len(parts.intervals)
    indicators = tuple(Indicator(j, 1, row) for j, row in _inner_ends(parts))
    return Encoded(one_binary_each(count), (choose_one(count),), indicators)


ENCODINGS = {
    "hull": Encoding(lambda parts: _hull_about(ZERO, parts)),
    "two-binary": Encoding(_two_binary),
    "centered": Encoding(lambda parts: _hull_about(mpq(parts.split.centre), parts)),
    "big-m": Encoding(_big_m),
    "indicator": Encoding(_indicator, frozenset({Feature.INDICATOR})),
    "staged": Encoding(encode_staged),
}
