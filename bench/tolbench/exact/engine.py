"""Exact optima. Every point is checked here, and "optimal" means no better point can exist."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count
from math import inf
from time import monotonic
from typing import Any, Literal, NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import NO_TOLERANCE, objective_value, residuals, sos_windows
from tolbench.exact.z3_queries import OutOfTime, Point, minimise, satisfy
from tolbench_solvers import Kind, Model, Row, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS


class ExactResult(NamedTuple):
    """`feasible` has a point but no proof that it is best; `unknown` has neither."""

    status: Literal["optimal", "infeasible", "unbounded", "feasible", "unknown"]
    objective: mpq | None = None
    point: Point | None = None

    @property
    def proven(self) -> mpq | None:
        """The objective, if it is proven optimal."""
        return self.objective if self.status == "optimal" else None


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

    active = tuple(row for switch, on, row in model.indicators if point[switch] == on)
    variables = tuple(map(fixed, model.variables, point))
    return model._replace(variables=variables, rows=model.rows + active, indicators=())


def complete_assignment(model: Model[mpq], values: Sequence[float], seconds: float) -> ExactResult:
    """Round the integers, fix them, and solve what remains."""
    point = rounded_point(model, values)
    return solve_exactly(fix_integers(model, point), seconds, point)


def solve_exactly(model: Model[mpq], seconds: float, start: Point | None = None) -> ExactResult:
    deadline = monotonic() + seconds
    sign = -1 if model.maximize else 1
    lowest = model._replace(costs=tuple(sign * c for c in model.costs), offset=0.0, maximize=False)
    best = best_of(lowest, [start])

    def outcome(status: Literal["optimal", "feasible"]) -> ExactResult:
        if best is None:
            return ExactResult("infeasible" if status == "optimal" else "unknown")
        return ExactResult(status, objective_value(model, best), best)

    with suppress(OutOfTime):
        for step in count():
            cap = None if best is None else objective_value(lowest, best)
            if (better := satisfy(lowest, deadline, cap)) is None:
                return outcome("optimal")
            if not is_feasible(lowest, better):
                break
            best, piece = better, convex_piece(lowest, better)
            if _has_improving_ray(piece, deadline):
                return ExactResult("unbounded", point=best)
            best = best_of(lowest, [best, minimise(fix_integers(piece, best), deadline)])
            if step == 1:
                # Plan by plan can be slow, so let the optimiser try a leap.
                with suppress(OutOfTime):
                    best = best_of(lowest, [best, minimise(lowest, (monotonic() + deadline) / 2)])
    return outcome("feasible")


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
    active = tuple(row for switch, on, row in model.indicators if point[switch] == on)
    return Model(
        tuple(variables), model.costs, model.rows + active, (), (), model.offset, model.maximize
    )


def _has_improving_ray(piece: Model[mpq], deadline: float) -> bool:
    """A rational ray scales to an integral one, so it proves a feasible model unbounded."""

    def direction(lower: mpq | float, upper: mpq | float) -> tuple[mpq | float, mpq | float]:
        return -inf if lower == -inf else ZERO, inf if upper == inf else ZERO

    pairs = zip(piece.variables, piece.costs, strict=True)
    if not any(cost and abs(v.lower if cost > 0 else v.upper) == inf for v, cost in pairs):
        return False
    cone: Model[mpq] = Model(
        tuple(Variable(v.name, *direction(v.lower, v.upper)) for v in piece.variables),
        piece.costs,
        tuple(Row(*row[:3], *direction(row.lower, row.upper)) for row in piece.rows),
    )
    return satisfy(cone, deadline, ZERO) is not None
