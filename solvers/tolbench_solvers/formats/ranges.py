"""A two-sided row as MPS format has it: one side, and a width."""

from decimal import Decimal
from math import inf
from typing import NamedTuple

from tolbench_solvers.model import Row


class RangeCard(NamedTuple):
    """A reader adds `width` to a ">=" side to find the other, or takes it from a "<=" side."""

    sense: str
    side: float
    width: float


def range_card(row: Row[float]) -> RangeCard | None:
    """None if the row is no range, or if no width gives back both of its sides in doubles."""
    lower, upper = float(row.lower), float(row.upper)
    if not -inf < lower < upper < inf:
        return None
    as_decimals = float(Decimal(repr(upper)) - Decimal(repr(lower)))
    for width in (as_decimals, upper - lower):
        if lower + width == upper:
            return RangeCard(">=", lower, width)
        if upper - width == lower:
            return RangeCard("<=", upper, width)
    return None
