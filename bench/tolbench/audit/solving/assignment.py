"""Checks one assignment of the integers exactly, and gives the cuts that follow. In a worker."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from time import monotonic
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.rounded_data import nearby_model
from tolbench.audit.solving.cuts import Cut, WeightedRow, cuts_from
from tolbench.exact.certificate import Infeasible, Lp, Optimal, Unbounded, dot
from tolbench.exact.deadline import OutOfTime
from tolbench.exact.points import Point
from tolbench.exact.residuals import objective_value
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench_solvers import Indicator, Model, Row
from tolbench_solvers.model import INTEGRAL_KINDS


class Checked(NamedTuple):
    completion: ExactResult
    """The best solution with these integers."""
    cuts: list[Cut]
    """They rule out no solution that is better than both `completion` and the best so far."""


NOT_CHECKED = Checked(UNKNOWN, [])


def check_assignment(model: Model[mpq], point: Point, best: mpq | None, seconds: float) -> Checked:
    """`model` has no SOS or semi variable. `best` is the objective of the best plan so far."""
    with suppress(OutOfTime, OverflowError):
        return _Assignment(model, point).check(best, monotonic() + seconds)
    return NOT_CHECKED


def check_within_rounding(
    model: Model[mpq], point: Point, best: mpq | None, seconds: float, exact_rows: Collection[int]
) -> Checked:
    """The same with rounded numbers moved in favour of `point`, except in `exact_rows`."""
    nearby = nearby_model(model, point, exact_rows)._replace(costs=model.costs)
    return check_assignment(nearby, point, best, seconds)


class _Assignment:
    def __init__(self, model: Model[mpq], point: Point) -> None:
        self._model = model
        self._point = point
        self._rows: list[tuple[Row[mpq], Indicator[mpq] | None]] = [(r, None) for r in model.rows]
        self._rows += [(i.row, i) for i in model.indicators if point[i.switch] == i.active]
        self._sign = -1 if model.maximize else 1
        pairs = list(zip(model.variables, point, strict=True))
        self._lp = Lp(
            costs=[self._sign * cost for cost in model.costs],
            lower=[x if v.kind in INTEGRAL_KINDS else v.lower for v, x in pairs],
            upper=[x if v.kind in INTEGRAL_KINDS else v.upper for v, x in pairs],
            rows=[row for row, _ in self._rows],
        )

    def check(self, best: mpq | None, deadline: float) -> Checked:
        # They load HiGHS, which only workers should.
        from tolbench.exact.conflicts import find_conflicts
        from tolbench.exact.lp import solve_lp

        variables = self._model.variables
        if any(variable.lower > variable.upper for variable in variables):
            return Checked(ExactResult(ExactStatus.INFEASIBLE), [frozenset()])
        certificate = solve_lp(self._lp, deadline)
        if isinstance(certificate, Optimal):
            return self._optimal(certificate, best)
        if isinstance(certificate, Unbounded):
            return Checked(ExactResult(ExactStatus.UNBOUNDED, point=tuple(certificate.point)), [])
        if not isinstance(certificate, Infeasible):
            return NOT_CHECKED

        cuts = []
        for conflict in find_conflicts(self._lp, deadline):
            cuts += cuts_from(self._proof(conflict.items()), variables, self._point)
        if not cuts:
            proof = self._proof(enumerate(certificate.multipliers))
            cuts = cuts_from(proof, variables, self._point)
        return Checked(ExactResult(ExactStatus.INFEASIBLE), cuts)

    def _optimal(self, certificate: Optimal, best: mpq | None) -> Checked:
        objective = objective_value(self._model, certificate.point)
        least = dot(self._lp.costs, certificate.point)
        if best is not None:
            least = min(least, self._sign * (best - mpq(self._model.offset)))
        cuts = cuts_from(
            self._proof(enumerate(certificate.multipliers)),
            self._model.variables,
            self._point,
            costs=dict(enumerate(self._lp.costs)),
            best=least,
        )
        point = tuple(certificate.point)
        return Checked(ExactResult(ExactStatus.OPTIMAL, objective, point, objective), cuts)

    def _proof(self, multipliers: Iterable[tuple[int, mpq]]) -> list[WeightedRow]:
        return [WeightedRow(y, *self._rows[i]) for i, y in multipliers if y]
