"""Which rows let a wrong answer through."""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from tolbench.audit.findings import SwitchValue, Violation
from tolbench.exact.engine import shadow_prices
from tolbench.exact.points import (
    Point,
    fix_integers,
    rounded_point,
    settle_either_ors,
)
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Requirement, Residual, residuals, row_residual
from tolbench_solvers import Kind, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

_MOST_NAMED = 3
_LEAST_SHARE = mpq(1, 100)


def find_violations(
    model: Model[mpq], values: Sequence[float], tolerances: Tolerances, seconds: float
) -> list[Violation]:
    """The broken rows that the wrong answer depends on; mere noise breaks others too.

    The certificate of the exact completion weighs each row, and a row's weight times its violation
    is its share of the error.
    """
    point = rounded_point(model, values)
    fixed = settle_either_ors(fix_integers(model, point), point)
    bounds = [
        Row(f"bound of {v.name}", (j,), (ONE,), v.lower, v.upper)
        if v.kind not in SEMI_KINDS
        else Row("", (), ())
        for j, v in enumerate(model.variables)
    ]
    rows = [*fixed.rows, *bounds]
    prices = shadow_prices(fixed, seconds)
    weights = [*prices[0], *prices[1]] if prices else [ZERO] * len(rows)
    broken = [
        (abs(weight) * residual.violation, row, residual)
        for row, weight in zip(rows, weights, strict=True)
        if (residual := row_residual(row, point, tolerances))
    ]
    broken.sort(key=lambda entry: (entry[0], entry[2].excess), reverse=True)
    either_ors = list(_broken_either_ors(model, point, tolerances))
    least_share = broken[0][0] * _LEAST_SHARE if broken else ZERO
    violations = [
        _describe(model, row, residual, values, point)
        for share, row, residual in broken[:_MOST_NAMED]
        if share >= least_share and (residual.violation > residual.noise or not either_ors)
    ]
    return (either_ors + violations)[:_MOST_NAMED]


def _broken_either_ors(
    model: Model[mpq], point: Point, tolerances: Tolerances
) -> Iterator[Violation]:
    semis = {v.name for v in model.variables if v.kind in SEMI_KINDS}
    for r in residuals(model, point, tolerances):
        if r.kind is Requirement.SOS or (r.kind is Requirement.BOUND and r.name in semis):
            yield Violation(r.kind, r.name, float(r.violation), float(r.tolerance))


def _describe(
    model: Model[mpq], row: Row[mpq], residual: Residual, values: Sequence[float], point: Point
) -> Violation:
    variables, amount = model.variables, float(residual.violation)
    weights = dict(zip(row.columns, row.coefficients, strict=True))
    integers = [j for j in row.columns if variables[j].kind in INTEGRAL_KINDS]
    carried = {j: abs(weights[j] * (mpq(values[j]) - point[j])) for j in integers}
    switch = max(integers, key=lambda j: (carried[j], abs(weights[j])), default=None)
    if switch is not None and not carried[switch]:
        # With exact integers, the switch is a binary, and one that is on if any is.
        binaries = [j for j in integers if variables[j].kind is Kind.BINARY]
        switch = max(binaries, key=lambda j: (point[j], abs(weights[j])), default=None)
    if switch is None:
        guards = (i.switch for i in model.indicators if i.row is row)
        switch = next(guards, None)
    others = [j for j in row.columns if j != switch]
    others = sorted(others, key=lambda j: -abs(weights[j] * point[j]))[:_MOST_NAMED]
    shown = [j for j in others if point[j]]
    shown = shown or [j for j in others if variables[j].kind is not Kind.BINARY]
    named = tuple((variables[j].name, float(point[j])) for j in shown)
    violation = Violation(Requirement.ROW, row.name, amount, float(residual.tolerance), named)
    if switch is None:
        return violation
    return violation._replace(
        switch=SwitchValue(
            name=variables[switch].name,
            is_binary=variables[switch].kind is Kind.BINARY,
            rounded=int(point[switch]),
            fraction=abs(float(mpq(values[switch]) - point[switch])),
            coefficient=float(abs(weights.get(switch, ZERO))),
            leaks=carried.get(switch, ZERO) * 2 >= residual.violation,
        )
    )
