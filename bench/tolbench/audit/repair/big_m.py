"""Repairs of a big M: make it as small as known bounds allow, or stage it."""

from collections.abc import Collection, Iterator, Sequence
from math import floor, inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Edit, EditKind, Repair, Scope
from tolbench.audit.repair.editor import Editor
from tolbench.audit.thresholds import (
    LARGEST_STAGED_LEAK,
    NOTABLE_LEAK,
    WORTHWHILE_IF_BLAMED,
    WORTHWHILE_OTHERWISE,
)
from tolbench.exact.points import common_step
from tolbench.exact.ranges import Range, RowSide, declared_ranges, largest
from tolbench.exact.rationals import ONE, ZERO, short_at_least
from tolbench.partition.staged import RATIO
from tolbench_solvers import Kind, Model, Row, Variable
from tolbench_solvers.model import SEMI_KINDS

_MOST_PER_ROW = 8
_DIGITS = 6
"""A new M is rounded up to this many, so that it can be typed."""
_FEWEST_UNITS = RATIO // 16
"""Staging an M into fewer gains too little to pay for another integer."""


class Suspects(NamedTuple):
    """Which Ms are worth repairing."""

    blamed: Collection[str]
    """The rows and variables that a wrong answer or an unsafe gap points to."""
    fraction: mpq
    """The integrality tolerance. It tells what the Ms in other rows could let pass."""


def smaller_ms(
    earlier: Repair, ranges: Sequence[Range], scope: Scope, suspects: Suspects
) -> Repair:
    """Each M, and each semi variable's upper bound, cut to what `ranges` let its row carry."""
    editor = Editor(earlier)
    for place, original in editor.inequalities():
        name = editor.rows[place].name
        is_blamed = name in suspects.blamed
        worthwhile = WORTHWHILE_IF_BLAMED if is_blamed else WORTHWHILE_OTHERWISE
        for switch in _switches(earlier.model, original, suspects.fraction, is_blamed):
            side = editor.side(place, original.sign)  # It may have another switch's new M by now.
            weight = side.terms[switch]
            m = _smallest_m(side, switch, ranges, scope)
            if m is not None and m < worthwhile * abs(weight):
                relaxing_value = int(weight < 0)
                edit = Edit(EditKind.SMALLER_M, name, m, scope, (switch, relaxing_value))
                editor.put(place, _with_m(side, switch, m), edit)
    _lower_semi_bounds(editor, ranges, scope, suspects.blamed)
    return editor.finish()


def staged_ms(earlier: Repair, fraction: mpq, spared: Collection[int] = ()) -> Repair:
    """`excess <= M y` becomes `excess <= unit k` and `k <= K y`, as in the staged encoding.

    The rows at the places `spared` stay as they are.
    """
    editor = Editor(earlier)
    model = earlier.model
    ranges = declared_ranges(model)
    for place, side in editor.inequalities():
        switch = next(_switches(model, side, fraction, is_blamed=False), None)
        is_indicator = place >= len(model.rows)
        if switch is None or is_indicator or model.variables[switch].kind is not Kind.BINARY:
            continue
        if place in spared or _is_staged_already(model, side, fraction):
            continue
        weight = side.terms[switch]
        others = _without(side, switch)
        least = min(map(abs, others.values()))
        # M is a decimal, and so is its share of a power of two.
        count = min(RATIO, 2 ** int(abs(weight) / least).bit_length() // 2)
        unit = abs(weight) / count
        if count < _FEWEST_UNITS or unit * fraction > LARGEST_STAGED_LEAK * least:
            continue

        name = editor.rows[place].name
        limit = _enforced_limit(side, switch)
        depth = largest([(j, -a) for j, a in others.items()], ranges)
        fewest = -inf if depth is None else mpq(min(0, floor((-depth - limit) / unit)))
        k = editor.add_variable(Variable(f"{name}_k", fewest, mpq(count), Kind.INTEGER))
        terms = others | {k: -unit}
        editor.put(place, RowSide(terms, limit, side.sign), Edit(EditKind.STAGED_M, name, unit))
        # This side stops presolve from replacing k by K y.
        editor.add_row(Row(f"{name}_rest", tuple(terms), tuple(terms.values()), lower=limit - unit))
        opening = mpq(count if weight > 0 else -count)
        editor.add_row(Row(f"{name}_open", (k, switch), (ONE, opening), upper=max(opening, ZERO)))
    return editor.finish()


def _is_staged_already(model: Model[mpq], side: RowSide, fraction: mpq) -> bool:
    """Whether it holds only integers, and their fractions cannot add up to a whole step."""
    step = common_step(model, side.terms)
    leak = fraction * sum(map(abs, side.terms.values()), ZERO)
    return bool(step and leak < LARGEST_STAGED_LEAK * step)


def _switches(model: Model[mpq], side: RowSide, fraction: mpq, is_blamed: bool) -> Iterator[int]:
    """The integers whose coefficient is a big M: binaries, and counts that relax it from 0 up."""

    def relaxes(j: int) -> bool:
        variable = model.variables[j]
        is_count = variable.kind is Kind.INTEGER and variable.lower == 0 and side.terms[j] < 0
        return variable.kind is Kind.BINARY or is_count

    by_weight = sorted(filter(relaxes, side.terms), key=lambda j: -abs(side.terms[j]))
    least = min(map(abs, side.terms.values()), default=ZERO)
    for j in by_weight[:_MOST_PER_ROW]:
        weight = abs(side.terms[j])
        if weight > least and (is_blamed or weight * fraction >= NOTABLE_LEAK * least):
            yield j


def _without(side: RowSide, switch: int) -> dict[int, mpq]:
    return {j: a for j, a in side.terms.items() if j != switch}


def _enforced_limit(side: RowSide, switch: int) -> mpq:
    """The limit on the other terms while the switch does not relax the row."""
    return side.limit - max(side.terms[switch], ZERO)


def _smallest_m(side: RowSide, switch: int, ranges: Sequence[Range], scope: Scope) -> mpq | None:
    """None if `ranges` give no M."""
    others = _without(side, switch)
    most = largest(others.items(), ranges)
    if most is None:
        return None
    needed = most - _enforced_limit(side, switch)
    if needed > 0:
        return short_at_least(needed, _DIGITS)
    if scope is Scope.ANY_DATA:
        return min(map(abs, others.values()))  # The row never binds, but it keeps its binary.
    return None  # Other data may need this branch.


def _with_m(side: RowSide, switch: int, m: mpq) -> RowSide:
    if side.terms[switch] > 0:
        return RowSide(side.terms | {switch: m}, _enforced_limit(side, switch) + m, side.sign)
    return RowSide(side.terms | {switch: -m}, side.limit, side.sign)


def _lower_semi_bounds(
    editor: Editor, ranges: Sequence[Range], scope: Scope, blamed: Collection[str]
) -> None:
    """A solver switches a semi variable with a binary, for which its upper bound is the M."""
    for j, (variable, (_, high)) in enumerate(zip(editor.model.variables, ranges, strict=True)):
        is_suspect = variable.kind in SEMI_KINDS and variable.name in blamed
        if not is_suspect or high is None or variable.lower <= 0:
            continue
        upper = max(short_at_least(high, _DIGITS), mpq(variable.lower))
        if upper / WORTHWHILE_IF_BLAMED < variable.upper:
            editor.variables[j] = variable._replace(upper=upper)
            editor.edits.append(Edit(EditKind.SEMI_BOUND, variable.name, upper, scope))
