"""How far a printed number may be from the one that was computed."""

import re
from collections.abc import Iterable
from decimal import Decimal
from math import floor, log10
from typing import NamedTuple

from tolbench.inputs.solutions.solution import EXACT, Digits

_PARTS = re.compile(r"[+-]?(\d*)\.?(\d*)([eE].*)?")
_FEWEST_PRINTED = 6
"""No solver prints fewer, so shorter numbers were typed, or rounded to a few places."""
_FEWEST_DECIMALS = 2
"""Numbers with fewer decimal places are taken to mean what they say."""
_FULL_DIGITS = 16
"""A fraction with this many significant digits is taken for a double that was printed in full."""
_SHORT_PRINT = 8
"""The significant digits that most builds of CBC print."""
_LONG_PRINT = 15
"""Those that its other builds print, as do HiGHS, SCIP and GLPK."""
_CBC_SMALLEST = 1e-8
"""Every build of CBC leaves out a value below this."""


class Lengths(NamedTuple):
    """The most digits among some printed numbers."""

    significant: int
    significant_with_fraction: int
    """The same, among the numbers that have a fractional part."""
    places: int


def uncertainty(value: float, text: str, digits: Digits) -> float:
    """Half a unit in the last place that printing kept, and at least `digits.smallest`."""
    error = digits.smallest
    if digits.significant and value:
        last_place = floor(log10(abs(value))) + 1 - digits.significant
        error = max(error, 10.0**last_place / 2)
    if digits.decimals and (value % 1 or decimal_places(text) >= _FEWEST_DECIMALS):
        error = max(error, 10.0**-digits.decimals / 2)
    return error


def decimal_places(text: str) -> int:
    """How many characters follow the decimal point."""
    return len(text.partition(".")[2])


def longest(texts: Iterable[str]) -> Lengths:
    significant = with_fraction = places = 0
    for text in set(texts):
        parts = _PARTS.fullmatch(text)
        if not parts:
            continue
        whole, fraction, exponent = parts.groups()
        if fraction == "0":
            fraction = ""
        count = len((whole + fraction).lstrip("0"))
        significant = max(significant, count)
        if fraction:
            with_fraction = max(with_fraction, count)
            if not exponent:
                places = max(places, len(fraction))
    return Lengths(significant, with_fraction, places)


def apparent_digits(texts: Iterable[str]) -> Digits:
    """For numbers of unknown origin: none is taken to be more exact than the longest shows."""
    significant, with_fraction, places = longest(texts)
    if with_fraction >= _FULL_DIGITS:
        return EXACT
    return Digits(
        significant=significant if with_fraction >= _FEWEST_PRINTED else 0,
        decimals=places if places >= _FEWEST_DECIMALS else 0,
    )


def cbc_digits(texts: Iterable[str]) -> Digits:
    """Only the longest number tells which build wrote the file."""
    return Digits(_print_length(longest(texts).significant), smallest=_CBC_SMALLEST)


def digits_of_doubles(values: Iterable[float | None], is_cbc: bool = False) -> Digits:
    """For values that a library may have read from a solver's file."""
    most = max((_significant_digits(value) for value in values if value), default=0)
    if most > _LONG_PRINT or (most < _FEWEST_PRINTED and not is_cbc):
        return EXACT
    return Digits(_print_length(most), smallest=_CBC_SMALLEST if is_cbc else 0.0)


def _significant_digits(value: float) -> int:
    return len(Decimal(repr(float(value))).normalize().as_tuple().digits)


def _print_length(most_digits: int) -> int:
    return _SHORT_PRINT if most_digits <= _SHORT_PRINT else _LONG_PRINT
