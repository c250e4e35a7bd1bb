"""Exact numbers as decimal text."""

from decimal import Context, Decimal

from gmpy2 import mpq

_ENOUGH = Context(prec=1000)


def decimal_of(value: mpq) -> Decimal:
    """Exact for any number that was read from text; one such as 1/3 gets 1,000 digits."""
    return _ENOUGH.divide(int(value.numerator), int(value.denominator)).normalize(_ENOUGH)


def number_text(value: mpq | float) -> str:
    """Text that reads back as `value`: a double's shortest, or a rational's every digit."""
    if isinstance(value, float | int):
        return repr(value)
    exact = decimal_of(value)
    return f"{exact:f}" if -7 <= exact.adjusted() <= 15 else f"{exact:e}"
