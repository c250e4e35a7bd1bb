"""The integer variables that select an interval, and what an encoding makes of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from tolbench.exact.rationals import ONE
from tolbench_solvers import Indicator, Kind, Row, Variable

Value = TypeVar("Value", int, float)


@dataclass(frozen=True)
class Selectors:
    """Columns 1 and up: the binaries, then any whole numbers that an encoding adds.

    No row may hold two of those whole numbers.
    """

    variables: tuple[Variable[float], ...]
    binaries: int
    assignments: tuple[tuple[int, ...], ...]
    """For each interval, the values of the binaries that select it."""
    implied: int | None = None
    """The interval that has no binary, and is selected when no other is."""

    @cached_property
    def rewards(self) -> list[tuple[float, tuple[float, ...]]]:
        """For each interval, the offset and the costs, from x on, that pay 1 for selecting it."""
        rest = (0.0,) * (len(self.variables) - self.binaries)
        rewards = []
        for k, values in enumerate(self.assignments):
            if k == self.implied:
                # Its binary would be 1 less the sum of the others.
                offset = -1.0
                costs = [1.0] * len(values)
            else:
                offset = 0.0
                costs = [float(-y) for y in values]
            rewards.append((offset, (0.0, *costs, *rest)))
        return rewards

    @cached_property
    def _whole_choices(self) -> dict[tuple[float, ...], tuple[tuple[int, ...], bool]]:
        return {values: ((k,), True) for k, values in enumerate(self.assignments)}

    def choice(self, binaries: tuple[float, ...]) -> tuple[tuple[int, ...], bool]:
        """The intervals that the rounded binaries switch on, and whether that selects just one."""
        if known := self._whole_choices.get(binaries):
            return known
        selection = self.selection(list(map(round, binaries)))
        chosen = tuple([k for k, y in enumerate(selection) if y > 0])
        one_hot = len(chosen) == 1 and sum(map(abs, selection)) == 1
        return chosen, one_hot

    def selection(self, values: Sequence[Value]) -> list[Value]:
        """y1, y2, ... for these values of the variables."""
        ys = list(values[: self.binaries])
        if self.implied is not None:
            rest: Value = 1
            for y in ys:
                rest -= y
            ys.insert(self.implied, rest)
        return ys


class Encoded(NamedTuple):
    """Rows that tie x, which is column 0, to the selectors."""

    selectors: Selectors
    rows: tuple[Row[mpq], ...]
    indicators: tuple[Indicator[mpq], ...] = ()


@cache
def one_binary_each(intervals: int, implied: int | None = None) -> Selectors:
    named = [k for k in range(intervals) if k != implied]
    return Selectors(
        variables=tuple(Variable(f"y{k + 1}", 0.0, 1.0, Kind.BINARY) for k in named),
        binaries=len(named),
        assignments=tuple(tuple(int(j == k) for j in named) for k in range(intervals)),
        implied=implied,
    )


@cache
def choose_one(intervals: int) -> Row[mpq]:
    return Row("choose_one", tuple(range(1, intervals + 1)), (ONE,) * intervals, ONE, ONE)


def x_row(
    name: str, weights: Iterable[tuple[int, mpq]], lower: mpq | float, upper: mpq | float
) -> Row[mpq]:
    """`lower <= x - sum(weight * column) <= upper`."""
    terms = {column: -weight for column, weight in weights if weight}
    return Row(name, (0, *terms), (ONE, *terms.values()), lower, upper)
