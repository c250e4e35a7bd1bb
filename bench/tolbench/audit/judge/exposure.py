"""Could a solver that keeps to its tolerances get this model wrong?

The tolerances are written into the model, that model is solved, and its answer is judged like any
other. A wrong one is a witness. Finding none proves nothing.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from itertools import chain
from math import inf
from operator import ge

from gmpy2 import mpq

from tolbench.audit.findings import ExposureSearch, Judged
from tolbench.audit.judge.objectives import is_better
from tolbench.audit.judge.values import MATERIAL_SHARE, allowed_moves, smallest_move
from tolbench.audit.judge.verdict import Standard, judge_answer
from tolbench.errors import InputError
from tolbench.exact.certificate import Bound
from tolbench.exact.engine import complete_assignment, solve_exactly
from tolbench.exact.points import Point, all_rows, fix_integers, is_point, nonzeros, objective_row
from tolbench.exact.rationals import ONE, ZERO, moved
from tolbench.exact.residuals import objective_value, residuals, worst_excess
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.runtime.discovery import opened
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Verdict
from tolbench_solvers import (
    SETTINGS,
    Kind,
    Model,
    Result,
    Row,
    Setting,
    Status,
    Tolerances,
    Unsupported,
    Variable,
)
from tolbench_solvers.errors import SettingError
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

_USED = mpq(9, 10)
"""Of each tolerance, so that the witness still keeps to it as doubles."""
_WITNESS_SHARE = 10 * MATERIAL_SHARE
"""A witness takes every allowance at once, so its values get more room than a real answer's."""
_REAL_LOSS = mpq(1, 1000)
_SMALL = 300
"""Up to this many nonzeros, the exact engine is the quickest way to the loosened optimum."""


def loosest(stated: Sequence[tuple[str, Tolerances]]) -> list[tuple[str, Tolerances]]:
    """The solvers whose tolerances no other's cover."""
    first = {tolerances: solver for solver, tolerances in reversed(stated)}

    def covers(a: Tolerances, b: Tolerances) -> bool:
        ends = [astuple(replace(t, rounds_integers=False)) for t in (a, b)]
        return ends[0] != ends[1] and all(map(ge, *ends))

    return [
        (solver, t) for t, solver in reversed(first.items()) if not any(covers(o, t) for o in first)
    ]


def search_exposure(
    model: Model[mpq],
    solver: str,
    tolerances: Tolerances,
    reference: ExactResult,
    standard: Standard,
    helpers: Sequence[str],
) -> ExposureSearch:
    """Under the tolerances of `solver`. `helpers` are the solvers that may do the searching."""
    if reference.status is ExactStatus.UNBOUNDED:
        return ExposureSearch([], finished=False)
    tolerances = replace(tolerances, rounds_integers=False)  # A witness shows its fractions.
    loose = _Loosened(model, tolerances)
    best, finished = loose.optimum(reference, standard.seconds, helpers)
    standard = standard._replace(share=_WITNESS_SHARE)
    for point in chain([best], loose.pushed(reference, standard)):
        if point is None:
            continue
        values = loose.values(point)
        exact = list(map(mpq, values))
        objective = objective_value(model, exact)
        sign = -1 if model.maximize else 1
        if (
            reference.objective is not None
            and sign * (objective - reference.objective) > abs(objective) / 10**12
        ):
            continue  # No solver would prefer it to the best exact point.
        if worst_excess(residuals(model, exact, tolerances)) > 1:
            continue
        answer = Answer(
            solver, Setting("witness"), tolerances, Result(Status.OPTIMAL, values, float(objective))
        )
        completion = complete_assignment(model, values, standard.seconds)
        if _is_witness(
            model, judged := judge_answer(model, answer, completion, reference, standard), reference
        ):
            return ExposureSearch([judged], finished=True)
    return ExposureSearch([], finished)


def _is_witness(model: Model[mpq], judged: Judged, reference: ExactResult) -> bool:
    """A slightly better objective, or a near tie, is what any tolerance allows."""
    verdict = judged.judgement.verdict
    if verdict not in WRONG or judged.completion is None:
        return False
    return (
        verdict is Verdict.IMPOSSIBLE
        or not judged.values_hold
        or is_better(model, reference, judged.completion, _REAL_LOSS)
    )


