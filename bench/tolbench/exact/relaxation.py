"""A model's LP relaxation at a node, in rationals and in doubles, and the ways to branch on it.

A node is a box over the columns. An indicator's row counts once its switch is fixed, an SOS is left
out, and a semi variable may lie anywhere between 0 and its bounds.
"""

from collections.abc import Iterator, Sequence
from math import ceil, floor, inf

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from tolbench.exact.certificate import Bound, Lp, dot
from tolbench.exact.points import all_rows
from tolbench.exact.rationals import ZERO, double_at_least, double_at_most
from tolbench.exact.residuals import sos_windows
from tolbench.exact.safe_bounds import Box
from tolbench.exact.simplex import Floats, Matrix, doubles
from tolbench.iterables import distinct
from tolbench_solvers import Model
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

Branch = list[tuple[int, float, float]]
"""Columns, each with bounds to intersect its own with."""


class Relaxation:
    """`model` must be a minimisation."""

    def __init__(self, model: Model[mpq]) -> None:
        self.model, variables = model, model.variables
        self.integral = np.array([v.kind in INTEGRAL_KINDS for v in variables], bool)
        self._semis = [
            j
            for j, v in enumerate(variables)
            if v.kind in SEMI_KINDS and not v.lower <= 0 <= v.upper
        ]
        self._lower, self._upper = [v.lower for v in variables], [v.upper for v in variables]
        for j in self._semis:
            self._lower[j], self._upper[j] = min(self._lower[j], ZERO), max(self._upper[j], ZERO)
        for j in np.flatnonzero(self.integral).tolist():
            self._lower[j], self._upper[j] = _whole(self._lower[j], self._upper[j])
        self.root = Box(doubles(map(_down, self._lower)), doubles(map(_up, self._upper)))
        rows = all_rows(model)
        self.matrix, self.costs = Matrix.of(rows, len(variables)), doubles(model.costs)
        self._sides = Box(doubles(r.lower for r in rows), doubles(r.upper for r in rows))
        self._switches = np.array([indicator.switch for indicator in model.indicators], int)
        self._actives = np.array([indicator.active for indicator in model.indicators], float)

    def _in_force(self, box: Box) -> NDArray[np.bool_]:
        lower, upper = box.lower[self._switches], box.upper[self._switches]
        return np.asarray((lower == upper) & (lower == self._actives), np.bool_)

    def sides(self, box: Box) -> Box:
        if not len(self._switches):
            return self._sides
        counts = np.concatenate([np.ones(len(self.model.rows), bool), self._in_force(box)])
        return Box(
            np.where(counts, self._sides.lower, -inf), np.where(counts, self._sides.upper, inf)
        )

    def exact(self, box: Box) -> Lp:
        lower, upper = list(self._lower), list(self._upper)
        for j in np.flatnonzero((box.lower != self.root.lower) | (box.upper != self.root.upper)):
            low, high = float(box.lower[j]), float(box.upper[j])
            if self.integral[j]:
                lower[j], upper[j] = max(lower[j], _exact(low)), min(upper[j], _exact(high))
            elif low == high == 0:
                lower[j], upper[j] = max(lower[j], ZERO), min(upper[j], ZERO)
            else:  # Only a semi variable that is switched on has other bounds.
                lower[j], upper[j] = self.model.variables[j].lower, self.model.variables[j].upper
        indicators = zip(self.model.indicators, self._in_force(box), strict=True)
        rows = [*self.model.rows, *(indicator.row for indicator, counts in indicators if counts)]
        return Lp(self.model.costs, lower, upper, rows)

    def either_or(
        self, box: Box, point: Sequence[mpq] | Floats, slack: float
    ) -> list[Branch] | None:
        """The branches of an indicator, SOS or semi variable broken by more than `slack`."""
        return next(self._broken(box, point, slack), None)

    def _broken(self, box: Box, x: Sequence[mpq] | Floats, slack: float) -> Iterator[list[Branch]]:
        for j in self._semis:
            _, low, high, _ = self.model.variables[j]
            undecided = box.lower[j] <= 0 <= box.upper[j] and box.lower[j] < box.upper[j]
            if self.integral[j]:
                undecided = box.lower[j] < box.upper[j] or bool(box.lower[j])
                low, high = _whole(low, high)
            if (
                undecided
                and abs(x[j]) > slack
                and max(_short(x[j], low), _short(high, x[j])) > slack
            ):
                yield [[(j, 0.0, 0.0)], [(j, _down(low), _up(high))]]
        for sos in self.model.sos:
            used = [j for j in sos.columns if abs(x[j]) > slack]
            if len(used) > 1:
                members = list(distinct(j for window in sos_windows(sos) for j in window))
                places = sorted(map(members.index, used))
                if places[-1] - places[0] >= sos.order:
                    cut = (places[0] + places[-1] + sos.order - 1) // 2
                    parts = members[cut + 1 :], members[: cut + 2 - sos.order]
                    yield [[(j, 0.0, 0.0) for j in part] for part in parts]
        for switch, active, row in self.model.indicators:
            if box.lower[switch] < box.upper[switch] and round(x[switch]) == active:
                value = dot(row.coefficients, [mpq(x[j]) for j in row.columns])
                if max(_short(value, row.lower), _short(row.upper, value)) > slack:
                    yield [[(switch, 1.0 - active, 1.0 - active)], [(switch, active, active)]]


def _short(value: Bound, least: Bound) -> Bound:
    """By how much `value` is below `least`."""
    return mpq(least) - mpq(value) if value < least else 0.0


def _whole(low: Bound, high: Bound) -> tuple[Bound, Bound]:
    return low if low == -inf else mpq(ceil(low)), high if high == inf else mpq(floor(high))


def _exact(bound: float) -> Bound:
    return bound if abs(bound) == inf else mpq(bound)


def _down(bound: Bound) -> float:
    return bound if isinstance(bound, float) else double_at_most(bound)


def _up(bound: Bound) -> float:
    return bound if isinstance(bound, float) else double_at_least(bound)
