"""The one way into exact solving. Every point that it returns has been checked."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.exact.points import Point, fix_integers, rounded_point
from tolbench.exact.rationals import ZERO
from tolbench.exact.result import ExactResult
from tolbench.exact.z3_engine import solve_with_z3
from tolbench_solvers import Model


def solve_exactly(model: Model[mpq], seconds: float, start: Point | None = None) -> ExactResult:
    """The optimum, or what is known of it after `seconds`. `start` may be infeasible."""
    return solve_with_z3(model, seconds, start)


def find_point(model: Model[mpq], seconds: float) -> ExactResult:
    """Any feasible point, or the proof that there is none."""
    return solve_exactly(model._replace(costs=(ZERO,) * len(model.costs)), seconds)


def complete_assignment(model: Model[mpq], values: Sequence[float], seconds: float) -> ExactResult:
    """Round the integers, fix them, and solve what remains."""
    point = rounded_point(model, values)
    return solve_exactly(fix_integers(model, point), seconds, point)