class _Loosened:
    """Each integer z stands for z + s × tolerance with s in [-1, 1], and each row has slack."""

    def __init__(self, model: Model[mpq], tolerances: Tolerances) -> None:
        self._original, self._tolerances = model, tolerances
        self._fraction = _USED * mpq(repr(tolerances.integrality))
        model = _semis_as_rows(model)
        variables, width = model.variables, len(model.variables)
        # Under a coefficient of 1, the row's own slack covers about as much.
        heavy = {
            j
            for row in all_rows(model)
            for j, a in zip(row.columns, row.coefficients, strict=True)
            if abs(a) > 1
        }
        leaky = sorted(j for j in heavy if variables[j].kind in INTEGRAL_KINDS)
        self._shifts = dict(zip(leaky, range(width, width + len(leaky)), strict=True))
        bounds = [Row("", (j,), (ONE,), variables[j].lower, variables[j].upper) for j in leaky]
        self.model = model._replace(
            variables=(*variables, *[Variable("s", -ONE, ONE)] * len(leaky)),
            costs=(*model.costs, *(model.costs[j] * self._fraction for j in leaky)),
            rows=tuple(self._loosened(row, ZERO) for row in (*model.rows, *bounds)),
            indicators=tuple(
                i._replace(row=self._loosened(i.row, self._fraction)) for i in model.indicators
            ),
        )

    def _loosened(self, row: Row[mpq], extra: mpq) -> Row[mpq]:
        def slack(side: Bound) -> mpq:
            size = (
                max(ONE, abs(mpq(side))) if self._tolerances.relative and abs(side) != inf else ONE
            )
            return _USED * mpq(repr(self._tolerances.row)) * size + extra

        terms = dict(zip(row.columns, row.coefficients, strict=True))
        terms |= {
            self._shifts[j]: a * self._fraction for j, a in terms.items() if j in self._shifts
        }
        lower, upper = moved(row.lower, -slack(row.lower)), moved(row.upper, slack(row.upper))
        return Row(row.name, tuple(terms), tuple(terms.values()), lower, upper)

    def values(self, point: Point) -> list[float]:
        """As a solver would return them."""
        return [
            float(x + self._fraction * point[self._shifts[j]] if j in self._shifts else x)
            for j, x in enumerate(point[: len(self._original.variables)])
        ]

    def _extended(self, point: Point) -> Point:
        switches = [
            mpq(int(x != 0))
            for v, x in zip(self._original.variables, point, strict=True)
            if _needs_a_switch(v)
        ]
        return (*point, *switches, *[ZERO] * len(self._shifts))

    def optimum(
        self, reference: ExactResult, seconds: float, helpers: Sequence[str]
    ) -> tuple[Point | None, bool]:
        """The best exact point that was found, and whether the search finished."""
        if nonzeros(self._original) <= _SMALL:
            found = solve_exactly(
                self.model, seconds / 4, reference.point and self._extended(reference.point)
            )
            if found.is_decided:
                return found.point, found.status is not ExactStatus.UNBOUNDED
        setting = replace(SETTINGS["tight"], time_limit=seconds)
        for name in helpers:
            with suppress(Unsupported, SettingError, InputError), opened(name, setting) as handle:
                result = handle.solve(self.model.as_doubles())
                if is_point(result.values, self.model):
                    point = complete_assignment(self.model, result.values, seconds).point
                    return point, point is not None and result.status is Status.OPTIMAL
                if result.status is not Status.ERROR:
                    return None, result.status is Status.INFEASIBLE
        return None, False

    def pushed(self, reference: ExactResult, standard: Standard) -> Iterator[Point | None]:
        """The best plan, with as much as possible pressed through its shut rows at no cost.

        This finds the leaks that the objective does not reward.
        """
        model, point = self._original, reference.point
        if point is None or reference.objective is None:
            return
        moves = allowed_moves(model, point, self._tolerances, standard.share)
        unsafe = {
            (b.limit.row, b.limit.sign)
            for g in standard.gaps
            if g.is_unsafe
            for b in (g.left, g.right)
        }
        as_good = self.model._replace(
            rows=(*self.model.rows, objective_row(self.model, reference.objective))
        )
        fixed = fix_integers(as_good, self._extended(point))
        in_force = [True] * len(model.rows) + [
            point[i.switch] == i.active for i in model.indicators
        ]
        for sign in (1, -1):
            pressure = [ZERO] * len(fixed.variables)
            for place, row in enumerate(all_rows(model)):
                terms = dict(zip(row.columns, row.coefficients, strict=True))
                shut = [
                    abs(a)
                    for j, a in terms.items()
                    if j in self._shifts and (sign * a > 0) == bool(point[j])
                ]
                leaks = shut and self._fraction * max(shut) > smallest_move(row, moves)
                is_finite = abs(row.upper if sign > 0 else row.lower) != inf
                if in_force[place] and is_finite and (leaks or (place, sign) in unsafe):
                    free = {j: a for j, a in terms.items() if moves[j]}
                    for j, a in free.items():
                        pressure[j] += sign * a / max(map(abs, free.values()))
            if any(pressure):
                yield solve_exactly(
                    fixed._replace(costs=tuple(pressure), maximize=True), standard.seconds
                ).point


def _needs_a_switch(variable: Variable[mpq]) -> bool:
    return variable.kind in SEMI_KINDS and inf not in (abs(variable.lower), abs(variable.upper))


def _semis_as_rows(model: Model[mpq]) -> Model[mpq]:
    """As solvers do it: a binary, with the bounds as its big Ms."""
    variables, rows = list(model.variables), list(model.rows)
    for j, (name, lower, upper, kind) in enumerate(model.variables):
        if _needs_a_switch(model.variables[j]):
            plain = Kind.INTEGER if kind is Kind.SEMIINTEGER else Kind.CONTINUOUS
            variables[j] = Variable(name, min(lower, ZERO), max(upper, ZERO), plain)
            columns = j, len(variables)
            variables.append(Variable("on", ZERO, ONE, Kind.BINARY))
            rows.append(Row(name, columns, (ONE, -mpq(lower)), lower=ZERO))
            rows.append(Row(name, columns, (ONE, -mpq(upper)), upper=ZERO))
    costs = (*model.costs, *[ZERO] * (len(variables) - len(model.variables)))
    return model._replace(variables=tuple(variables), costs=costs, rows=tuple(rows))
