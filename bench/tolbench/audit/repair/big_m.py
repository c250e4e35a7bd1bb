"""Makes each big M as small as known bounds allow. Like rows get one M."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.alike import row_family
from tolbench.audit.findings import Edit, EditKind, Repair, Scope
from tolbench.audit.repair.editor import Editor
from tolbench.audit.rounded_data import significant_digits
from tolbench.audit.thresholds import NOTABLE_LEAK, WORTHWHILE_IF_BLAMED, WORTHWHILE_OTHERWISE
from tolbench.exact.ranges import Range, RowSide, largest
from tolbench.exact.rationals import ZERO, double_at_least, round_up_exactly
from tolbench_solvers import Kind, Model
from tolbench_solvers.model import SEMI_KINDS

_MOST_PER_ROW = 8
_MOST_DIGITS_KEPT = 6
"""An M this short is a number of the model's, such as a bound, and stays recognisable."""
_DIGITS = 2
"""Any other is rounded up to this many."""


class Suspects(NamedTuple):
    """Which Ms are worth repairing."""

    blamed: Collection[str]
    """The rows and variables that a wrong answer or an unsafe gap points to."""
    fraction: mpq
    """The integrality tolerance. It tells what the Ms in other rows could let pass."""


class BigM(NamedTuple):
    """The coefficient of `switch` in one side of the row at `place`."""

    place: int
    sign: int
    switch: int


class LikeRows(NamedTuple):
    m: mpq
    members: list[BigM]
    is_blamed: bool


def smaller_ms(
    earlier: Repair, ranges: Sequence[Range], scope: Scope, suspects: Suspects, *, row_by_row: bool
) -> Repair:
    """Each M, and each semi variable's upper bound, cut to what `ranges` let its row carry."""
    editor = Editor(earlier)
    idle = []
    largest_new: dict[mpq, mpq] = defaultdict(mpq)
    for group in like_rows(editor, suspects, row_by_row=row_by_row):
        needs = [_needed(editor, member, ranges) for member in group.members]
        if None in needs:
            continue
        if (most := max(need or ZERO for need in needs)) <= 0:
            idle.append(group)
        elif _put(editor, group, plain_at_least(most), scope):
            largest_new[group.m] = max(largest_new[group.m], plain_at_least(most))
    # These rows never bind with this data. They keep their binaries, which other data may need.
    for group in idle:
        if largest_new[group.m]:
            _put(editor, group, largest_new[group.m], scope)
        elif scope is Scope.THESE_LIMITS:
            place, sign, switch = group.members[0]
            least = min(map(abs, editor.side(place, sign).without(switch).values()))
            _put(editor, group, least, scope)
    _lower_semi_bounds(editor, ranges, scope, suspects.blamed)
    return editor.finish()


def like_rows(editor: Editor, suspects: Suspects, *, row_by_row: bool = False) -> list[LikeRows]:
    """The Ms that are worth repairing. Those of like rows go together, unless `row_by_row`."""
    variables = editor.model.variables
    found: dict[tuple[mpq, Hashable], list[BigM]] = defaultdict(list)
    for place, side in editor.inequalities():
        for switch in switches(editor.model, side):
            member = BigM(place, side.sign, switch)
            others = (variables[j].name for j in side.terms if j != switch)
            family = row_family(editor.rows[place].name, variables[switch].name, others)
            key = member if row_by_row else (family, side.sign, side.terms[switch] > 0)
            found[abs(side.terms[switch]), key].append(member)
    groups = []
    for (m, _), members in found.items():
        is_blamed = any(editor.rows[place].name in suspects.blamed for place, _, _ in members)
        leaks = (may_leak(editor.side(p, sign), j, suspects.fraction) for p, sign, j in members)
        if is_blamed or any(leaks):
            groups.append(LikeRows(m, members, is_blamed))
    return groups


def switches(model: Model[mpq], side: RowSide) -> Iterator[int]:
    """The integers whose coefficient may be an M: binaries, and counts that relax it from 0 up."""

    def relaxes(j: int) -> bool:
        variable = model.variables[j]
        is_count = variable.kind is Kind.INTEGER and variable.lower == 0 and side.terms[j] < 0
        return variable.kind is Kind.BINARY or is_count

    by_weight = sorted(filter(relaxes, side.terms), key=lambda j: -abs(side.terms[j]))
    least = min(map(abs, side.terms.values()), default=ZERO)
    return (j for j in by_weight[:_MOST_PER_ROW] if abs(side.terms[j]) > least)


def may_leak(side: RowSide, switch: int, fraction: mpq) -> bool:
    least = min(map(abs, side.terms.values()))
    return abs(side.terms[switch]) * fraction >= NOTABLE_LEAK * least


def plain_at_least(value: mpq) -> mpq:
    if significant_digits(value) <= _MOST_DIGITS_KEPT:
        return value
    return round_up_exactly(double_at_least(value), _DIGITS)


def _needed(editor: Editor, member: BigM, ranges: Sequence[Range]) -> mpq | None:
    """The least M that cuts off nothing; None if `ranges` give none."""
    side = editor.side(member.place, member.sign)
    most = largest(side.without(member.switch).items(), ranges)
    return None if most is None else most - side.enforced_limit(member.switch)


def _put(editor: Editor, group: LikeRows, m: mpq, scope: Scope) -> bool:
    """Whether the new M was worth the change."""
    worthwhile = WORTHWHILE_IF_BLAMED if group.is_blamed else WORTHWHILE_OTHERWISE
    if m >= worthwhile * group.m:
        return False
    for place, sign, switch in group.members:
        side = editor.side(place, sign)
        relaxing_value = int(side.terms[switch] < 0)
        edit = Edit(EditKind.SMALLER_M, editor.rows[place].name, m, scope, (switch, relaxing_value))
        editor.put(place, side.with_m(switch, m), edit)
    return True


def _lower_semi_bounds(
    editor: Editor, ranges: Sequence[Range], scope: Scope, blamed: Collection[str]
) -> None:
    """A solver switches a semi variable with a binary, for which its upper bound is the M."""
    for j, (variable, (_, high)) in enumerate(zip(editor.model.variables, ranges, strict=True)):
        is_suspect = variable.kind in SEMI_KINDS and variable.name in blamed
        if not is_suspect or high is None or variable.lower <= 0:
            continue
        upper = max(plain_at_least(high), mpq(variable.lower))
        if upper / WORTHWHILE_IF_BLAMED < variable.upper:
            editor.variables[j] = variable._replace(upper=upper)
            editor.edits.append(Edit(EditKind.SEMI_BOUND, variable.name, upper, scope))
