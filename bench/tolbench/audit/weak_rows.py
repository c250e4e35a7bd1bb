"""Finds the switches that tolerance could defeat.

A large coefficient alone is not enough: the rest of the row must be able to use the slack.
"""

from collections.abc import Collection, Iterator, Sequence
from math import floor
from time import monotonic

from gmpy2 import mpq

from tolbench.audit.findings import Weakness, WeakRow
from tolbench.exact.engine import find_point
from tolbench.exact.points import common_step
from tolbench.exact.ranges import Range, RowSide, implied_ranges, largest, row_sides
from tolbench.exact.rationals import ONE, ROUNDOFF, ZERO
from tolbench.exact.residuals import row_slack
from tolbench_solvers import Kind, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

_MATERIAL_UNITS = mpq(1, 10)
_MATERIAL_SHARE = mpq(1, 1000)
_MOST_PER_ROW = 8
_SEARCH_SECONDS = 2.0


def all_rows(model: Model[mpq]) -> list[Row[mpq]]:
    return [*model.rows, *(indicator.row for indicator in model.indicators)]


def weak_rows(
    model: Model[mpq], tolerances: Tolerances, implicated: Collection[str] = ()
) -> list[WeakRow]:
    """A row named in `implicated` is known to have failed, so any slack in it counts."""
    ranges, deadline = implied_ranges(model), monotonic() + _SEARCH_SECONDS
    found: list[WeakRow] = []
    for index, row in enumerate(all_rows(model)):
        for half in row_sides(row):
            side = _Side(model, index, half, ranges, tolerances, row.name in implicated)
            found += [*side.big_ms(), *side.epsilons()] or side.near_miss(deadline)
    return found


def _shortfall(limit: mpq, size: mpq) -> mpq | None:
    """How far `limit` is below a much rounder number: 1e-7 for 4.9999999."""
    for decimals in range(7):
        scale = 10**decimals
        gap = mpq(round(limit * scale), scale) - limit
        if abs(gap) <= 8 * ROUNDOFF * size:
            return None  # Round already, but for the noise of printing a double.
        if 0 < gap * scale * (1000 if decimals else 100) <= 1:
            return gap
    return None


class _Side:
    def __init__(
        self,
        model: Model[mpq],
        index: int,
        half: RowSide,
        ranges: Sequence[Range],
        tolerances: Tolerances,
        implicated: bool,
    ) -> None:
        self.model, self.half, self.ranges, self.implicated = model, half, ranges, implicated
        self.place = index, half.sign
        self.fraction = mpq(tolerances.integrality)
        kinds = {j: model.variables[j].kind for j, weight in half.terms.items() if weight}
        self.binaries = {j: half.terms[j] for j, kind in kinds.items() if kind is Kind.BINARY}
        self.rest = {j: half.terms[j] for j in kinds if j not in self.binaries}
        self.guard = model.indicators[index - len(model.rows)] if index >= len(model.rows) else None
        weights = [abs(half.terms[j]) for j, kind in kinds.items() if kind in INTEGRAL_KINDS]
        self.slack = row_slack(half.limit, tolerances)
        self.slack += self.fraction * sum(weights, ONE if self.guard else ZERO)

    def big_ms(self) -> Iterator[WeakRow]:
        # A count that starts at 0 opens its row as a binary does.
        counts = {
            j: c
            for j, c in self.rest.items()
            if c < 0
            and self.model.variables[j].kind is Kind.INTEGER
            and self.model.variables[j].lower == 0
        }
        openers = self.binaries | counts
        by_weight = sorted(openers, key=lambda j: -abs(openers[j]))
        # Against other binaries, only the largest coefficient can be a big M.
        for column in by_weight[: _MOST_PER_ROW if self.rest else 1]:
            weight = openers[column]
            others = {j: c for j, c in self.half.terms.items() if c and j != column}
            if not (gated := {j: c for j, c in self.rest.items() if j != column} or others):
                continue
            unit, leak = min(map(abs, gated.values())), self.fraction * abs(weight)
            reach = largest(others.items(), self.ranges)
            pressure = None if reach is None else reach - (self.half.limit - max(weight, ZERO))
            if abs(weight) <= unit or (pressure is not None and pressure <= 0):
                continue
            if common_step(self.model, gated):
                material = leak >= unit
            else:
                material = leak >= _MATERIAL_UNITS * unit
                material |= pressure is not None and leak >= _MATERIAL_SHARE * pressure
            if material or (self.implicated and self.rest and column in self.binaries):
                passing = leak if pressure is None else min(leak, pressure)
                yield WeakRow(Weakness.BIG_M, *self.place, passing, column, int(weight > 0))

    def epsilons(self) -> Iterator[WeakRow]:
        if not self.rest or not (self.binaries or self.guard or self.implicated):
            return
        limit = self.half.limit
        resting = self.guard[:2] if self.guard else (next(iter(self.binaries), None), 0)
        states = [(*resting, limit), *((j, 1, limit - c) for j, c in self.binaries.items())]
        reach = largest(self.rest.items(), self.ranges)
        size = max([abs(limit), *map(abs, self.binaries.values())])
        for column, state, in_force in states:
            eps = _shortfall(in_force, size)
            binding = reach is None or reach > in_force
            if eps and binding and (eps <= 2 * self.slack or self.implicated):
                yield WeakRow(Weakness.EPSILON, *self.place, self.slack, column, state, eps)

    def near_miss(self, deadline: float) -> list[WeakRow]:
        terms, limit = self.half.terms, self.half.limit
        step = common_step(self.model, terms)
        if not step or (floor(limit / step) + 1) * step > limit + self.slack:
            return []
        weights = tuple(terms.values())
        first = (floor(limit / step) + 1) * step
        window = Row("", tuple(range(len(terms))), weights, first, limit + self.slack)
        alone = Model(tuple(self.model.variables[j] for j in terms), weights, (window,))
        if point := find_point(alone, min(deadline - monotonic(), _SEARCH_SECONDS / 4)).point:
            miss = sum((w * v for w, v in zip(weights, point, strict=True)), -limit)
            return [WeakRow(Weakness.NEAR_MISS, *self.place, self.slack, eps=miss)]
        return []
