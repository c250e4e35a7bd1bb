"""Rows that tie x to the binaries. Column 0 is x; the binaries follow."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from math import inf
from operator import mul
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ZERO
from tolbench.partition.intervals import Partition
from tolbench_solvers import Feature, Indicator, Row

Value = TypeVar("Value", int, float)


class Binaries(NamedTuple):
    """`selectors[k]` gives y_k as a constant, then a coefficient for each named binary."""

    names: tuple[str, ...]
    selectors: tuple[tuple[int, ...], ...]

    def selection(self, values: Sequence[Value]) -> list[Value]:
        """y1, y2 and y3 for these values of the binaries."""
        terms = (1, *values)
        return [sum(map(mul, selector, terms)) for selector in self.selectors]


@cache
def assignment(binaries: Binaries, consequence: int) -> tuple[int, ...]:
    """The values of the binaries that select `consequence`."""
    wanted = [int(k == consequence) for k in range(3)]
    candidates = product((0, 1), repeat=len(binaries.names))
    return next(values for values in candidates if binaries.selection(values) == wanted)


class Encoded(NamedTuple):
    binaries: Binaries
    rows: tuple[Row[mpq], ...]
    indicators: tuple[Indicator[mpq], ...] = ()


class Encoding(NamedTuple):
    encode: Callable[[Partition], Encoded]
    needs: frozenset[Feature] = frozenset()


_THREE = Binaries(("y1", "y2", "y3"), ((0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)))
_TWO = Binaries(("y1", "y3"), ((0, 1, 0), (1, -1, -1), (0, 0, 1)))
_CHOOSE_ONE: Row[mpq] = Row("choose_one", (1, 2, 3), (ONE, ONE, ONE), ONE, ONE)


def _x_row(name: str, weights: Sequence[mpq], lower: mpq | float, upper: mpq | float) -> Row[mpq]:
    """`lower <= x - sum(weights * binaries) <= upper`."""
    columns = [j for j, weight in enumerate(weights, 1) if weight]
    return Row(name, (0, *columns), (ONE, *[-weights[j - 1] for j in columns]), lower, upper)


def _hull_about(origin: mpq, split: Partition) -> Encoded:
    floor = _x_row("x_floor", [low - origin for low, _ in split.intervals], origin, inf)
    ceiling = _x_row("x_ceiling", [high - origin for _, high in split.intervals], -inf, origin)
    return Encoded(_THREE, (_CHOOSE_ONE, floor, ceiling))


def _two_binary(split: Partition) -> Encoded:
    below, equal, above = split.intervals
    lows = [below.low - equal.low, above.low - equal.low]
    highs = [below.high - equal.high, above.high - equal.high]
    rows = (
        Row("at_most_one", (1, 2), (ONE, ONE), upper=ONE),
        _x_row("x_floor", lows, equal.low, inf),
        _x_row("x_ceiling", highs, -inf, equal.high),
    )
    return Encoded(_TWO, rows)


def _big_m(split: Partition) -> Encoded:
    lower, upper = split.intervals[0].low, split.intervals[2].high
    rows = [_CHOOSE_ONE]
    for j, (low, high) in enumerate(split.intervals, 1):
        if j > 1:
            rows.append(Row(f"c{j}_floor", (0, j), (ONE, lower - low), lower=lower))
        if j < 3:
            rows.append(Row(f"c{j}_ceiling", (0, j), (ONE, upper - high), upper=upper))
    return Encoded(_THREE, tuple(rows))


def _indicator(split: Partition) -> Encoded:
    indicators = []
    for j, (low, high) in enumerate(split.intervals, 1):
        if j > 1:
            indicators.append(Indicator(j, 1, Row(f"c{j}_floor", (0,), (ONE,), lower=low)))
        if j < 3:
            indicators.append(Indicator(j, 1, Row(f"c{j}_ceiling", (0,), (ONE,), upper=high)))
    return Encoded(_THREE, (_CHOOSE_ONE,), tuple(indicators))


ENCODINGS = {
    "hull": Encoding(lambda split: _hull_about(ZERO, split)),
    "two-binary": Encoding(_two_binary),
    "centered": Encoding(lambda split: _hull_about(split.at, split)),
    "big-m": Encoding(_big_m),
    "indicator": Encoding(_indicator, frozenset({Feature.INDICATOR})),
}
