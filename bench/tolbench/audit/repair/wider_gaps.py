"""The repair of last resort: widen each gap that tolerance can cross. It rules values out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Conflict, Edit, EditKind, Gap, Limit, Repair, Scope
from tolbench.audit.repair.editor import Editor
from tolbench.audit.splits.gaps import find_gaps
from tolbench.audit.thresholds import GAP_MARGIN, ONE_SIDED_MARGIN
from tolbench.exact.ranges import Range, RowSide, declared_ranges, largest
from tolbench.exact.rationals import ONE, ZERO, round_up, short_at_least
from tolbench.exact.residuals import row_slack
from tolbench_solvers import Kind, Model, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS


class _Shift(NamedTuple):
    """A limit moves in by `distance`, in its row's units, which makes the gap `width` wide."""

    distance: mpq
    width: mpq


def wider_gaps(
    earlier: Repair, stated: Sequence[Tolerances], conflicts: Sequence[Conflict], *, strict: bool
) -> Repair:
    editor = Editor(earlier)
    gaps = find_gaps(earlier.model, stated, strict)
    shifts = _shifts_in_splits(editor, gaps)
    rows_in_splits = {branch.limit.row for gap in gaps for branch in gap.branches}
    for limit, shift in _one_sided_shifts(editor, conflicts, stated):
        if limit.row not in rows_in_splits:
            shifts.setdefault(limit, shift)
    ranges = declared_ranges(earlier.model)
    for limit, shift in shifts.items():
        _move(editor, limit, shift, ranges)
    return editor.finish()


def _shifts_in_splits(editor: Editor, gaps: Sequence[Gap]) -> dict[Limit, _Shift]:
    shifts: dict[Limit, _Shift] = {}
    for gap in gaps:
        if not gap.is_unsafe:
            continue
        width = _one_digit(GAP_MARGIN * gap.safe)
        first_column, _ = gap.expression[0]
        for branch in gap.shifted:
            limit = branch.limit
            scale = abs(editor.side(limit.row, limit.sign).terms[first_column])
            shift = _Shift((width - gap.width / len(gap.shifted)) * scale, width)
            shifts[limit] = max(shifts.get(limit, _Shift(ZERO, ZERO)), shift)
    return shifts


def _one_sided_shifts(
    editor: Editor, conflicts: Sequence[Conflict], stated: Sequence[Tolerances]
) -> Iterator[tuple[Limit, _Shift]]:
    """For the switched limits that the rest of the model misses by less than tolerance."""
    places = {row.name: place for place, row in enumerate(editor.rows)}
    for name, limit, shortfall in conflicts:
        if name not in places:
            continue
        limit = limit._replace(row=places[name])  # An earlier edit may have moved the row.
        reach = _reach(editor.model, editor.side(limit.row, limit.sign), stated)
        if shortfall < reach:
            width = _one_digit(float(ONE_SIDED_MARGIN * reach))
            yield limit, _Shift(width - short_at_least(shortfall, 3), width)


def _move(editor: Editor, limit: Limit, shift: _Shift, ranges: Sequence[Range]) -> None:
    model = editor.model
    place, sign, on = limit
    terms, side, _ = editor.side(place, sign)
    binaries = [j for j in terms if model.variables[j].kind is Kind.BINARY]
    now = side if on is None else side - terms[on]
    room = largest([(j, -a) for j, a in terms.items() if j not in binaries], ranges)
    if room is not None and now + room < shift.distance:
        return  # Past the variables' bounds, no data could use the branch.

    if on is None:
        # The other states of the binaries keep their limits.
        terms = terms | {j: terms[j] - shift.distance for j in binaries}
        side -= shift.distance
    else:
        terms = terms | {on: terms[on] + shift.distance}
    if not all(terms.values()):
        return  # It would take a binary out of the row.

    if place >= len(model.rows):
        indicator = model.indicators[place - len(model.rows)]
        switch = indicator.switch, indicator.active
    else:
        switch = (binaries[0], 0) if on is None else (on, 1)
    name = editor.rows[place].name
    edit = Edit(EditKind.WIDER_GAP, name, shift.width, Scope.OUTSIDE_THE_GAPS, switch)
    editor.put(place, RowSide(terms, side, sign), edit)


def _one_digit(width: float) -> mpq:
    return mpq(repr(round_up(width, 1)))


def _reach(model: Model[mpq], side: RowSide, stated: Sequence[Tolerances]) -> mpq:
    """How far tolerance lets the row be missed."""
    integers = [abs(a) for j, a in side.terms.items() if model.variables[j].kind in INTEGRAL_KINDS]
    weight = sum(integers, ONE)
    return max(2 * row_slack(side.limit, t) + mpq(t.integrality) * weight for t in stated)
