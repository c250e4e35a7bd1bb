"""The repair of last resort: widen each gap that tolerance can cross. It rules values out."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.audit.findings import Conflict, Edit, EditKind, Limit, Repair, Scope
from tolbench.audit.repair.editor import Editor
from tolbench.audit.splits.gaps import find_gaps
from tolbench.exact.ranges import RowSide, declared_ranges, largest
from tolbench.exact.rationals import ONE, ZERO, round_up, short_at_least
from tolbench.exact.residuals import row_slack
from tolbench_solvers import Kind, Model, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

_MARGIN = 1.1
_ONE_SIDED_MARGIN = 10
"""Such a limit has no opposite row, so the other rows that hold its variables need room too."""


def wider_gaps(
    earlier: Repair, stated: Sequence[Tolerances], conflicts: Sequence[Conflict], strict: bool
) -> Repair:
    editor, model = Editor(earlier), earlier.model
    gaps = find_gaps(model, stated, strict)
    ranges = declared_ranges(model)
    shifts: dict[Limit, tuple[mpq, mpq]] = {}
    for gap in (gap for gap in gaps if gap.is_unsafe):
        width = mpq(repr(round_up(_MARGIN * gap.safe, 1)))
        for limit in (branch.limit for branch in gap.shifted):
            scale = abs(editor.side(limit.row, limit.sign).terms[gap.expression[0][0]])
            shift = (width - gap.width / len(gap.shifted)) * scale
            shifts[limit] = max(shifts.get(limit, (ZERO, ZERO)), (shift, width))
    in_a_split = {branch.limit.row for gap in gaps for branch in (gap.left, gap.right)}
    places = {row.name: place for place, row in enumerate(editor.rows)}
    for name, limit, shortfall in conflicts:
        if name in places and places[name] not in in_a_split:
            limit = limit._replace(row=places[name])
            reach = _reach(model, editor.side(limit.row, limit.sign), stated)
            if shortfall < reach:
                width = mpq(repr(round_up(float(_ONE_SIDED_MARGIN * reach), 1)))
                shifts.setdefault(limit, (width - short_at_least(shortfall, 3), width))
    for (place, sign, on), (shift, width) in shifts.items():
        terms, side, _ = editor.side(place, sign)
        binaries = [j for j in terms if model.variables[j].kind is Kind.BINARY]
        room = largest([(j, -a) for j, a in terms.items() if j not in binaries], ranges)
        if room is not None and side - (ZERO if on is None else terms[on]) + room < shift:
            continue  # Past the variables' bounds, no data could use the branch.
        if on is None:
            # The other states of the binaries keep their limits.
            terms, side = terms | {j: terms[j] - shift for j in binaries}, side - shift
        else:
            terms = terms | {on: terms[on] + shift}
        if place >= len(model.rows):
            guard = model.indicators[place - len(model.rows)]
            switch = guard.switch, guard.active
        else:
            switch = (binaries[0], 0) if on is None else (on, 1)
        edit = Edit(
            EditKind.WIDER_GAP, editor.rows[place].name, width, Scope.OUTSIDE_THE_GAPS, switch
        )
        if all(terms.values()):
            editor.put(place, RowSide(terms, side, sign), edit)
    return editor.finish()


def _reach(model: Model[mpq], side: RowSide, stated: Sequence[Tolerances]) -> mpq:
    """How far tolerance lets the row be missed."""
    wholes = sum(
        [abs(a) for j, a in side.terms.items() if model.variables[j].kind in INTEGRAL_KINDS], ONE
    )
    return max(2 * row_slack(side.limit, t) + mpq(t.integrality) * wholes for t in stated)
