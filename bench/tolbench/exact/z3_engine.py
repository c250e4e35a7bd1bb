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
    """Ask z3 for a better point than the best so far, until there is none or time runs out."""
    deadline = monotonic() + seconds
    sign = -1 if model.maximize else 1
    costs = tuple(sign * cost for cost in model.costs)
    minimisation = model._replace(costs=costs, offset=0.0, maximize=False)
    best = best_of(minimisation, [start])
    with suppress(OutOfTime):
        for step in count():
            cap = None if best is None else objective_value(minimisation, best)
            better = satisfy(minimisation, deadline, cap)
            if better is None:
                return _proven(model, best)
            if not is_feasible(minimisation, better):
                break
            best = better
            piece = convex_piece(minimisation, best)
            if _has_improving_ray(piece, deadline):
                return ExactResult(ExactStatus.UNBOUNDED, point=best)
            completed = minimise(fix_integers(piece, best), deadline)
            best = best_of(minimisation, [best, completed])
            if step == 1:
                # One assignment at a time can be slow, so let the optimiser try.
                halfway = (monotonic() + deadline) / 2
                with suppress(OutOfTime):
                    best = best_of(minimisation, [best, minimise(minimisation, halfway)])
    if best is None:
        return UNKNOWN
    return ExactResult(ExactStatus.FEASIBLE, objective_value(model, best), best)


def _proven(model: Model[mpq], best: Point | None) -> ExactResult:
    """The result once z3 has shown that no point is better than `best`."""
    if best is None:
        return ExactResult(ExactStatus.INFEASIBLE)
    objective = objective_value(model, best)
    return ExactResult(ExactStatus.OPTIMAL, objective, best, bound=objective)


def _has_improving_ray(piece: Model[mpq], deadline: float) -> bool:
    """A rational ray scales to an integral one, so it proves a feasible model unbounded."""

    def direction(lower: mpq | float, upper: mpq | float) -> tuple[mpq | float, mpq | float]:
        low = -inf if lower == -inf else ZERO
        high = inf if upper == inf else ZERO
        return low, high

    def can_improve_for_ever(variable: Variable[mpq], cost: mpq) -> bool:
        cheapest_end = variable.lower if cost > 0 else variable.upper
        return cost != 0 and abs(cheapest_end) == inf

    if not any(map(can_improve_for_ever, piece.variables, piece.costs)):
        return False
    variables = tuple(Variable(v.name, *direction(v.lower, v.upper)) for v in piece.variables)
    rows = tuple(
        Row(name, columns, coefficients, *direction(lower, upper))
        for name, columns, coefficients, lower, upper in piece.rows
    )
    cone: Model[mpq] = Model(variables, piece.costs, rows)
    return satisfy(cone, deadline, below=ZERO) is not None
