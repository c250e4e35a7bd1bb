"""Changes to a model's rows that put its switches out of tolerance's reach."""

from collections.abc import Mapping
from math import floor

from gmpy2 import mpq

from tolbench.audit.editor import Editor
from tolbench.audit.findings import Repair, Scope, Weakness, WeakRow
from tolbench.audit.smallest_m import smallest_ms
from tolbench.audit.weak_rows import weak_rows
from tolbench.exact.points import common_step
from tolbench.exact.ranges import RowSide
from tolbench.exact.rationals import ZERO, round_up
from tolbench.exact.result import ExactResult
from tolbench_solvers import Kind, Model, Tolerances

_EPS_MARGIN = 4


def repairs(
    model: Model[mpq],
    tolerances: Tolerances,
    implicated: Mapping[str, float],
    reference: ExactResult,
    seconds: float,
) -> list[Repair]:
    """Smaller Ms first. The ε repair builds on them, since the slack to clear shrinks with M.

    `implicated` maps each row that a wrong answer broke to by how much.
    """
    switches, leaked = weak_rows(model, tolerances, implicated), max(implicated.values(), default=0)
    tightened = smallest_ms(model, switches, tolerances, reference, leaked, seconds)
    base = tightened.model if tightened else model
    widened = _safe_gaps(base, weak_rows(base, tolerances, implicated))
    if widened and tightened:
        widened = widened._replace(follows_smaller_ms=True)
    return [repair for repair in (tightened, widened) if repair]


def _safe_gaps(model: Model[mpq], switches: list[WeakRow]) -> Repair | None:
    editor, equivalent = Editor(model), True
    for switch in switches:
        terms, limit, sign = editor.half(switch)
        if switch.kind is Weakness.NEAR_MISS and (step := common_step(model, terms)):
            scaled = RowSide(
                {j: c / step for j, c in terms.items()}, mpq(floor(limit / step)), sign
            )
            if scaled != (terms, limit, sign):
                editor.put(switch, scaled, step)
        elif switch.kind is Weakness.EPSILON:
            binaries = [j for j in terms if model.variables[j].kind is Kind.BINARY]
            on = switch.column if switch.state and switch.column in binaries else None
            in_force = limit - (ZERO if on is None else terms[on])
            step = common_step(model, {j: c for j, c in terms.items() if j not in binaries})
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
            editor.put(switch, RowSide(terms, limit, sign), switch.eps + shift)
    scope = Scope.EVERY_FEASIBLE if equivalent else Scope.OUTSIDE_THE_GAPS
    return editor.repair(Weakness.EPSILON, scope)
