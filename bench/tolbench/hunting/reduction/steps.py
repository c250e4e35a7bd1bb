"""The ways to simplify a model around its point, after MIP-DD (Hoen, Kamp and Gleixner, 2024).

Each keeps the point feasible: where a row's activity changes, its sides move with it.
"""

from collections.abc import Callable, Collection, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from functools import partial
from math import inf
from typing import Any, NamedTuple

from gmpy2 import mpq

from tolbench.exact.certificate import Bound
from tolbench.exact.rationals import ONE, ZERO, moved
from tolbench.hunting.reduction.planted import Planted, activity
from tolbench_solvers import Indicator, Kind, Model, Row
from tolbench_solvers.formats.decimals import decimal_of
from tolbench_solvers.model import SEMI_KINDS


class Step(NamedTuple):
    """`apply` simplifies the model at some of its `places`.

    A change never renumbers the places before it, so they can be tried from the last to the first.
    """

    places: Callable[[Planted], list[Any]]
    apply: Callable[[Planted, Collection[Any]], Planted]


def _with(planted: Planted, **fields: Any) -> Planted:
    return planted._replace(model=planted.model._replace(**fields))


def _terms(row: Row[mpq]) -> dict[int, mpq]:
    return dict(zip(row.columns, row.coefficients, strict=True))


def _shifted(row: Row[mpq], terms: Mapping[int, mpq], by: mpq) -> Row[mpq]:
    lower = moved(row.lower, by)
    upper = moved(row.upper, by)
    return Row(row.name, tuple(terms), tuple(terms.values()), lower, upper)


def _rounded(value: mpq, digits: int, way: str = ROUND_HALF_EVEN) -> mpq:
    """`value` to that many significant digits, but with no digit after the point."""
    exact = decimal_of(value)
    if abs(value) < 10**digits:
        return mpq(int(exact.to_integral_value(way)))
    return mpq(int(Context(digits, way).create_decimal(exact)))


def _outward(lower: Bound, upper: Bound, digits: int) -> tuple[Bound, Bound]:
    if lower == upper:
        return lower, upper
    if lower != -inf:
        lower = _rounded(mpq(lower), digits, ROUND_FLOOR)
    if upper != inf:
        upper = _rounded(mpq(upper), digits, ROUND_CEILING)
    return lower, upper


def _plain_objective(planted: Planted, _: Collection[int]) -> Planted:
    """Readers agree only on a minimisation without a constant."""
    model = planted.model
    costs = tuple(-cost for cost in model.costs) if model.maximize else model.costs
    return _with(planted, costs=costs, maximize=False, offset=ZERO)


def _dropping(field: str) -> Step:
    """Drops constraints of one kind: "rows", "indicators" or "sos"."""

    def apply(planted: Planted, places: Collection[int]) -> Planted:
        old = getattr(planted.model, field)
        kept = tuple(item for place, item in enumerate(old) if place not in places)
        return _with(planted, **{field: kept})

    return Step(lambda planted: list(range(len(getattr(planted.model, field)))), apply)


def _removable_columns(planted: Planted) -> list[int]:
    """One that switches an indicator, or is in an SOS, must wait until that is dropped."""
    model = planted.model
    tied = {indicator.switch for indicator in model.indicators}
    tied.update(j for sos in model.sos for j in sos.columns)
    return [j for j in range(len(model.variables)) if j not in tied]


def _remove_columns(planted: Planted, places: Collection[int]) -> Planted:
    """Each becomes a constant, at its value in the point."""
    model, point = planted
    kept = [j for j in range(len(model.variables)) if j not in places]
    new_column = {j: place for place, j in enumerate(kept)}

    def without(row: Row[mpq]) -> Row[mpq]:
        terms = _terms(row)
        constant = activity([(j, a) for j, a in terms.items() if j in places], point)
        rest = {new_column[j]: a for j, a in terms.items() if j in new_column}
        return _shifted(row, rest, -constant)

    indicators = [
        Indicator(new_column[switch], active, without(row))
        for switch, active, row in model.indicators
    ]
    smaller = Model(
        variables=tuple(model.variables[j] for j in kept),
        costs=tuple(model.costs[j] for j in kept),
        rows=tuple(row for row in map(without, model.rows) if row.columns),
        indicators=tuple(indicator for indicator in indicators if indicator.row.columns),
        sos=tuple(s._replace(columns=tuple(new_column[j] for j in s.columns)) for s in model.sos),
        offset=model.offset,
        maximize=model.maximize,
    )
    return Planted(smaller, tuple(point[j] for j in kept))


