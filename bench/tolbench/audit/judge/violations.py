"""Which rows let a wrong answer through.

The certificate of the exact LP weighs each row, and a row's weight times its violation is its share
of the error. Mere noise violates other rows too, but they have no share.
"""

from collections.abc import Collection, Iterable, Iterator
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Conflict, Limit, SwitchValue, TinyTerm, Violation
from tolbench.audit.judge.standard import RoundedAnswer
from tolbench.audit.splits.sides import expression_terms
from tolbench.audit.thresholds import (
    LEAKING_SHARE,
    LEAST_BLAME,
    TINY_COEFFICIENT,
    VISIBLE_VIOLATION,
)
from tolbench.exact.certificate import Bound
from tolbench.exact.engine import shadow_prices
from tolbench.exact.points import all_rows
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Requirement, Residual, residuals, row_residual
from tolbench.exact.result import Prices
from tolbench.partition.drift import Drift, Leak, slack_of
from tolbench_solvers import Kind, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS, Feature

_MOST_VALUES_SHOWN = 3
_MOST_ROWS_KEPT = 5000


class Blame(NamedTuple):
    violations: tuple[Violation, ...]
    conflicts: tuple[Conflict, ...]
    tiny_terms: tuple[TinyTerm, ...]
    plain_conflicts: tuple[Conflict, ...] = ()


class _ViolatedRow(NamedTuple):
    row: Row[mpq]
    residual: Residual
    share: mpq
    """Its weight in the certificate times its violation."""
    guard: int | None
    """The column of its binary, if it is an indicator."""


def find_violations(
    model: Model[mpq],
    lp: Model[mpq],
    rounded: RoundedAnswer,
    *,
    suspects: Collection[str],
    seconds: float,
) -> Blame:
    """`lp` is the model with the answer's choices fixed. Violated `suspects` are always named."""
    prices = shadow_prices(lp, seconds)
    violated = _violated_rows(model, lp, rounded, prices)
    if rounded.unsure.values:
        violated = _not_from_printing(violated)
    violated.sort(key=lambda entry: (entry.share, entry.residual.excess), reverse=True)

    violations = list(_violated_either_ors(model, rounded))
    if violations:
        violated = [entry for entry in violated if entry.residual.excess > 1]
    least_share = violated[0].share * LEAST_BLAME if violated else ZERO
    suspects = set(suspects)
    for place, entry in enumerate(violated[:_MOST_ROWS_KEPT]):
        has_a_share = least_share > 0 and entry.share >= least_share
        # If the certificate weighs no violated row, the worst one is still worth naming.
        is_all_we_have = not least_share and place == 0 and not violations
        # A proof of infeasibility needs only one conflict, and the answer may have others.
        is_another_conflict = bool(prices and prices.infeasibility) and _is_plain(entry.residual)
        if has_a_share or is_all_we_have or is_another_conflict or entry.row.name in suspects:
            violations.append(_describe(model, entry, rounded))

    if prices is None:
        return Blame(tuple(violations), (), ())
    conflicts = tuple(_conflicts(model, lp, prices, rounded))
    tiny: tuple[TinyTerm, ...] = ()
    if not any(v.switch and v.switch.leaks for v in violations):
        weighed = [row for row, weight in zip(lp.rows, prices.rows, strict=True) if weight]
        tiny = tiny_terms(model, weighed, TINY_COEFFICIENT)
    return Blame(tuple(violations), conflicts, tiny, tuple(_plain_conflicts(model, prices)))


def _is_plain(residual: Residual) -> bool:
    return residual.violation > max(VISIBLE_VIOLATION, residual.tolerance, residual.noise)


def tiny_terms(model: Model[mpq], rows: Iterable[Row[mpq]], most: Bound) -> tuple[TinyTerm, ...]:
    """A binary's small coefficient is a gap, and is left out."""
    return tuple(
        TinyTerm(row.name, model.variables[j].name, a)
        for row in rows
        for j, a in zip(row.columns, row.coefficients, strict=True)
        if abs(a) <= most and model.variables[j].kind is not Kind.BINARY
    )


