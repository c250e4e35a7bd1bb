"""Changes to a model's rows that put its switches out of tolerance's reach."""

from collections.abc import Collection, Iterator
from math import floor, inf
from time import monotonic
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.analysis.sentences import short
from tolbench.audit.exact_solve import Exact, solve_exactly
from tolbench.audit.ranges import Half, halves, implied_ranges, largest
from tolbench.audit.switches import Switch, all_rows, step_of, weak_switches
from tolbench.exact import ZERO, double_at_least, round_up
from tolbench.row_text import row_lines
from tolbench_solvers import Kind, Model, Row, Tolerances, Variable

_WORTHWHILE = mpq(9, 10)
_EPS_MARGIN = 4
_SMALL_LEAK = mpq(1, 10)


class Repair(NamedTuple):
    """`rows` are the changed rows in LP syntax."""

    kind: str
    description: str
    rows: list[str]
    model: Model[mpq]
    keeps_optimum: bool


class _Editor:
    """Edits rows one side at a time; a two-sided row that is edited becomes two."""

    def __init__(self, model: Model[mpq]) -> None:
        self.model, self._rows = model, all_rows(model)
        self._edits: dict[int, dict[int, Half]] = {}
        self.notes: list[str] = []

    def half(self, switch: Switch) -> Half:
        return self._halves(switch.row)[switch.sign]

    def put(self, switch: Switch, half: Half, note: str) -> None:
        self._edits[switch.row] = self._halves(switch.row) | {switch.sign: half}
        self.notes.append(f"{note} in {self._rows[switch.row].name}")

    def _halves(self, index: int) -> dict[int, Half]:
        return self._edits.get(index) or {half.sign: half for half in halves(self._rows[index])}

    def _new_rows(self, index: int) -> Iterator[Row[mpq]]:
        row = self._rows[index]
        if index not in self._edits:
            yield row
            return
        for terms, limit, sign in self._edits[index].values():
            name = row.name + ("" if len(self._edits[index]) == 1 else "_up" if sign > 0 else "_lo")
            kept = {j: sign * weight for j, weight in terms.items() if weight}
            sides = (-inf, limit) if sign > 0 else (-limit, inf)
            yield Row(name, tuple(kept), tuple(kept.values()), *sides)

    def repair(self, kind: str, lead: str, keeps_optimum: bool) -> Repair | None:
        if not self.notes:
            return None
        model, plain = self.model, len(self.model.rows)
        changed = model._replace(
            rows=tuple(row for index in range(plain) for row in self._new_rows(index)),
            indicators=tuple(
                indicator._replace(row=row)
                for index, indicator in enumerate(model.indicators, plain)
                for row in self._new_rows(index)
            ),
        )
        texts = []
        for index in sorted(self._edits):
            guard = model.indicators[index - plain] if index >= plain else None
            texts += [
                line for row in self._new_rows(index) for line in row_lines(model, row, guard)
            ]
        more = f", and {len(self.notes) - 4} more" if len(self.notes) > 4 else ""
        description = f"{lead}: {', '.join(self.notes[:4])}{more}."
        return Repair(kind, description, texts, changed, keeps_optimum)


def repairs(
    model: Model[mpq], rules: Tolerances, implicated: Collection[str], truth: Exact, seconds: float
) -> list[Repair]:
    """Smaller Ms first. The ε repair builds on them, since the slack to clear shrinks with M."""
    tightened = _smallest_ms(model, weak_switches(model, rules, implicated), rules, truth, seconds)
    base = tightened.model if tightened else model
    lead = "With those Ms, also widen the gaps" if tightened else "Widen the gaps"
    widened = _safe_gaps(base, weak_switches(base, rules, implicated), lead)
    return [repair for repair in (tightened, widened) if repair]


def _decimal(value: mpq, digits: int) -> mpq:
    """`value` rounded up to a short decimal."""
    if mpq(repr(float(f"{float(value):.12g}"))) == value:
        return value
    return mpq(repr(round_up(double_at_least(value) * (1 + 1e-15), digits)))


