"""Which rows let a wrong plan through, told in the model's own names."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf
from time import monotonic
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.engine import ExactResult, fix_integers, rounded_point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Residual, objective_value, residuals, row_residual
from tolbench.exact.z3_queries import OutOfTime, Point, satisfy
from tolbench.formatting import listed, short
from tolbench_solvers import Kind, Model, Row, Tolerances, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

_MOST_SUSPECTS = 30
_MOST_NAMED = 3


class Violation(NamedTuple):
    """`amount` is by how much `row` is broken once the integers are rounded, in the row's units."""

    row: str
    switch: str | None
    amount: float
    sentence: str


def find_violations(
    model: Model[mpq],
    values: Sequence[float],
    plan: ExactResult,
    tolerances: Tolerances,
    seconds: float,
) -> list[Violation]:
    """The broken rows that the wrong answer depends on; mere noise breaks others too."""
    point = rounded_point(model, values)
    fixed = fix_integers(model, point)
    loose = [_bounds_as_row(column, v) for column, v in enumerate(model.variables)]
    rows = [*fixed.rows, *(row for row in loose if row)]
    broken = [(row, r) for row in rows if (r := row_residual(row, point, tolerances))]
    broken.sort(key=lambda pair: pair[1].excess, reverse=True)
    either_ors = list(_broken_either_ors(model, point, tolerances))
    if either_ors:
        broken = [(row, r) for row, r in broken if r.violation > r.noise]
    suspects = broken[:_MOST_SUSPECTS]
    with suppress(OutOfTime):
        suspects = _needed(fixed, rows, suspects, point, plan, monotonic() + seconds)
    culprits = [_describe(model, row, residual, values, point) for row, residual in suspects]
    return (either_ors + culprits)[:_MOST_NAMED]


def _broken_either_ors(
    model: Model[mpq], point: Point, tolerances: Tolerances
) -> Iterator[Violation]:
    semis = {v.name for v in model.variables if v.kind in SEMI_KINDS}
    for kind, name, violation, *_ in residuals(model, point, tolerances):
        amount = short(float(violation))
        if kind == "sos":
            sentence = f"The SOS {name} has a member at {amount} that should be 0."
        elif kind == "bound" and name in semis:
            sentence = f"{name} should be 0 or within its bounds, and misses by {amount}."
        else:
            continue
        yield Violation(name, None, float(violation), sentence)


def _bounds_as_row(column: int, variable: Variable[mpq]) -> Row[mpq] | None:
    name, lower, upper, kind = variable
    return None if kind in SEMI_KINDS else Row(f"bound of {name}", (column,), (ONE,), lower, upper)


def _needed(
    fixed: Model[mpq],
    rows: list[Row[mpq]],
    suspects: list[tuple[Row[mpq], Residual]],
    point: Point,
    plan: ExactResult,
    deadline: float,
) -> list[tuple[Row[mpq], Residual]]:
    """Drop suspects, least broken first, while the rest still rule the answer out."""
    sign = -1 if fixed.maximize else 1
    cap = None
    if plan.objective is not None:
        halfway = (plan.objective + objective_value(fixed, point)) / 2
        cap = sign * (halfway - mpq(fixed.offset))
    free: tuple[Variable[mpq], ...] = tuple(
        v if v.kind in SEMI_KINDS or v.lower == v.upper == value else Variable(v.name, -inf, inf)
        for v, value in zip(fixed.variables, point, strict=True)
    )
    # A dropped row is widened to admit the point, which keeps the model bounded.
    base = fixed._replace(variables=free, costs=tuple(sign * cost for cost in fixed.costs))
    current = {id(row): row for row in rows}
    needed = []
    for row, residual in reversed(suspects):
        current[id(row)] = _widened(row, point)
        if satisfy(base._replace(rows=tuple(current.values())), deadline, cap) is not None:
            current[id(row)] = row
            needed.append((row, residual))
    return needed[::-1] or suspects


def _widened(row: Row[mpq], point: Point) -> Row[mpq]:
    activity = sum((c * point[j] for j, c in zip(row.columns, row.coefficients, strict=True)), ZERO)
    return row._replace(lower=min(row.lower, activity), upper=max(row.upper, activity))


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
    where = listed([f"{variables[j].name} = {float(point[j]):.9g}" for j in shown])
    sentence = f"Row {row.name} is broken by {amount:.6g}" + (f", with {where}" if where else "")
    if switch is None:
        name = None
    else:
        name, state = variables[switch].name, str(point[switch])
        if variables[switch].kind is Kind.BINARY:
            state = "on" if point[switch] else "off"
        sentence += f", while {name} reads {state}"
        if carried.get(switch, ZERO) * 2 >= residual.violation:
            fraction = abs(float(mpq(values[switch]) - point[switch]))
            sentence += (
                f": it is really {short(fraction)} from {point[switch]}, "
                f"and its coefficient of {float(abs(weights[switch])):.9g} lets that much pass"
            )
            return Violation(row.name, name, amount, sentence + ".")
    allowance = f"; the solver allows this row {short(float(residual.tolerance))}."
    return Violation(row.name, name, amount, sentence + allowance)
