"""Repairs of a big M: make it as small as known bounds allow, or stage it."""

from collections.abc import Collection, Iterator, Sequence
from math import floor, inf

from gmpy2 import mpq

from tolbench.audit.findings import Edit, EditKind, Repair, Scope
from tolbench.audit.repair.editor import Editor
from tolbench.exact.ranges import Range, RowSide, declared_ranges, largest
from tolbench.exact.rationals import ONE, ZERO, short_at_least
from tolbench.partition.staged import RATIO
from tolbench_solvers import Kind, Model, Row, Variable
from tolbench_solvers.model import SEMI_KINDS

_NOTABLE_LEAK = mpq(1, 1000)
"""In units of the row's other variables."""
_LARGEST_LEAK = mpq(1, 10)
_WORTHWHILE = mpq(9, 10)
_MOST_PER_ROW = 8


def _switches(model: Model[mpq], side: RowSide, fraction: mpq, is_blamed: bool) -> Iterator[int]:
    """The integers whose coefficient is a big M: binaries, and counts that open the row from 0."""

    def opens(j: int) -> bool:
        variable = model.variables[j]
        is_count = variable.kind is Kind.INTEGER and variable.lower == 0 and side.terms[j] < 0
        return variable.kind is Kind.BINARY or is_count

    by_weight = sorted(filter(opens, side.terms), key=lambda j: -abs(side.terms[j]))
    least = min(map(abs, side.terms.values()), default=ZERO)
    for j in by_weight[:_MOST_PER_ROW]:
        weight = abs(side.terms[j])
        if weight > least and (is_blamed or weight * fraction >= _NOTABLE_LEAK * least):
            yield j


def smaller_ms(
    earlier: Repair, ranges: Sequence[Range], scope: Scope, fraction: mpq, blamed: Collection[str]
) -> Repair:
    """Each M, and each semi variable's upper bound, cut to what `ranges` let its row carry."""
    editor, model = Editor(earlier), earlier.model
    for place, side in editor.inequalities():
        name = editor.rows[place].name
        for switch in _switches(model, side, fraction, name in blamed):
            terms, limit, sign = editor.side(place, side.sign)
            others, weight = {j: a for j, a in terms.items() if j != switch}, terms[switch]
            if (most := largest(others.items(), ranges)) is None:
                continue
            shut = limit - max(weight, ZERO)
            if most <= shut and scope is not Scope.ANY_DATA:
                continue
            # Even where the row can never bind, it keeps its binary.
            m = short_at_least(most - shut, 6) if most > shut else min(map(abs, others.values()))
            if m < abs(weight) * (_WORTHWHILE if name in blamed else mpq(1, 10)):
                new = RowSide(
                    terms | {switch: m if weight > 0 else -m},
                    shut + m if weight > 0 else limit,
                    sign,
                )
                editor.put(
                    place, new, Edit(EditKind.SMALLER_M, name, m, scope, (switch, int(weight < 0)))
                )
    for j, (variable, (_, high)) in enumerate(zip(model.variables, ranges, strict=True)):
        if (
            variable.kind in SEMI_KINDS
            and variable.name in blamed
            and high is not None
            and variable.lower > 0
        ):
            upper = max(short_at_least(high, 6), mpq(variable.lower))
            if upper / _WORTHWHILE < variable.upper:
                editor.variables[j] = variable._replace(upper=upper)
                editor.edits.append(Edit(EditKind.SEMI_BOUND, variable.name, upper, scope))
    return editor.finish()


def staged_ms(earlier: Repair, fraction: mpq) -> Repair:
    """`excess <= M y` becomes `excess <= unit k` and `k <= K y`, as in the staged encoding."""
    editor, model = Editor(earlier), earlier.model
    ranges = declared_ranges(model)
    for place, side in editor.inequalities():
        switch = next(_switches(model, side, fraction, is_blamed=False), None)
        if (
            switch is None
            or place >= len(model.rows)
            or model.variables[switch].kind is not Kind.BINARY
        ):
            continue
        others, weight = {j: a for j, a in side.terms.items() if j != switch}, side.terms[switch]
        least = min(map(abs, others.values()))
        # M is a decimal, and so is its share of a power of two.
        count = min(RATIO, 2 ** int(abs(weight) / least).bit_length() // 2)
        if count < RATIO // 16 or abs(weight) / count * fraction > _LARGEST_LEAK * least:
            continue
        name, unit, shut = (
            editor.rows[place].name,
            abs(weight) / count,
            side.limit - max(weight, ZERO),
        )
        lowest = largest([(j, -a) for j, a in others.items()], ranges)
        fewest = -inf if lowest is None else mpq(min(0, floor((-lowest - shut) / unit)))
        k = editor.add_variable(Variable(f"{name}_k", fewest, mpq(count), Kind.INTEGER))
        terms = others | {k: -unit}
        editor.put(place, RowSide(terms, shut, side.sign), Edit(EditKind.STAGED_M, name, unit))
        # This side stops presolve from replacing k by K y.
        editor.add_row(Row(f"{name}_rest", tuple(terms), tuple(terms.values()), lower=shut - unit))
        opening = mpq(count if weight > 0 else -count)
        editor.add_row(Row(f"{name}_open", (k, switch), (ONE, opening), upper=max(opening, ZERO)))
    return editor.finish()