def _changing_coefficients(change: Callable[[mpq], mpq]) -> Step:
    def places(planted: Planted) -> list[tuple[int, int]]:
        rows = enumerate(planted.model.rows)
        return [(i, j) for i, row in rows for j, a in _terms(row).items() if change(a) != a]

    def apply(planted: Planted, places: Collection[tuple[int, int]]) -> Planted:
        rows = []
        for i, row in enumerate(planted.model.rows):
            old = _terms(row)
            new = {j: change(a) if (i, j) in places else a for j, a in old.items()}
            by = activity(new.items(), planted.point) - activity(old.items(), planted.point)
            if terms := {j: a for j, a in new.items() if a}:
                rows.append(_shifted(row, terms, by))
        return _with(planted, rows=tuple(rows))

    return Step(places, apply)


def _changing_each(field: str, change: Callable[[Any], Any]) -> Step:
    """Changes items of the model's "costs", "variables" or "rows", each on its own."""

    def places(planted: Planted) -> list[int]:
        items = getattr(planted.model, field)
        return [place for place, item in enumerate(items) if change(item) != item]

    def apply(planted: Planted, places: Collection[int]) -> Planted:
        items = enumerate(getattr(planted.model, field))
        new = tuple(change(item) if place in places else item for place, item in items)
        return _with(planted, **{field: new})

    return Step(places, apply)


def _to_zero(_: mpq) -> mpq:
    return ZERO


def _to_unit(number: mpq) -> mpq:
    if not number:
        return number
    return ONE if number > 0 else -ONE


def _to_digits(digits: int, number: mpq) -> mpq:
    return _rounded(number, digits) or _to_unit(number)


def _rounder_limits(digits: int, item: Any) -> Any:
    """For a row or a variable."""
    lower, upper = _outward(item.lower, item.upper, digits)
    return item._replace(lower=lower, upper=upper)


def _one_sided(side: str, row: Row[mpq]) -> Row[mpq]:
    is_range = -inf < row.lower < row.upper < inf
    if not is_range:
        return row
    return row._replace(upper=inf) if side == "lower" else row._replace(lower=-inf)


def _fractional_values(planted: Planted) -> list[int]:
    places = []
    for j, (variable, value) in enumerate(zip(planted.model.variables, planted.point, strict=True)):
        fits = variable.lower <= round(value) <= variable.upper
        if value.denominator != 1 and fits and variable.kind not in SEMI_KINDS:
            places.append(j)
    return places


def _round_values(planted: Planted, places: Collection[int]) -> Planted:
    """Whole values in the point make for whole sides."""
    point = tuple(mpq(round(x)) if j in places else x for j, x in enumerate(planted.point))
    rows = []
    for row in planted.model.rows:
        terms = _terms(row)
        by = activity(terms.items(), point) - activity(terms.items(), planted.point)
        rows.append(_shifted(row, terms, by))
    return Planted(planted.model._replace(rows=tuple(rows)), point)


def _made_continuous(variable: Any) -> Any:
    return variable._replace(kind=Kind.CONTINUOUS) if variable.kind is Kind.INTEGER else variable


SMALLER = (
    Step(lambda planted: [0], _plain_objective),
    _dropping("rows"),
    _dropping("indicators"),
    _dropping("sos"),
    Step(_removable_columns, _remove_columns),
    _changing_each("costs", _to_zero),
    _changing_coefficients(_to_zero),
)
"""These come first, since each success makes every later solve quicker."""
ROUNDER = (
    _changing_each("variables", _made_continuous),
    _changing_each("rows", partial(_one_sided, "lower")),
    _changing_each("rows", partial(_one_sided, "upper")),
    Step(_fractional_values, _round_values),
    _changing_each("costs", _to_unit),
    _changing_coefficients(_to_unit),
    _changing_coefficients(partial(_to_digits, 1)),
    _changing_each("variables", partial(_rounder_limits, 1)),
    _changing_each("rows", partial(_rounder_limits, 1)),
    _changing_each("rows", partial(_rounder_limits, 15)),
)
