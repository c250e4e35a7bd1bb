"""Measures a variable from another origin, or in another unit. It gets a new name for that."""

from collections.abc import Collection, Iterator, Sequence
from math import floor, inf, log10
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.alike import alike
from tolbench.audit.findings import Edit, EditKind, Repair, Scope
from tolbench.audit.thresholds import LEAST_OFFSET, NEAR_THE_ORIGIN, TINY_VALUE
from tolbench.exact.points import Point, all_rows
from tolbench.exact.ranges import Range
from tolbench.exact.rationals import ONE, ZERO, moved
from tolbench_solvers import Kind, Model, Row, Variable

SUFFIXES = {EditKind.SHIFTED_VARIABLE: "_shifted", EditKind.SCALED_VARIABLE: "_scaled"}


class _Change(NamedTuple):
    """The old variable is `origin + unit * new`."""

    origin: mpq = ZERO
    unit: mpq = ONE


def substituted(
    earlier: Repair, best: Point, ranges: Sequence[Range], blamed: Collection[str]
) -> Repair:
    """A relative tolerance grows with an offset, and an absolute one swallows a tiny value."""
    model = earlier.model
    in_an_sos = {j for sos in model.sos for j in sos.columns}
    taken = {variable.name for variable in model.variables}
    columns = [
        j
        for j, (name, lower, upper, kind) in enumerate(model.variables)
        if kind in (Kind.CONTINUOUS, Kind.INTEGER) and j not in in_an_sos and lower != upper
        if taken.isdisjoint(name + suffix for suffix in SUFFIXES.values())
    ]
    changes = dict(_origins(model, columns, best, ranges))
    suspects = {j for row in all_rows(model) if row.name in blamed for j in row.columns}
    for j in suspects.intersection(columns):
        if 0 < abs(best[j]) <= TINY_VALUE:
            changes[j] = _Change(unit=mpq(10) ** floor(log10(float(abs(best[j])))))
    return _applied(earlier, dict(sorted(changes.items())))


def _origins(
    model: Model[mpq], columns: Sequence[int], best: Point, ranges: Sequence[Range]
) -> Iterator[tuple[int, _Change]]:
    """Like variables get one origin, so that their differences stay as they are."""
    ends = {}
    for j in columns:
        end = ranges[j].low if best[j] > 0 else ranges[j].high
        size = abs(best[j])
        if (
            end is not None
            and size >= LEAST_OFFSET
            and abs(best[j] - end) <= NEAR_THE_ORIGIN * size
        ):
            ends[j] = mpq(floor(end))
    for group in alike(ends, lambda j: model.variables[j].name):
        least = min(ends[j] for j in group)
        for j in group:
            is_near = ends[j] - least <= NEAR_THE_ORIGIN * abs(least)
            yield j, _Change(origin=least if is_near else ends[j])


def _applied(earlier: Repair, changes: dict[int, _Change]) -> Repair:
    model = earlier.model
    variables = list(model.variables)
    costs = list(model.costs)
    offset = mpq(model.offset)
    edits = list(earlier.edits)
    for j, (origin, unit) in changes.items():
        name, lower, upper, kind = variables[j]
        edit = Edit(EditKind.SCALED_VARIABLE, name, unit)
        if origin:
            edit = Edit(EditKind.SHIFTED_VARIABLE, name, origin, Scope.THESE_LIMITS)
        lower, upper = (_times(moved(end, -origin), 1 / unit) for end in (lower, upper))
        variables[j] = Variable(name + SUFFIXES[edit.kind], lower, upper, kind)
        offset += costs[j] * origin
        costs[j] *= unit
        edits.append(edit)
    changed = model._replace(
        variables=tuple(variables),
        costs=tuple(costs),
        offset=offset,
        rows=tuple(_row_with(row, changes) for row in model.rows),
        indicators=tuple(i._replace(row=_row_with(i.row, changes)) for i in model.indicators),
    )
    return Repair(changed, tuple(edits))


def _row_with(row: Row[mpq], changes: dict[int, _Change]) -> Row[mpq]:
    """The row is measured in the smallest new unit too, or its own tolerance would still hide."""
    own = [changes.get(j, _Change()) for j in row.columns]
    terms = list(zip(row.coefficients, own, strict=True))
    factor = 1 / min((change.unit for change in own), default=ONE)
    constant = sum([a * change.origin for a, change in terms], ZERO)
    lower, upper = (_times(moved(side, -constant), factor) for side in (row.lower, row.upper))
    coefficients = tuple(a * change.unit * factor for a, change in terms)
    return Row(row.name, row.columns, coefficients, lower, upper)


def _times(limit: mpq | float, factor: mpq) -> mpq | float:
    return limit if abs(limit) == inf else mpq(limit) * factor
