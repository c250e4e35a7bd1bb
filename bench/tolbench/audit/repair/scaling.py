"""Repairs that change no solution: rescaling, and rounding limits to whole steps."""

from collections.abc import Collection, Mapping
from math import ceil, floor, inf, log10

from gmpy2 import mpq

from tolbench.audit.findings import Edit, EditKind, Repair
from tolbench.audit.repair.editor import Editor
from tolbench.exact.points import common_step
from tolbench.exact.ranges import RowSide
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Kind, Row

_LARGEST_COEFFICIENT = 10**9
_SMALLEST_COST = mpq(1, 1000)


def power_of_ten(least: mpq) -> mpq:
    return mpq(10) ** ceil(log10(float(least)) - 1e-9)


def scaled_rows(earlier: Repair, factors: Mapping[str, mpq]) -> Repair:
    """An absolute tolerance is worth that much less in a row that has been multiplied."""
    model, edits = earlier.model, list(earlier.edits)

    def scaled(row: Row[mpq]) -> Row[mpq]:
        if row.name not in factors or not row.columns:
            return row
        size = max(map(abs, row.coefficients))
        most = max(power_of_ten(_LARGEST_COEFFICIENT / size) / 10, power_of_ten(1 / size))
        if (factor := min(factors[row.name], most)) <= 1:
            return row
        edits.append(Edit(EditKind.SCALED_ROW, row.name, factor))
        sides = (s if abs(s) == inf else mpq(s) * factor for s in (row.lower, row.upper))
        return Row(row.name, row.columns, tuple(a * factor for a in row.coefficients), *sides)

    rows = tuple(map(scaled, model.rows))
    indicators = tuple(i._replace(row=scaled(i.row)) for i in model.indicators)
    return Repair(model._replace(rows=rows, indicators=indicators), tuple(edits))


def scaled_objective(earlier: Repair) -> Repair:
    """The smallest cost is lifted well above the optimality tolerance."""
    model, sizes = earlier.model, [abs(cost) for cost in earlier.model.costs if cost]
    if not sizes:
        return earlier
    wanted = max(power_of_ten(_SMALLEST_COST / min(sizes)), mpq(1000))
    if (factor := min(wanted, power_of_ten(_LARGEST_COEFFICIENT / max(sizes)))) <= 1:
        return earlier
    changed = model._replace(
        costs=tuple(c * factor for c in model.costs), offset=mpq(model.offset) * factor
    )
    return Repair(changed, (*earlier.edits, Edit(EditKind.SCALED_OBJECTIVE, "", factor)))


def whole_steps(earlier: Repair, blamed: Collection[str]) -> Repair:
    """A sum of integers moves in steps, so each of its limits can move in to a whole step."""
    editor, model = Editor(earlier), earlier.model
    for place, side in editor.inequalities():
        name, (terms, limit, sign) = editor.rows[place].name, side
        if name not in blamed or not (step := common_step(model, terms)):
            continue
        binaries = [j for j in terms if model.variables[j].kind is Kind.BINARY]
        if len(binaries) == 1 < len(terms):
            rest = {j: a for j, a in terms.items() if j not in binaries}
            step = common_step(model, rest) or step
            off, on = (
                floor((limit - weight) / step) * step for weight in (ZERO, terms[binaries[0]])
            )
            new = RowSide(terms | {binaries[0]: off - on}, off, sign) if off != on else side
        else:
            new = RowSide({j: a / step for j, a in terms.items()}, mpq(floor(limit / step)), sign)
            new = new if step > 1 or limit / step != new.limit else side
        if new != side:
            editor.put(place, new, Edit(EditKind.WHOLE_STEP, name, step))
    return editor.finish()
