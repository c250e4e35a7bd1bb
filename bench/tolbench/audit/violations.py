"""Which rows let a wrong answer through."""

from collections.abc import Iterator, Sequence
from math import inf
from time import monotonic

from gmpy2 import mpq

from tolbench.audit.findings import SwitchValue, Violation
from tolbench.exact.engine import find_point
from tolbench.exact.points import Point, fix_integers, objective_row, rounded_point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Requirement, Residual, objective_value, residuals, row_residual
from tolbench.exact.result import ExactResult
from tolbench_solvers import Kind, Model, Row, Tolerances, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

_MOST_CANDIDATES = 30
_MOST_NAMED = 3


def find_violations(
    model: Model[mpq],
    values: Sequence[float],
    completion: ExactResult,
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
    candidates = broken[:_MOST_CANDIDATES]
    candidates = _needed(fixed, rows, candidates, point, completion, monotonic() + seconds)
    violations = [_describe(model, row, residual, values, point) for row, residual in candidates]
    return (either_ors + violations)[:_MOST_NAMED]


def _broken_either_ors(
    model: Model[mpq], point: Point, tolerances: Tolerances
) -> Iterator[Violation]:
    semis = {v.name for v in model.variables if v.kind in SEMI_KINDS}
    for r in residuals(model, point, tolerances):
        if r.kind is Requirement.SOS or (r.kind is Requirement.BOUND and r.name in semis):
            yield Violation(r.kind, r.name, float(r.violation), float(r.tolerance))


def _bounds_as_row(column: int, variable: Variable[mpq]) -> Row[mpq] | None:
    name, lower, upper, kind = variable
    return None if kind in SEMI_KINDS else Row(f"bound of {name}", (column,), (ONE,), lower, upper)


def _needed(
    fixed: Model[mpq],
    rows: list[Row[mpq]],
    candidates: list[tuple[Row[mpq], Residual]],
    point: Point,
    completion: ExactResult,
    deadline: float,
) -> list[tuple[Row[mpq], Residual]]:
    """Drop candidates, least broken first, while the rest still rule the answer out."""
    if completion.objective is not None:
        halfway = (completion.objective + objective_value(fixed, point)) / 2
        rows = [*rows, objective_row(fixed, halfway)]
    free: tuple[Variable[mpq], ...] = tuple(
        v if v.kind in SEMI_KINDS or v.lower == v.upper == value else Variable(v.name, -inf, inf)
        for v, value in zip(fixed.variables, point, strict=True)
    )
    # A dropped row is widened to admit the point, which keeps the model bounded.
    base = fixed._replace(variables=free)
    current = {id(row): row for row in rows}
    needed = []
    for row, residual in reversed(candidates):
        current[id(row)] = _widened(row, point)
        found = find_point(base._replace(rows=tuple(current.values())), deadline - monotonic())
        if not found.is_decided:
            return candidates
        if found.point is not None:
            current[id(row)] = row
            needed.append((row, residual))
    return needed[::-1] or candidates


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
