"""Which rows let a wrong answer through.

The certificate of the exact LP weighs each row, and a row's weight times its violation is its share
of the error. Mere noise breaks other rows too, but they have no share.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Conflict, Limit, SwitchValue, TinyTerm, Violation
from tolbench.exact.certificate import Bound
from tolbench.exact.engine import shadow_prices
from tolbench.exact.points import Point, all_rows, rounded_point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import (
    CERTAIN,
    Requirement,
    Residual,
    Uncertainty,
    residuals,
    row_residual,
)
from tolbench.exact.result import Prices
from tolbench_solvers import Kind, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS, Feature

_MOST_NAMED = 3
_MOST_KEPT = 5000
_LEAST_SHARE = mpq(1, 100)
_TINY_COEFFICIENT = mpq(1, 10**4)


class Blame(NamedTuple):
    violations: tuple[Violation, ...]
    conflicts: tuple[Conflict, ...]
    tiny_terms: tuple[TinyTerm, ...]


def find_violations(
    model: Model[mpq],
    lp: Model[mpq],
    values: Sequence[float],
    tolerances: Tolerances,
    also: Collection[str],
    seconds: float,
    unsure: Uncertainty = CERTAIN,
) -> Blame:
    """`lp` is the model with the answer's choices fixed. The rows named in `also` are kept too."""
    point, also = rounded_point(model, values), set(also)
    bounds = [
        Row(
            f"bound of {v.name}",
            (j,),
            (ONE,),
            *((-inf, inf) if v.kind in SEMI_KINDS else (v.lower, v.upper)),
        )
        for j, v in enumerate(model.variables)
    ]
    rows, prices = [*lp.rows, *bounds], shadow_prices(lp, seconds)
    weights = [*prices.rows, *prices.columns] if prices else [ZERO] * len(rows)
    are_bounds = set(map(id, bounds))
    guards = {id(i.row): i.switch for i in model.indicators}
    broken = [
        (abs(weight) * residual.violation, row, residual)
        for row, weight in zip(rows, weights, strict=True)
        if (residual := row_residual(row, point, tolerances, id(row) in guards, unsure))
    ]
    if unsure.values:
        # What printing alone could have broken counts only if the proof rests on nothing else.
        clear = [entry for entry in broken if entry[2].violation > entry[2].noise]
        faint = [entry for entry in broken if entry[0] and entry[2].noise < 1]
        broken = clear if any(share for share, *_ in clear) else clear + faint
    broken.sort(key=lambda entry: (entry[0], entry[2].excess), reverse=True)
    violations = list(_broken_either_ors(model, point, tolerances))
    if violations:
        broken = [entry for entry in broken if entry[2].excess > 1]
    least_share = broken[0][0] * _LEAST_SHARE if broken else ZERO
    for place, (share, row, residual) in enumerate(broken[:_MOST_KEPT]):
        unweighed = not least_share and not place and not violations
        if row.name in also or (least_share and share >= least_share) or unweighed:
            if id(row) in are_bounds:
                residual = residual._replace(kind=Requirement.BOUND)
            violations.append(_describe(model, row, residual, values, point, guards.get(id(row))))
    weighed = [row for row, weight in zip(lp.rows, weights, strict=False) if weight]
    if any(v.switch and v.switch.leaks for v in violations):
        weighed = []
    return Blame(
        tuple(violations),
        tuple(_conflicts(model, lp, prices, point) if prices else ()),
        tiny_terms(model, weighed, _TINY_COEFFICIENT),
    )


def tiny_terms(model: Model[mpq], rows: Iterable[Row[mpq]], most: Bound) -> tuple[TinyTerm, ...]:
    """A binary's small coefficient is a gap, and is left out."""
    return tuple(
        TinyTerm(row.name, model.variables[j].name, a)
        for row in rows
        for j, a in zip(row.columns, row.coefficients, strict=True)
        if abs(a) <= most and model.variables[j].kind is not Kind.BINARY
    )


def _broken_either_ors(
    model: Model[mpq], point: Point, tolerances: Tolerances
) -> Iterator[Violation]:
    if model.features() - {Feature.INDICATOR}:
        for r in residuals(model._replace(rows=(), indicators=()), point, tolerances):
            if r.kind in (Requirement.SOS, Requirement.SEMI):
                yield Violation(r.kind, r.name, float(r.violation), float(r.tolerance))


def _conflicts(
    model: Model[mpq], lp: Model[mpq], prices: Prices, point: Point
) -> Iterator[Conflict]:
    """The switched rows that take part in a proof of infeasibility."""
    places = {id(row): place for place, row in enumerate(all_rows(model))}
    for row, weight in zip(lp.rows, prices.rows, strict=True):
        if weight and prices.infeasibility:
            binaries = [j for j in row.columns if model.variables[j].kind is Kind.BINARY]
            place, on = places[id(row)], [j for j in binaries if point[j]]
            if (
                (binaries or place >= len(model.rows))
                and len(binaries) < len(row.columns)
                and len(on) < 2
            ):
                limit = Limit(place, -1 if weight > 0 else 1, on[0] if on else None)
                yield Conflict(row.name, limit, prices.infeasibility / abs(weight))


def _describe(
    model: Model[mpq],
    row: Row[mpq],
    residual: Residual,
    values: Sequence[float],
    point: Point,
    guard: int | None,
) -> Violation:
    variables, amount = model.variables, float(residual.violation)
    weights = dict(zip(row.columns, row.coefficients, strict=True))
    integers = [j for j in row.columns if variables[j].kind in INTEGRAL_KINDS]
    carried = {j: abs(weights[j] * (mpq(values[j]) - point[j])) for j in integers}
    switch = max(integers, key=lambda j: (carried[j], abs(weights[j])), default=None)
    was_rounded = switch is not None and not carried[switch]
    if was_rounded and residual.excess <= 1 < residual._replace(hidden=ZERO).excess:
        # Only a fraction that was rounded away explains it, and the largest M needs the least.
        assert switch is not None
        carried[switch] = residual.violation
    elif was_rounded:
        # With exact integers, the switch is a binary, and one that is on if any is.
        binaries = [j for j in integers if variables[j].kind is Kind.BINARY]
        switch = max(binaries, key=lambda j: (point[j], abs(weights[j])), default=None)
    switch = guard if switch is None else switch
    others = [j for j in row.columns if j != switch]
    largest = sorted(others, key=lambda j: -abs(weights[j] * point[j]))[:_MOST_NAMED]
    shown = [j for j in largest if point[j]]
    shown = shown or [j for j in largest if variables[j].kind is not Kind.BINARY]
    named = tuple((variables[j].name, float(point[j])) for j in shown)
    violation = Violation(residual.kind, row.name, amount, float(residual.tolerance), named)
    if switch is None:
        return violation
    return violation._replace(
        switch=SwitchValue(
            name=variables[switch].name,
            is_binary=variables[switch].kind is Kind.BINARY,
            rounded=int(point[switch]),
            fraction=float(carried[switch] / abs(weights[switch])) if carried.get(switch) else 0.0,
            coefficient=float(abs(weights.get(switch, ZERO))),
            leaks=carried.get(switch, ZERO) * 2 >= residual.violation,
            was_rounded=was_rounded,
        )
    )
