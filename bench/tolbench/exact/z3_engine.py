"""Exact optima from z3. Its points are checked here; that none is better rests on z3."""

from contextlib import suppress
from itertools import count
from math import inf
from time import monotonic

from gmpy2 import mpq

from tolbench.exact.deadline import OutOfTime
from tolbench.exact.points import Point, best_of, convex_piece, fix_integers, is_feasible
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import objective_value
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.exact.z3_queries import minimise, satisfy
from tolbench_solvers import Model, Row, Variable


def solve_with_z3(model: Model[mpq], seconds: float, start: Point | None = None) -> ExactResult:
    deadline = monotonic() + seconds
    sign = -1 if model.maximize else 1
    lowest = model._replace(costs=tuple(sign * c for c in model.costs), offset=0.0, maximize=False)
    best = best_of(lowest, [start])

    def outcome(status: ExactStatus) -> ExactResult:
        if best is None:
            return ExactResult(ExactStatus.INFEASIBLE) if status is ExactStatus.OPTIMAL else UNKNOWN
        objective = objective_value(model, best)
        return ExactResult(
            status, objective, best, objective if status is ExactStatus.OPTIMAL else None
        )

    with suppress(OutOfTime):
        for step in count():
            cap = None if best is None else objective_value(lowest, best)
            if (better := satisfy(lowest, deadline, cap)) is None:
                return outcome(ExactStatus.OPTIMAL)
            if not is_feasible(lowest, better):
                break
            best, piece = better, convex_piece(lowest, better)
            if _has_improving_ray(piece, deadline):
                return ExactResult(ExactStatus.UNBOUNDED, point=best)
            best = best_of(lowest, [best, minimise(fix_integers(piece, best), deadline)])
            if step == 1:
                # One assignment at a time can be slow, so let the optimiser try.
                with suppress(OutOfTime):
                    best = best_of(lowest, [best, minimise(lowest, (monotonic() + deadline) / 2)])
    return outcome(ExactStatus.FEASIBLE)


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
