"""How far a point is from satisfying a model, exactly, and how far its solver may let it be."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from math import fsum, inf
from typing import Any, NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ROUNDOFF, ZERO
from tolbench_solvers import Model, Row, Sos, Tolerances, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

NO_TOLERANCE = Tolerances(0.0, 0.0)
_HUGE = mpq(10**300)
"""An excess is capped here, so that it fits in a double."""


class Requirement(StrEnum):
    ROW = "row"
    BOUND = "bound"
    INTEGRALITY = "integrality"
    INDICATOR = "indicator"
    SEMI = "semi-continuous"
    SOS = "sos"


class Residual(NamedTuple):
    """One violated requirement."""

    kind: Requirement
    name: str
    violation: mpq
    tolerance: mpq
    noise: mpq = ZERO
    """The most that evaluating the row in doubles, or printing its values, could get wrong."""
    hidden: mpq = ZERO
    """What fractions that were rounded away could have let pass."""

    @property
    def excess(self) -> mpq:
        """Above 1 when the solver's own tolerances reject the point."""
        allowed = self.tolerance + self.noise + self.hidden
        return self.violation / (allowed or ROUNDOFF)


class Uncertainty(NamedTuple):
    """By column, how far the solver's own value may lie from the one that we have."""

    values: Mapping[int, float]
    """Of continuous variables, through printing."""
    fractions: Mapping[int, float]
    """Of integers, through rounding or printing."""

    def of(self, terms: Iterable[tuple[int, Any]]) -> mpq:
        """How far printing may have moved a sum of (column, coefficient) terms."""
        return _spread(terms, self.values)

    def once_rounded(self) -> "Uncertainty":
        return Uncertainty(self.values, {}) if self.values else CERTAIN


CERTAIN = Uncertainty({}, {})


def uncertainty_of(
    model: Model[Any], tolerances: Tolerances, printed: Sequence[float] = ()
) -> Uncertainty:
    """`printed` is how far printing may have moved each value."""
    if not printed and not tolerances.rounds_integers:
        return CERTAIN
    values = {}
    fractions = {}
    for j, variable in enumerate(model.variables):
        printing_error = printed[j] if printed else 0.0
        if variable.kind not in INTEGRAL_KINDS:
            if printing_error:
                values[j] = printing_error
        elif tolerances.rounds_integers:
            fractions[j] = tolerances.integrality
        else:
            fractions[j] = min(printing_error, tolerances.integrality)
    return Uncertainty(values, fractions)


def _spread(terms: Iterable[tuple[int, Any]], moves: Mapping[int, float]) -> mpq:
    if not moves:
        return ZERO
    return sum([abs(mpq(a)) * mpq(moves[j]) for j, a in terms if j in moves], ZERO)


def residuals(
    model: Model[Any], point: Sequence[mpq], tolerances: Tolerances, unsure: Uncertainty = CERTAIN
) -> list[Residual]:
    """Every requirement of `model` that `point` violates. The model may be doubles or rationals."""
    found = []
    for j, (variable, value) in enumerate(zip(model.variables, point, strict=True)):
        name, lower, upper, kind = variable
        if not lower <= value <= upper:
            outside = _bound_residual(variable, value, tolerances)
            if outside.violation:
                found.append(outside._replace(noise=unsure.of([(j, ONE)])))
        if value.denominator != 1 and kind in INTEGRAL_KINDS:
            fraction = abs(value - round(value))
            # A large integer's nearest double can be further off than the tolerance.
            noise = 2 * ROUNDOFF * max(ONE, abs(value)) + mpq(unsure.fractions.get(j, 0))
            allowed = mpq(tolerances.integrality)
            found.append(Residual(Requirement.INTEGRALITY, name, fraction, allowed, noise))
    for row in model.rows:
        if residual := row_residual(row, point, tolerances, unsure=unsure):
            found.append(residual)
    for switch, active, row in model.indicators:
        if round(point[switch]) != active:
            continue
        if residual := row_residual(row, point, tolerances, is_indicator=True, unsure=unsure):
            found.append(residual)
    for sos in model.sos:
        if surplus := _sos_surplus(sos, point):
            found.append(Residual(Requirement.SOS, sos.name, surplus, _zero_tolerance(tolerances)))
    return found


def _bound_residual(variable: Variable[Any], value: mpq, tolerances: Tolerances) -> Residual:
    """Of a value outside its bounds. For a semi variable at 0, the violation is 0."""
    name, lower, upper, kind = variable
    side = mpq(lower if value < lower else upper)
    violation = abs(value - side)
    allowed = _allowed(value, side, tolerances)
    if kind in SEMI_KINDS and (abs(value) < abs(side) or side * value <= 0):
        # Solvers switch it with a binary, for which its bound is the big M.
        big_m = max([ONE, *(abs(mpq(end)) for end in (lower, upper) if abs(end) != inf)])
        allowed += big_m * mpq(tolerances.integrality)
        return Residual(Requirement.SEMI, name, min(abs(value), violation), allowed)
    return Residual(Requirement.BOUND, name, violation, allowed)


