"""The repair of last resort: widen each ε that tolerance can cross. It rules values out."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Conflict, Edit, EditKind, Gap, Limit, Repair, Scope
from tolbench.audit.repair.editor import Editor
from tolbench.audit.splits.epsilons import epsilon_in
from tolbench.audit.thresholds import GAP_MARGIN, ONE_SIDED_MARGIN
from tolbench.exact.ranges import Range, RowSide, declared_ranges, largest
from tolbench.exact.rationals import ONE, ZERO, round_up_exactly
from tolbench.exact.residuals import row_slack
from tolbench_solvers import Kind, Model, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS


class _Shift(NamedTuple):
    """A limit moves in by `distance`, which makes the gap `width` wide."""

    distance: mpq
    """In the units of the gap's expression; without a gap, in those of the row."""
    width: mpq
    gap: Gap | None = None
    far_end: Limit | None = None


def wider_gaps(
    earlier: Repair,
    gaps: Sequence[Gap],
    conflicts: Sequence[Conflict],
    stated: Sequence[Tolerances],
    *,
    may_widen: Callable[[Gap], bool],
    in_model: bool,
) -> Repair:
    """`gaps` are those of the earlier repair. `in_model` counts other rows' leaks too."""
    editor = Editor(earlier)
    shifts = _shifts_in_splits(list(filter(may_widen, gaps)), in_model)
    rows_in_splits = {branch.limit.row for gap in gaps for branch in gap.branches}
    for limit, shift in _one_sided_shifts(editor, conflicts, stated):
        if limit.bounded is not None or limit.row not in rows_in_splits:
            shifts.setdefault(limit, shift)
    ranges = declared_ranges(earlier.model)
    for limit, shift in shifts.items():
        if limit.bounded is not None:
            _move_bound(editor, limit.bounded, limit.sign, shift)
        elif _move(editor, limit, shift, ranges) and shift.far_end:
            # Otherwise a strip of each unit would be ruled out too.
            _move(editor, shift.far_end, shift._replace(distance=-shift.distance), ranges)
    return editor.finish()


def _shifts_in_splits(gaps: Sequence[Gap], in_model: bool) -> dict[Limit, _Shift]:
    shifts: dict[Limit, _Shift] = {}
    for gap in gaps:
        # A floor applies at every step, so whatever holds its variable will meet it.
        safe = gap.in_model.safe if in_model or gap.is_floor else gap.safe
        if not 0 < float(gap.width) < safe:
            continue
        width = round_up_exactly(GAP_MARGIN * safe, 1)
        distance = width - gap.width / len(gap.shifted)
        left, right = gap.branches
        widened = gap._replace(
            left=left._replace(end=left.end - distance) if left in gap.shifted else left,
            right=right._replace(end=right.end + distance) if right in gap.shifted else right,
        )
        for branch in gap.shifted:
            limit = branch.limit
            shift = _Shift(distance, width, widened, branch.far_end)
            if limit not in shifts or distance > shifts[limit].distance:
                shifts[limit] = shift
    return shifts


def _one_sided_shifts(
    editor: Editor, conflicts: Sequence[Conflict], stated: Sequence[Tolerances]
) -> Iterator[tuple[Limit, _Shift]]:
    """For each limit with an ε, if the rest of the model misses it by less than tolerance."""
    model = editor.model
    places = {row.name: place for place, row in enumerate(editor.rows)}
    epsilons = {}
    widest = ZERO
    for name, limit, shortfall, _ in conflicts:
        if limit.bounded is not None:
            variable = model.variables[limit.bounded]
            end = mpq(variable.upper if limit.sign > 0 else variable.lower)
            side = RowSide({limit.bounded: mpq(limit.sign)}, limit.sign * end, limit.sign)
        elif name in places:
            limit = limit._replace(row=places[name])  # An earlier edit may have moved the row.
            side = editor.side(limit.row, limit.sign)
        else:
            continue
        in_force = side.limit if limit.on is None else side.limit - side.terms[limit.on]
        reach = _reach(model, side, stated)
        if shortfall < reach:
            widest = max(widest, reach)
        if epsilon := epsilon_in(in_force):
            epsilons[limit] = epsilon
    # Any row of a proof can make up the miss, so an ε must cover the one that reaches furthest.
    width = round_up_exactly(float(ONE_SIDED_MARGIN * widest), 1)
    for limit, epsilon in epsilons.items():
        if epsilon < width:
            yield limit, _Shift(width - epsilon, width)


def _move_bound(editor: Editor, column: int, sign: int, shift: _Shift) -> None:
    variable = editor.variables[column]
    if sign > 0:
        variable = variable._replace(upper=mpq(variable.upper) - shift.distance)
    else:
        variable = variable._replace(lower=mpq(variable.lower) + shift.distance)
    editor.variables[column] = variable
    name = f"the bound of {variable.name}"
    edit = Edit(EditKind.WIDER_GAP, name, shift.width, Scope.OUTSIDE_THE_GAPS, gap=shift.gap)
    editor.edits.append(edit)


def _move(editor: Editor, limit: Limit, shift: _Shift, ranges: Sequence[Range]) -> bool:
    """Whether the limit could be moved."""
    model = editor.model
    place, sign, on, _ = limit
    terms, side, _ = editor.side(place, sign)
    distance = shift.distance
    if shift.gap:
        first_column, _ = shift.gap.expression[0]
        distance *= abs(terms[first_column])
    binaries = [j for j in terms if model.variables[j].kind is Kind.BINARY]
    now = side if on is None else side - terms[on]
    room = largest([(j, -a) for j, a in terms.items() if j not in binaries], ranges)
    if room is not None and now + room < distance:
        return False  # Past the variables' bounds, no data could use the branch.

    if on is None:
        # The other states of the binaries keep their limits.
        terms = terms | {j: terms[j] - distance for j in binaries}
        side -= distance
    else:
        terms = terms | {on: terms[on] + distance}
    if not all(terms.values()):
        return False  # It would take a binary out of the row.

    switch = None
    if place >= len(model.rows):
        indicator = model.indicators[place - len(model.rows)]
        switch = indicator.switch, indicator.active
    elif binaries:
        switch = (binaries[0], 0) if on is None else (on, 1)
    name = editor.rows[place].name
    edit = Edit(EditKind.WIDER_GAP, name, shift.width, Scope.OUTSIDE_THE_GAPS, switch, shift.gap)
    editor.put(place, RowSide(terms, side, sign), edit)
    return True


def _reach(model: Model[mpq], side: RowSide, stated: Sequence[Tolerances]) -> mpq:
    """How far tolerance lets the row be missed."""
    integers = [abs(a) for j, a in side.terms.items() if model.variables[j].kind in INTEGRAL_KINDS]
    weight = sum(integers, ONE)
    return max(2 * row_slack(side.limit, t) + mpq(t.integrality) * weight for t in stated)
