"""Points of a model, and the model with some of its choices held at a point."""

from collections.abc import Iterable, Sequence
from math import gcd, isfinite, lcm
from typing import Any, TypeGuard

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import NO_TOLERANCE, objective_value, residuals, sos_windows
from tolbench_solvers import Kind, Model, Row, Sos, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS, N

Point = tuple[mpq, ...]


def is_point(values: Sequence[float] | None, model: Model[Any]) -> TypeGuard[Sequence[float]]:
    """Whether a solver returned one finite value for each variable."""
    return values is not None and len(values) == len(model.variables) and all(map(isfinite, values))


def is_feasible(model: Model[mpq], point: Sequence[mpq]) -> bool:
    return not residuals(model, point, NO_TOLERANCE)


def rounded_point(model: Model[Any], values: Sequence[float]) -> Point:
    pairs = zip(model.variables, values, strict=True)
    return tuple(mpq(round(value) if v.kind in INTEGRAL_KINDS else value) for v, value in pairs)


def best_of(model: Model[mpq], points: Iterable[Point | None]) -> Point | None:
    """The best of the points that are exactly feasible."""
    feasible = (point for point in points if point is not None and is_feasible(model, point))
    sign = -1 if model.maximize else 1
    return min(feasible, key=lambda point: sign * objective_value(model, point), default=None)


def fix_integers(model: Model[mpq], point: Sequence[mpq]) -> Model[mpq]:
    """The model with its integers held at `point`. One outside its bounds leaves it infeasible."""

    def fixed(variable: Variable[mpq], value: mpq) -> Variable[mpq]:
        name, lower, upper, kind = variable
        if kind not in INTEGRAL_KINDS:
            return variable
        if kind in SEMI_KINDS and not value:
            return Variable(name, ZERO, ZERO)
        return Variable(name, max(lower, value), min(upper, value))

    variables = tuple(map(fixed, model.variables, point))
    rows = model.rows + _active_indicator_rows(model, point)
    return model._replace(variables=variables, rows=rows, indicators=())


def _active_indicator_rows(model: Model[mpq], point: Sequence[mpq]) -> tuple[Row[mpq], ...]:
    return tuple(row for switch, active, row in model.indicators if point[switch] == active)


def convex_piece(model: Model[mpq], point: Sequence[mpq]) -> Model[mpq]:
    """The model with each either-or (indicator, SOS, semi) settled as at the feasible `point`."""
    held = {switch: point[switch] for switch, _, _ in model.indicators}
    for sos in model.sos:
        used = {column for column in sos.columns if point[column]}
        window = next(window for window in sos_windows(sos) if used.issubset(window))
        held |= {column: ZERO for column in sos.columns if column not in window}
    variables: list[Variable[mpq]] = []
    for column, (name, lower, upper, kind) in enumerate(model.variables):
        if column in held or not lower <= point[column] <= upper:
            lower = upper = point[column]
        plain = Kind.INTEGER if kind in INTEGRAL_KINDS else Kind.CONTINUOUS
        variables.append(Variable(name, lower, upper, plain))
    rows = model.rows + _active_indicator_rows(model, point)
    return model._replace(variables=tuple(variables), rows=rows, indicators=(), sos=())


def objective_row(model: Model[mpq], objective: mpq) -> Row[mpq]:
    """The row that keeps a point's objective at least as good as `objective`."""
    columns = tuple(j for j, cost in enumerate(model.costs) if cost)
    row = Row("", columns, tuple(model.costs[j] for j in columns))
    side = objective - mpq(model.offset)
    return row._replace(lower=side) if model.maximize else row._replace(upper=side)


def at_least_as_good(model: Model[mpq], objective: mpq) -> Model[mpq]:
    """The model without its solutions that are worse than `objective`."""
    return model._replace(rows=(*model.rows, objective_row(model, objective)))


def common_step(model: Model[mpq], terms: dict[int, mpq]) -> mpq | None:
    """The spacing of the values that `terms` can sum to; None unless all are integers."""
    weights = [weight for weight in terms.values() if weight]
    if not weights or any(model.variables[j].kind not in INTEGRAL_KINDS for j in terms if terms[j]):
        return None
    numerator = gcd(*(weight.numerator for weight in weights))
    denominator = lcm(*(weight.denominator for weight in weights))
    return mpq(numerator, denominator)


def settle_either_ors(model: Model[mpq], point: Sequence[mpq]) -> Model[mpq]:
    """The model with each SOS and semi variable held to the choice that `point` is nearest to."""
    variables = list(model.variables)
    for j, variable in enumerate(variables):
        if variable.kind in SEMI_KINDS:
            variables[j] = _settled_semi(variable, point[j])
    for sos in model.sos:
        for j in set(sos.columns).difference(nearest_window(sos, point)):
            name, lower, upper, kind = variables[j]
            variables[j] = Variable(name, max(lower, ZERO), min(upper, ZERO), kind)
    return model._replace(variables=tuple(variables), sos=())


def nearest_window(sos: Sos[mpq], point: Sequence[mpq]) -> Sequence[int]:
    """Of the sets of members that may be nonzero together, the one that holds most of `point`."""
    return max(sos_windows(sos), key=lambda members: sum([abs(point[j]) for j in members], ZERO))


def is_switched_on(semi: Variable[mpq], value: mpq) -> bool:
    """Whether `value` is at least as near to the bounds as to 0."""
    if semi.lower > semi.upper:
        return False
    nearest = mpq(max(semi.lower, min(semi.upper, value)))
    return abs(nearest - value) <= abs(value)


def _settled_semi(variable: Variable[mpq], value: mpq) -> Variable[mpq]:
    name, lower, upper, kind = variable
    if not is_switched_on(variable, value):
        return Variable(name, ZERO, ZERO)
    plain = Kind.INTEGER if kind is Kind.SEMIINTEGER else Kind.CONTINUOUS
    return Variable(name, lower, upper, plain)


def nonzeros(model: Model[Any]) -> int:
    return sum([len(row.columns) for row in all_rows(model)])


def all_rows(model: Model[N]) -> list[Row[N]]:
    """The plain rows, and then those of the indicators."""
    return [*model.rows, *(indicator.row for indicator in model.indicators)]


def with_all_rows(model: Model[N], rows: Sequence[Row[N]]) -> Model[N]:
    """The model with `rows` in the place of its `all_rows`."""
    switched = zip(model.indicators, rows[len(model.rows) :], strict=True)
    return model._replace(
        rows=tuple(rows[: len(model.rows)]),
        indicators=tuple(indicator._replace(row=row) for indicator, row in switched),
    )
