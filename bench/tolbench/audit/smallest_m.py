"""Shrinks each big M to the least that is valid."""

from time import monotonic

from gmpy2 import mpq

from tolbench.audit.editor import Editor
from tolbench.audit.findings import Repair, Scope, Weakness, WeakRow
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import Point, fix_integers, objective_row
from tolbench.exact.ranges import RowSide, implied_ranges, largest
from tolbench.exact.rationals import ONE, ZERO, double_at_least, round_up, tidy
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench_solvers import Model, Tolerances

_WORTHWHILE = mpq(9, 10)
_SMALL_LEAK = mpq(1, 10)
_SCOPES = (Scope.EVERY_FEASIBLE, Scope.EVERY_OPTIMAL, Scope.THE_BEST_FOUND)


def _decimal(value: mpq, digits: int) -> mpq:
    """`value` rounded up to a short decimal."""
    if mpq(repr(tidy(float(value), 12))) == value:
        return value
    return mpq(repr(round_up(double_at_least(value) * (1 + 1e-15), digits)))


class _Reach:
    """The most that part of a row can be while its switch is open: proved exactly while time
    lasts, and otherwise by propagating bounds."""

    def __init__(self, model: Model[mpq], seconds: float) -> None:
        self._model, self._ranges = model, implied_ranges(model)
        self._deadline = monotonic() + seconds

    def most(self, terms: dict[int, mpq], switch: int, state: int, floor_: mpq) -> mpq | None:
        if (left := self._deadline - monotonic()) > 0:
            variables = list(self._model.variables)
            opened = variables[switch]
            variables[switch] = opened._replace(lower=ONE) if state else opened._replace(upper=ZERO)
            costs = tuple(terms.get(j, ZERO) for j in range(len(variables)))
            question = self._model._replace(
                variables=tuple(variables), costs=costs, offset=0.0, maximize=True
            )
            answer = solve_exactly(question, left / 2)
            if answer.status in (ExactStatus.OPTIMAL, ExactStatus.INFEASIBLE):
                return floor_ if answer.objective is None else answer.objective
            if answer.status is not ExactStatus.UNBOUNDED:
                self._deadline = 0.0
        return largest(terms.items(), self._ranges)


def _as_good_as(model: Model[mpq], objective: mpq) -> Model[mpq]:
    return model._replace(rows=(*model.rows, objective_row(model, objective)))


def _reaches(model: Model[mpq], reference: ExactResult, seconds: float) -> list[tuple[int, _Reach]]:
    """Ways to bound a row, with their scopes, from the most general M to the smallest."""
    reaches = [(0, _Reach(model, seconds / 2))]
    if reference.objective is not None:
        capped = _as_good_as(model, reference.objective)
        reaches += [(1, _Reach(capped, 0.0)), (1, _Reach(capped, seconds))]
    return reaches


def _leanest(
    model: Model[mpq], reference: ExactResult, gates: list[RowSide], seconds: float
) -> Point | None:
    """The best solution, carrying no more through `gates` than it must."""
    if reference.objective is None or reference.point is None:
        return None
    load = tuple(sum((g.terms.get(j, ZERO) for g in gates), ZERO) for j in range(len(model.costs)))
    assignment = fix_integers(_as_good_as(model, reference.objective), reference.point)
    return solve_exactly(
        assignment._replace(costs=load, maximize=False), seconds, reference.point
    ).point


def smallest_ms(
    model: Model[mpq],
    switches: list[WeakRow],
    tolerances: Tolerances,
    reference: ExactResult,
    leaked: float,
    seconds: float,
) -> Repair | None:
    """`leaked` is the most that a wrong answer passed through a shut row; 0 if none did."""
    if not (switches := [switch for switch in switches if switch.kind is Weakness.BIG_M]):
        return None
    editor, reaches, widest_scope = Editor(model), _reaches(model, reference, seconds), 0
    gates = [editor.half(switch) for switch in switches]
    best = _leanest(model, reference, gates, seconds / 4) if leaked else None
    for switch in switches:
        assert switch.column is not None
        terms, limit, sign = editor.half(switch)
        weight = terms[switch.column]
        others = {j: c for j, c in terms.items() if j != switch.column}
        shut, m, scope = limit - max(weight, ZERO), abs(weight), 0
        for reach_scope, reach in reaches:
            most = reach.most(others, switch.column, 1 - switch.state, shut)
            if most is not None:
                smaller = _decimal(max(most - shut, ZERO), 6)
                if smaller < _WORTHWHILE * m:
                    m, scope = smaller, reach_scope
            if m < abs(weight) and m * mpq(tolerances.integrality) < _SMALL_LEAK:
                break
        if best and m * mpq(tolerances.integrality) >= _SMALL_LEAK:
            carried = sum((c * best[j] for j, c in others.items()), -shut)
            if (smaller := _decimal(max(carried, mpq(leaked)), 2)) < _WORTHWHILE * m:
                m, scope = smaller, 2
        if m < abs(weight):
            widest_scope = max(widest_scope, scope)
            new_weight, new_limit = (m, shut + m) if weight > 0 else (-m, limit)
            half = RowSide(terms | {switch.column: new_weight}, new_limit, sign)
            editor.put(switch, half, m)
    return editor.repair(Weakness.BIG_M, _SCOPES[widest_scope])