def residuals_of_doubles(
    model: Model[float], values: Sequence[float], tolerances: Tolerances
) -> list[Residual]:
    """The same as `residuals`, but quicker where doubles can prove that a row holds."""
    only_rows_can_fail = not (model.indicators or model.sos)
    for (_, lower, upper, kind), value in zip(model.variables, values, strict=True):
        if not lower <= value <= upper or (value % 1 and kind in INTEGRAL_KINDS):
            only_rows_can_fail = False
    if not only_rows_can_fail:
        return residuals(model, list(map(mpq, values)), tolerances)
    doubtful = _rows_not_proven_in_doubles(model.rows, values)
    if not doubtful:
        return []
    point = list(map(mpq, values))
    return [residual for row in doubtful if (residual := row_residual(row, point, tolerances))]


def _rows_not_proven_in_doubles(
    rows: Sequence[Row[float]], values: Sequence[float]
) -> list[Row[float]]:
    """A product with 0 or ±1 is exact in doubles, and `fsum` gets the sign of a sum right."""
    doubtful = []
    for row in rows:
        _, columns, coefficients, lower, upper = row
        terms = []
        for place, column in enumerate(columns):
            if value := values[column]:
                coefficient = coefficients[place]
                if value != 1.0 and coefficient != 1.0 and coefficient != -1.0:
                    doubtful.append(row)  # This product may have been rounded.
                    break
                terms.append(coefficient * value)
        else:
            if len(terms) < 2:
                holds = lower <= sum(terms) <= upper
            else:
                holds = fsum([*terms, -lower]) >= 0 >= fsum([*terms, -upper])
            if not holds:
                doubtful.append(row)
    return doubtful


def row_residual(
    row: Row[Any],
    point: Sequence[mpq],
    tolerances: Tolerances,
    *,
    is_indicator: bool = False,
    unsure: Uncertainty = CERTAIN,
) -> Residual | None:
    name, columns, coefficients, lower, upper = row
    terms = [mpq(c) * point[j] for j, c in zip(columns, coefficients, strict=True) if point[j]]
    activity = sum(terms, ZERO)
    if lower <= activity <= upper:
        return None
    side = mpq(lower if activity < lower else upper)
    noise = (len(columns) + 1) * ROUNDOFF * sum(map(abs, terms), abs(side))
    kind = Requirement.ROW
    allowed = _allowed(activity, side, tolerances)
    if is_indicator:
        kind = Requirement.INDICATOR
        # Solvers switch the row through a slack, which need only be nearly zero.
        allowed += mpq(tolerances.integrality)
    if unsure is CERTAIN:
        return Residual(kind, name, abs(activity - side), allowed, noise)
    pairs = list(zip(columns, coefficients, strict=True))
    noise += unsure.of(pairs)
    hidden = _spread(pairs, unsure.fractions)
    return Residual(kind, name, abs(activity - side), allowed, noise, hidden)


def worst_excess(found: Sequence[Residual]) -> mpq:
    return max([residual.excess for residual in found], default=ZERO)


def excess_as_double(excess: mpq) -> float:
    return float(min(excess, _HUGE))


def row_slack(side: mpq, tolerances: Tolerances) -> mpq:
    """The largest violation that `tolerances` accept of a row with this side."""
    tolerance = mpq(tolerances.row)
    return tolerance * max(ONE, abs(side)) / (1 - tolerance) if tolerances.relative else tolerance


def as_loaded(model: Model[float], tolerances: Tolerances) -> Model[float]:
    """`model` without the coefficients that the solver drops."""

    def kept(row: Row[float]) -> Row[float]:
        if min(map(abs, row.coefficients), default=1.0) > tolerances.drop:
            return row
        return row._replace(
            coefficients=tuple(c if abs(c) > tolerances.drop else 0.0 for c in row.coefficients)
        )

    return model._replace(
        rows=tuple(map(kept, model.rows)),
        indicators=tuple(i._replace(row=kept(i.row)) for i in model.indicators),
    )


def objective_value(model: Model[Any], point: Sequence[mpq]) -> mpq:
    terms = (mpq(cost) * value for cost, value in zip(model.costs, point, strict=True) if cost)
    return sum(terms, mpq(model.offset))


def _allowed(activity: mpq, side: mpq, tolerances: Tolerances) -> mpq:
    if tolerances.relative:
        return mpq(tolerances.row) * max(ONE, abs(activity), abs(side))
    return mpq(tolerances.row)


def _zero_tolerance(tolerances: Tolerances) -> mpq:
    return mpq(max(tolerances.row, tolerances.integrality))


def sos_windows(sos: Sos[Any]) -> list[list[int]]:
    """Each run of neighbouring members that may be nonzero together."""
    members = [column for _, column in sorted(zip(sos.weights, sos.columns, strict=True))]
    return [members[i : i + sos.order] for i in range(max(1, len(members) - sos.order + 1))]


def _sos_surplus(sos: Sos[Any], point: Sequence[mpq]) -> mpq:
    """The largest member outside the best-placed window."""
    largest = sorted(sos.columns, key=lambda j: abs(point[j]), reverse=True)[: sos.order + 1]
    return min(
        max((abs(point[j]) for j in largest if j not in window), default=ZERO)
        for window in sos_windows(sos)
    )
