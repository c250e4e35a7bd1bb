"""A number that a program printed is uncertain in its last places; a short one is exact."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from math import inf

from gmpy2 import mpq

from tolbench.audit.thresholds import (
    DOUBLE_DIGITS,
    ERROR_BEFORE_PRINTING,
    FEWEST_DIGITS,
    PROGRAM_DIGITS,
    ROUNDINGS_IN_A_CONSTANT,
    SUMMATION_ERROR,
    WIDEST_SPACING,
)
from tolbench.exact.certificate import Bound
from tolbench.exact.rationals import ZERO, moved
from tolbench_solvers import Model, Row, Variable
from tolbench_solvers.formats.decimals import decimal_of
from tolbench_solvers.model import all_numbers


def significant_digits(number: mpq) -> int:
    return len(decimal_of(number).as_tuple().digits)


def has_rounded_data(model: Model[mpq]) -> bool:
    return any(_digits(number) >= PROGRAM_DIGITS for number in all_numbers(model))


def uncertainty(number: Bound) -> mpq:
    """How far the meant number can be, in a model that `has_rounded_data`."""
    if (digits := _digits(number)) < FEWEST_DIGITS:
        return ZERO
    size = abs(mpq(number))
    if digits >= DOUBLE_DIGITS:
        return max(size * SUMMATION_ERROR, _lost_by_cancelling(size))
    last_place = mpq(10) ** (decimal_of(size).adjusted() + 1 - max(digits, PROGRAM_DIGITS))
    return last_place / 2 + size * ERROR_BEFORE_PRINTING


def _lost_by_cancelling(size: mpq) -> mpq:
    """In doubles, 1234567.7 - 1234567.3 is 0.39999999990686774, and 0.7 + 0.2 + 0.1 - 1 is not 0.

    Such a difference is a multiple of the spacing of its large terms, so its last bit gives that.
    """
    spacing = mpq(1, float(size).as_integer_ratio()[1])
    return ROUNDINGS_IN_A_CONSTANT * spacing if spacing <= WIDEST_SPACING else ZERO


def row_uncertainty(row: Row[mpq], point: Sequence[mpq]) -> mpq:
    terms = zip(row.columns, row.coefficients, strict=True)
    sides = max(uncertainty(row.lower), uncertainty(row.upper))
    return sum([uncertainty(a) * abs(point[j]) for j, a in terms if point[j]], sides)


def nearby_model(
    model: Model[mpq], point: Sequence[mpq], exact_rows: Collection[int] = ()
) -> Model[mpq]:
    """The data moved within their uncertainty in favour of `point`, and against any ray.

    `exact_rows` are places in `all_rows`. Those rows stay as they are written.
    """

    def widened(place: int, row: Row[mpq]) -> Row[mpq]:
        by = ZERO if place in exact_rows else row_uncertainty(row, point)
        return row._replace(lower=moved(row.lower, -by), upper=moved(row.upper, by)) if by else row

    def cost(variable: Variable[mpq], written: mpq) -> mpq:
        # Moving toward the variable's unbounded end gets as dear as the rounding allows.
        unbounded_way = int(variable.upper == inf) - int(variable.lower == -inf)
        dearer = -1 if model.maximize else 1
        return written + unbounded_way * dearer * uncertainty(written)

    return model._replace(
        variables=tuple(
            v._replace(
                lower=moved(v.lower, -uncertainty(v.lower)),
                upper=moved(v.upper, uncertainty(v.upper)),
            )
            for v in model.variables
        ),
        costs=tuple(map(cost, model.variables, model.costs)),
        rows=tuple(widened(place, row) for place, row in enumerate(model.rows)),
        indicators=tuple(
            indicator._replace(row=widened(place, indicator.row))
            for place, indicator in enumerate(model.indicators, len(model.rows))
        ),
    )


@lru_cache(maxsize=1 << 16)
def _digits(number: Bound) -> int:
    """Significant digits; 0 for a whole number, which is exact however long."""
    if abs(number) == inf or (exact := mpq(number)).denominator == 1:
        return 0
    return significant_digits(exact)