class _Reach:
    """The most that part of a row can be while its switch is open: proved by z3 while time
    lasts, and otherwise by propagating bounds."""

    def __init__(self, model: Model[mpq], seconds: float) -> None:
        self._model, self._ranges = model, implied_ranges(model)
        self._deadline = monotonic() + seconds

    def most(self, terms: dict[int, mpq], switch: int, state: int, floor_: mpq) -> mpq | None:
        if (left := self._deadline - monotonic()) > 0:
            variables = list(self._model.variables)
            variables[switch] = Variable("", mpq(state), mpq(state), Kind.BINARY)
            costs = tuple(terms.get(j, ZERO) for j in range(len(variables)))
            question = self._model._replace(
                variables=tuple(variables), costs=costs, offset=0.0, maximize=True
            )
            answer = solve_exactly(question, left / 2)
            if answer.status in ("optimal", "infeasible"):
                return floor_ if answer.objective is None else answer.objective
            if answer.status != "unbounded":
                self._deadline = 0.0
        return largest(terms.items(), self._ranges)


def _smallest_ms(
    model: Model[mpq], switches: list[Switch], rules: Tolerances, truth: Exact, seconds: float
) -> Repair | None:
    if not (switches := [switch for switch in switches if switch.kind == "big_m"]):
        return None
    reaches = [_Reach(model, seconds / 2)]
    if truth.objective is not None:
        sign, columns = -1 if model.maximize else 1, range(len(model.costs))
        costs, cap = [sign * c for c in model.costs], sign * (truth.objective - mpq(model.offset))
        cutoff = Row("", tuple(columns), tuple(costs), upper=cap)
        # Propagation first: its M is looser, so it is likelier to survive a change of data.
        capped = model._replace(rows=(*model.rows, cutoff))
        reaches += [_Reach(capped, 0.0), _Reach(capped, seconds)]
    editor, used_cutoff = _Editor(model), False
    for switch in switches:
        assert switch.column is not None
        terms, limit, sign = editor.half(switch)
        weight = terms[switch.column]
        others = {j: c for j, c in terms.items() if j != switch.column}
        shut, m, by_cutoff = limit - max(weight, ZERO), abs(weight), False
        for position, reach in enumerate(reaches):
            most = reach.most(others, switch.column, 1 - switch.state, shut)
            if (
                most is not None
                and (smaller := _decimal(max(most - shut, ZERO), 6)) < _WORTHWHILE * m
            ):
                m, by_cutoff = smaller, position > 0
            # An M that holds for every feasible point is better, if it is small enough.
            if m < abs(weight) and m * mpq(rules.integrality) < _SMALL_LEAK:
                break
        if m < abs(weight):
            used_cutoff |= by_cutoff
            new_weight, new_limit = (m, shut + m) if weight > 0 else (-m, limit)
            half = Half(terms | {switch.column: new_weight}, new_limit, sign)
            editor.put(switch, half, f"M = {float(m):.12g}")
    scope = "every optimal plan of this data" if used_cutoff else "every feasible plan"
    return editor.repair("big_m", f"Use the smallest M found that keeps {scope}", True)


def _safe_gaps(model: Model[mpq], switches: list[Switch], lead: str) -> Repair | None:
    editor, equivalent = _Editor(model), True
    for switch in switches:
        terms, limit, sign = editor.half(switch)
        if switch.kind == "near_miss" and (step := step_of(model, terms)):
            scaled = Half({j: c / step for j, c in terms.items()}, mpq(floor(limit / step)), sign)
            if scaled != (terms, limit, sign):
                editor.put(switch, scaled, f"divide by the common step {float(step):.12g}")
        elif switch.kind == "epsilon":
            binaries = [j for j in terms if model.variables[j].kind is Kind.BINARY]
            on = switch.column if switch.state and switch.column in binaries else None
            in_force = limit - (ZERO if on is None else terms[on])
            step = step_of(model, {j: c for j, c in terms.items() if j not in binaries})
            if step and step > _EPS_MARGIN * switch.slack and len(binaries) <= 1:
                shift = in_force - floor(in_force / step) * step
            else:
                equivalent = False
                safe = round_up(float(_EPS_MARGIN * max(switch.slack, switch.eps)), 1)
                shift = mpq(repr(safe)) - switch.eps
            if on is None:
                # The other states keep their limits.
                terms, limit = terms | {j: terms[j] - shift for j in binaries}, limit - shift
            else:
                terms = terms | {on: terms[on] + shift}
            editor.put(switch, Half(terms, limit, sign), f"ε = {short(float(switch.eps + shift))}")
    effect = "which loses no plan" if equivalent else "which rules out values inside them"
    return editor.repair("epsilon", f"{lead}, {effect}", equivalent)