def _violated_rows(
    model: Model[mpq], lp: Model[mpq], rounded: RoundedAnswer, prices: Prices | None
) -> list[_ViolatedRow]:
    """Bounds count as rows here, since the certificate weighs them too."""
    rows = [*lp.rows, *_bounds_as_rows(model)]
    weights = [*prices.rows, *prices.columns] if prices else [ZERO] * len(rows)
    guards = {id(indicator.row): indicator.switch for indicator in model.indicators}
    violated = []
    for place, (row, weight) in enumerate(zip(rows, weights, strict=True)):
        guard = guards.get(id(row))
        residual = row_residual(
            row,
            rounded.point,
            rounded.tolerances,
            is_indicator=guard is not None,
            unsure=rounded.unsure,
        )
        if residual is None:
            continue
        if place >= len(lp.rows):
            residual = residual._replace(kind=Requirement.BOUND)
        violated.append(_ViolatedRow(row, residual, abs(weight) * residual.violation, guard))
    return violated


def _bounds_as_rows(model: Model[mpq]) -> Iterator[Row[mpq]]:
    for j, (name, lower, upper, kind) in enumerate(model.variables):
        if kind in SEMI_KINDS:
            lower, upper = -inf, inf  # It may also be 0, which is checked with the SOS.
        yield Row(f"bound of {name}", (j,), (ONE,), lower, upper)


def _not_from_printing(violated: list[_ViolatedRow]) -> list[_ViolatedRow]:
    """What printing alone could have violated counts only if the proof rests on nothing else."""
    clear = [entry for entry in violated if entry.residual.violation > entry.residual.noise]
    if any(entry.share for entry in clear):
        return clear
    return clear + [entry for entry in violated if entry.share and entry.residual.noise < 1]


def _violated_either_ors(model: Model[mpq], rounded: RoundedAnswer) -> Iterator[Violation]:
    """The SOS and semi-continuous variables that the answer violates."""
    if model.features() - {Feature.INDICATOR}:
        without_rows = model._replace(rows=(), indicators=())
        for r in residuals(without_rows, rounded.point, rounded.tolerances):
            if r.kind in (Requirement.SOS, Requirement.SEMI):
                yield Violation(r.kind, r.name, float(r.violation), float(r.tolerance))


def _conflicts(
    model: Model[mpq], lp: Model[mpq], prices: Prices, rounded: RoundedAnswer
) -> Iterator[Conflict]:
    """The switched rows that take part in a proof of infeasibility."""
    if not prices.infeasibility:
        return
    point = rounded.point
    drift = Drift.of(list(_leaks(model, lp, prices, rounded.tolerances)))
    places = {id(row): place for place, row in enumerate(all_rows(model))}
    for row, weight in zip(lp.rows, prices.rows, strict=True):
        if not weight:
            continue
        place = places[id(row)]
        binaries = [j for j in row.columns if model.variables[j].kind is Kind.BINARY]
        on = [j for j in binaries if point[j]]
        is_switched = bool(binaries) or place >= len(model.rows)
        if is_switched and len(binaries) < len(row.columns) and len(on) < 2:
            limit = Limit(place, sign=-1 if weight > 0 else 1, on=on[0] if on else None)
            # The drift is in the units of the split's expression, which starts with a 1.
            unit = abs(weight * _first_coefficient(model, row))
            shortfall = prices.infeasibility / abs(weight)
            yield Conflict(row.name, limit, shortfall, drift.times(float(1 / unit)))


