"""Moving between doubles and exact rationals (`gmpy2.mpq`)."""

from decimal import ROUND_CEILING, Context
from math import inf, nextafter

from gmpy2 import mpq

from tolbench_solvers.formats.decimals import decimal_of

ZERO = mpq(0)
ONE = mpq(1)
ROUNDOFF = mpq(1, 2**53)
"""The largest relative error of one floating-point operation."""
LARGEST_DOUBLE = mpq(10**308)
_SHORT_DIGITS = 12
"""A decimal of at most this many significant digits counts as short."""


def double_at_least(value: mpq) -> float:
    nearest = float(value)
    return nearest if mpq(nearest) >= value else nextafter(nearest, inf)


def double_at_most(value: mpq) -> float:
    nearest = float(value)
    return nearest if mpq(nearest) <= value else nextafter(nearest, -inf)


def as_double(value: mpq | None) -> float | None:
    """The nearest that is finite, since JSON has no infinity."""
    if value is None:
        return None
    return float(max(-LARGEST_DOUBLE, min(LARGEST_DOUBLE, value)))


def round_up_exactly(value: float, digits: int) -> mpq:
    """`round_up`, as the decimal that it stands for: 0.002, and not the double nearest to that."""
    return mpq(repr(round_up(value, digits)))


def round_up(value: float, digits: int) -> float:
    """The smallest number of `digits` significant digits that is not below `value`."""
    return float(Context(digits, ROUND_CEILING).create_decimal(repr(value)))


def tidy(value: float, digits: int = 15) -> float:
    """`value` without arithmetic noise: 1e-3 * 1e-6 becomes 1e-9."""
    return float(f"{value:.{digits}g}")


def moved(bound: mpq | float, by: mpq) -> mpq | float:
    """`bound + by`, where a missing bound stays missing."""
    return bound if not by or abs(bound) == inf else mpq(bound) + by


def short_at_least(value: mpq, digits: int) -> mpq:
    """`value` if it is a short decimal, and otherwise the next one of `digits` digits."""
    if len(decimal_of(value).as_tuple().digits) <= _SHORT_DIGITS:
        return value
    return mpq(repr(round_up(double_at_least(value), digits)))
