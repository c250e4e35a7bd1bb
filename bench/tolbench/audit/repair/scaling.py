"""Repairs that change no solution: rescaling, and rounding limits to whole steps."""

from collections.abc import Collection, Mapping
from math import ceil, floor, inf, log10

from gmpy2 import mpq

from tolbench.audit.findings import Bound, Edit, EditKind, Repair, Scope
from tolbench.audit.repair.editor import Editor
from tolbench.audit.thresholds import LARGEST_SCALED_NUMBER, LEAST_OBJECTIVE_FACTOR, SMALLEST_COST
from tolbench.exact.points import common_step
from tolbench.exact.ranges import RowSide
from tolbench_solvers import Kind, Row


def power_of_ten(least: mpq) -> mpq:
    """The smallest one that is at least `least`. The logarithm is allowed a rounding error."""
    return mpq(10) ** ceil(log10(float(least)) - 1e-9)


def scaled_rows(earlier: Repair, factors: Mapping[str, mpq]) -> Repair:
    """An absolute tolerance is worth that much less in a row that has been multiplied."""
    model = earlier.model
    edits = list(earlier.edits)

    def scaled(row: Row[mpq]) -> Row[mpq]:
        if row.name not in factors or not row.columns:
            return row
        size = max(map(abs, row.coefficients))
        most = max(power_of_ten(LARGEST_SCALED_NUMBER / size) / 10, power_of_ten(1 / size))
        if (factor := min(factors[row.name], most)) <= 1:
            return row
        edits.append(Edit(EditKind.SCALED_ROW, row.name, factor))
        sides = (s if abs(s) == inf else mpq(s) * factor for s in (row.lower, row.upper))
        return Row(row.name, row.columns, tuple(a * factor for a in row.coefficients), *sides)

    rows = tuple(map(scaled, model.rows))
    indicators = tuple(i._replace(row=scaled(i.row)) for i in model.indicators)
    return Repair(model._replace(rows=rows, indicators=indicators), tuple(edits))


def with_scaled_bounds(earlier: Repair, factors: Mapping[Bound, mpq]) -> Repair:
    """A bound cannot be multiplied, so it is stated once more as a row that can."""
    model = earlier.model
    rows = list(model.rows)
    edits = list(earlier.edits)
    for (column, sign), factor in factors.items():
        name, lower, upper, _ = model.variables[column]
        end = mpq(upper if sign > 0 else lower)
        side = RowSide({column: sign * factor}, sign * factor * end, sign)
        rows.append(side.as_row(f"{name}_{'upper' if sign > 0 else 'lower'}_bound"))
        scope = Scope.THESE_LIMITS if end else Scope.ANY_DATA
        edits.append(Edit(EditKind.SCALED_ROW, rows[-1].name, factor, scope))
    return Repair(model._replace(rows=tuple(rows)), tuple(edits))


def scaled_objective(earlier: Repair) -> Repair:
    """The smallest cost is lifted well above the optimality tolerance."""
    model = earlier.model
    sizes = [abs(cost) for cost in model.costs if cost]
    if not sizes:
        return earlier
    wanted = max(power_of_ten(SMALLEST_COST / min(sizes)), LEAST_OBJECTIVE_FACTOR)
    if (factor := min(wanted, power_of_ten(LARGEST_SCALED_NUMBER / max(sizes)))) <= 1:
        return earlier
    changed = model._replace(
        costs=tuple(c * factor for c in model.costs), offset=mpq(model.offset) * factor
    )
    return Repair(changed, (*earlier.edits, Edit(EditKind.SCALED_OBJECTIVE, "", factor)))


def whole_steps(earlier: Repair, blamed: Collection[str]) -> Repair:
    """A sum of integers moves in steps, so each of its limits can move in to a whole step."""
    editor = Editor(earlier)
    model = earlier.model
    for place, side in editor.inequalities():
        name = editor.rows[place].name
        if name not in blamed or not (step := common_step(model, side.terms)):
            continue
        binaries = [j for j in side.terms if model.variables[j].kind is Kind.BINARY]
        if len(binaries) == 1 and len(side.terms) > 1:
            others = {j: a for j, a in side.terms.items() if j not in binaries}
            step = common_step(model, others) or step
            new = _both_limits_rounded(side, binaries[0], step)
        else:
            new = _in_units_of(side, step)
        if new != side:
            editor.put(place, new, Edit(EditKind.WHOLE_STEP, name, step, Scope.THESE_LIMITS))
    return editor.finish()


def _both_limits_rounded(side: RowSide, binary: int, step: mpq) -> RowSide:
    """The other terms have one limit while the binary is 0, and another while it is 1."""
    when_off = floor(side.limit / step) * step
    when_on = floor((side.limit - side.terms[binary]) / step) * step
    if when_off == when_on:
        return side  # Rounding would take the binary out of the row.
    return RowSide(side.terms | {binary: when_off - when_on}, when_off, side.sign)


def _in_units_of(side: RowSide, step: mpq) -> RowSide:
    steps = side.limit / step
    if step <= 1 and steps == floor(steps):
        return side
    return RowSide({j: a / step for j, a in side.terms.items()}, mpq(floor(steps)), side.sign)
