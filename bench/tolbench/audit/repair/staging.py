"""Stages a big M through a whole number, so that no coefficient is large."""

from collections.abc import Collection
from math import floor, inf

from gmpy2 import mpq

from tolbench.audit.findings import Edit, EditKind, Repair, Scope
from tolbench.audit.repair.big_m import may_leak, switches
from tolbench.audit.repair.editor import Editor
from tolbench.audit.thresholds import LARGEST_STAGED_LEAK
from tolbench.exact.points import common_step
from tolbench.exact.ranges import RowSide, declared_ranges, largest
from tolbench.exact.rationals import ONE, ZERO
from tolbench.partition.staged import RATIO
from tolbench_solvers import Kind, Model, Row, Variable

_FEWEST_UNITS = RATIO // 16
"""Staging an M into fewer gains too little to pay for another integer."""


def staged_ms(earlier: Repair, fraction: mpq, spared: Collection[int] = ()) -> Repair:
    """`excess <= M y` becomes `excess <= unit k` and `k <= K y`, as in the staged encoding.

    The rows at the places `spared` stay as they are.
    """
    editor = Editor(earlier)
    model = earlier.model
    ranges = declared_ranges(model)
    for place, side in editor.inequalities():
        switch = next(switches(model, side), None)
        is_indicator = place >= len(model.rows)
        if switch is None or is_indicator or model.variables[switch].kind is not Kind.BINARY:
            continue
        if place in spared or not may_leak(side, switch, fraction):
            continue
        if _is_staged_already(model, side, fraction):
            continue
        weight = side.terms[switch]
        others = side.without(switch)
        least = min(map(abs, others.values()))
        # M is a decimal, and so is its share of a power of two.
        count = min(RATIO, 2 ** int(abs(weight) / least).bit_length() // 2)
        unit = abs(weight) / count
        if count < _FEWEST_UNITS or unit * fraction > LARGEST_STAGED_LEAK * least:
            continue

        name = editor.rows[place].name
        limit = side.enforced_limit(switch)
        depth = largest([(j, -a) for j, a in others.items()], ranges)
        fewest = -inf if depth is None else mpq(min(0, floor((-depth - limit) / unit)))
        # A bound or side other than 0 is data, and is copied into the new rows.
        scope = Scope.THESE_LIMITS if depth or limit else Scope.ANY_DATA
        k = editor.add_variable(Variable(f"{name}_k", fewest, mpq(count), Kind.INTEGER))
        terms = others | {k: -unit}
        edit = Edit(EditKind.STAGED_M, name, unit, scope)
        editor.put(place, RowSide(terms, limit, side.sign), edit)
        opening = mpq(count if weight > 0 else -count)
        gate = Row(f"{name}_open", (k, switch), (ONE, opening), upper=max(opening, ZERO))
        editor.add_row(gate, after=place)
        # This side stops presolve from replacing k by K y.
        rest = Row(f"{name}_rest", tuple(terms), tuple(terms.values()), lower=limit - unit)
        editor.add_row(rest, after=place)
    return editor.finish()


def _is_staged_already(model: Model[mpq], side: RowSide, fraction: mpq) -> bool:
    """Whether it holds only integers, and their fractions cannot add up to a whole step."""
    step = common_step(model, side.terms)
    leak = fraction * sum(map(abs, side.terms.values()), ZERO)
    return bool(step and leak < LARGEST_STAGED_LEAK * step)