def _plain_conflicts(model: Model[mpq], prices: Prices) -> Iterator[Conflict]:
    """The inequalities without a binary, and the bounds, that take part in that proof."""
    if not prices.infeasibility:
        return
    for place, (row, weight) in enumerate(zip(model.rows, prices.rows, strict=False)):
        is_switched = any(model.variables[j].kind is Kind.BINARY for j in row.columns)
        if weight and row.lower != row.upper and not is_switched:
            limit = Limit(place, sign=-1 if weight > 0 else 1, on=None)
            yield Conflict(row.name, limit, prices.infeasibility / abs(weight), Drift())
    for j, (variable, weight) in enumerate(zip(model.variables, prices.columns, strict=True)):
        if weight and variable.kind is Kind.CONTINUOUS and variable.lower != variable.upper:
            limit = Limit(0, sign=-1 if weight > 0 else 1, on=None, bounded=j)
            yield Conflict(variable.name, limit, prices.infeasibility / abs(weight), Drift())


def _leaks(
    model: Model[mpq], lp: Model[mpq], prices: Prices, tolerances: Tolerances
) -> Iterator[Leak]:
    """What each row of a proof of infeasibility may be missed by, with its weight in the proof."""
    for row, weight in zip(lp.rows, prices.rows, strict=True):
        if weight:
            side = row.lower if weight > 0 else row.upper
            yield Leak(slack_of(row, side, model.variables, tolerances), float(abs(weight)))


def _first_coefficient(model: Model[mpq], row: Row[mpq]) -> mpq:
    terms = zip(row.columns, row.coefficients, strict=True)
    return expression_terms(model, terms)[0][1]


def _describe(model: Model[mpq], violated: _ViolatedRow, rounded: RoundedAnswer) -> Violation:
    row, residual, point = violated.row, violated.residual, rounded.point
    column, switch = _switch(model, violated, rounded)
    weights = dict(zip(row.columns, row.coefficients, strict=True))
    others = [j for j in row.columns if j != column]
    largest = sorted(others, key=lambda j: -abs(weights[j] * point[j]))[:_MOST_VALUES_SHOWN]
    shown = [j for j in largest if point[j]]
    if not shown:
        shown = [j for j in largest if model.variables[j].kind is not Kind.BINARY]
    return Violation(
        kind=residual.kind,
        name=row.name,
        amount=float(residual.violation),
        tolerance=float(residual.tolerance),
        values=tuple((model.variables[j].name, float(point[j])) for j in shown),
        switch=switch,
        hidden=float(residual.hidden),
    )


def _switch(
    model: Model[mpq], violated: _ViolatedRow, rounded: RoundedAnswer
) -> tuple[int | None, SwitchValue | None]:
    """The integer that controls a violated row, if one does: its column, and its part in this."""
    row, residual, point = violated.row, violated.residual, rounded.point
    weights = dict(zip(row.columns, row.coefficients, strict=True))
    integers = [j for j in row.columns if model.variables[j].kind in INTEGRAL_KINDS]
    # How much of the row's activity each integer's fraction makes up.
    carried = {j: abs(weights[j] * (mpq(rounded.values[j]) - point[j])) for j in integers}
    column = max(integers, key=lambda j: (carried[j], abs(weights[j])), default=None)
    was_rounded = False
    if column is not None and not carried[column]:
        was_rounded = True
        if residual.excess <= 1 < residual._replace(hidden=ZERO).excess:
            # Only a fraction that was rounded away explains it, and the largest M needs the least.
            carried[column] = residual.violation
        else:
            # With exact integers, the switch is a binary, and one that is on if any is.
            binaries = [j for j in integers if model.variables[j].kind is Kind.BINARY]
            column = max(binaries, key=lambda j: (point[j], abs(weights[j])), default=None)
    if column is None:
        column = violated.guard
    if column is None:
        return None, None
    amount = carried.get(column, ZERO)
    coefficient = abs(weights.get(column, ZERO))
    return column, SwitchValue(
        name=model.variables[column].name,
        is_binary=model.variables[column].kind is Kind.BINARY,
        value=rounded.values[column],
        rounded=int(point[column]),
        fraction=float(amount / coefficient) if amount else 0.0,
        coefficient=float(coefficient),
        leaks=amount >= LEAKING_SHARE * residual.violation,
        was_rounded=was_rounded,
    )
