"""A model's LP relaxation at a node, in rationals and in doubles, and the ways to branch on it.

A node is a box over the columns. An indicator's row counts once its switch is fixed, an SOS is left
out, and a semi variable may lie anywhere between 0 and its bounds.
"""

from collections.abc import Sequence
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
        variables = model.variables
        self.model = model
        self.integral = np.array([v.kind in INTEGRAL_KINDS for v in variables], bool)
        self._semis = [
            j
            for j, v in enumerate(variables)
            if v.kind in SEMI_KINDS and not v.lower <= 0 <= v.upper
        ]
        self._lower = [v.lower for v in variables]
        self._upper = [v.upper for v in variables]
        for j in self._semis:
            self._lower[j] = min(self._lower[j], ZERO)
            self._upper[j] = max(self._upper[j], ZERO)
        for j in np.flatnonzero(self.integral).tolist():
            self._lower[j], self._upper[j] = _integer_bounds(self._lower[j], self._upper[j])
        self.root = Box(doubles(map(_down, self._lower)), doubles(map(_up, self._upper)))
        rows = all_rows(model)
        self.matrix = Matrix.of(rows, len(variables))
        self.costs = doubles(model.costs)
        self._sides = Box(doubles(r.lower for r in rows), doubles(r.upper for r in rows))
        self._switches = np.array([indicator.switch for indicator in model.indicators], int)
        self._actives = np.array([indicator.active for indicator in model.indicators], float)

    def _in_force(self, box: Box) -> NDArray[np.bool_]:
        """For each indicator, whether `box` fixes its switch at the active value."""
        lower = box.lower[self._switches]
        upper = box.upper[self._switches]
        return np.asarray((lower == upper) & (lower == self._actives), np.bool_)

    def sides(self, box: Box) -> Box:
        """The sides of every row. Those of an indicator that is not in force are infinite."""
        if not len(self._switches):
            return self._sides
        in_force = np.concatenate([np.ones(len(self.model.rows), bool), self._in_force(box)])
        lower = np.where(in_force, self._sides.lower, -inf)
        upper = np.where(in_force, self._sides.upper, inf)
        return Box(lower, upper)

    def exact(self, box: Box) -> Lp:
        """The LP of the node `box`, in rationals."""
        lower = list(self._lower)
        upper = list(self._upper)
        for j in np.flatnonzero((box.lower != self.root.lower) | (box.upper != self.root.upper)):
            low = float(box.lower[j])
            high = float(box.upper[j])
            if self.integral[j]:
                lower[j] = max(lower[j], _exact(low))
                upper[j] = min(upper[j], _exact(high))
            elif low == high == 0:
                lower[j] = max(lower[j], ZERO)
                upper[j] = min(upper[j], ZERO)
            else:  # Only a semi variable that is switched on has other bounds.
                lower[j] = self.model.variables[j].lower
                upper[j] = self.model.variables[j].upper
        indicators = zip(self.model.indicators, self._in_force(box), strict=True)
        active_rows = [indicator.row for indicator, in_force in indicators if in_force]
        return Lp(self.model.costs, lower, upper, [*self.model.rows, *active_rows])

    def either_or(
        self, box: Box, point: Sequence[mpq] | Floats, slack: float
    ) -> list[Branch] | None:
        """The branches of a semi variable, SOS or indicator violated by more than `slack`."""
        return (
            self._semi_branches(box, point, slack)
            or self._sos_branches(point, slack)
            or self._indicator_branches(box, point, slack)
        )

    def _semi_branches(
        self, box: Box, x: Sequence[mpq] | Floats, slack: float
    ) -> list[Branch] | None:
        for j in self._semis:
            _, low, high, _ = self.model.variables[j]
            if self.integral[j]:
                undecided = box.lower[j] < box.upper[j] or bool(box.lower[j])
                low, high = _integer_bounds(low, high)
            else:
                undecided = box.lower[j] <= 0 <= box.upper[j] and box.lower[j] < box.upper[j]
            if undecided and abs(x[j]) > slack and _violation(x[j], low, high) > slack:
                off = [(j, 0.0, 0.0)]
                on = [(j, _down(low), _up(high))]
                return [off, on]
        return None

    def _sos_branches(self, x: Sequence[mpq] | Floats, slack: float) -> list[Branch] | None:
        for sos in self.model.sos:
            used = [j for j in sos.columns if abs(x[j]) > slack]
            if len(used) <= 1:
                continue
            members = list(distinct(j for window in sos_windows(sos) for j in window))
            places = sorted(map(members.index, used))
            if places[-1] - places[0] >= sos.order:
                # Each branch fixes one end of the set at 0, and every window survives in one.
                cut = (places[0] + places[-1] + sos.order - 1) // 2
                tail_at_zero = [(j, 0.0, 0.0) for j in members[cut + 1 :]]
                head_at_zero = [(j, 0.0, 0.0) for j in members[: cut + 2 - sos.order]]
                return [tail_at_zero, head_at_zero]
        return None

    def _indicator_branches(
        self, box: Box, x: Sequence[mpq] | Floats, slack: float
    ) -> list[Branch] | None:
        for switch, active, row in self.model.indicators:
            if box.lower[switch] < box.upper[switch] and round(x[switch]) == active:
                value = dot(row.coefficients, [mpq(x[j]) for j in row.columns])
                if _violation(value, row.lower, row.upper) > slack:
                    inactive = 1.0 - active
                    return [[(switch, inactive, inactive)], [(switch, active, active)]]
        return None


def _violation(value: Bound, low: Bound, high: Bound) -> Bound:
    """By how much `value` is outside its bounds."""
    below = mpq(low) - mpq(value) if value < low else 0.0
    above = mpq(value) - mpq(high) if high < value else 0.0
    return max(below, above)


def _integer_bounds(low: Bound, high: Bound) -> tuple[Bound, Bound]:
    if low != -inf:
        low = mpq(ceil(low))
    if high != inf:
        high = mpq(floor(high))
    return low, high


def _exact(bound: float) -> Bound:
    return bound if abs(bound) == inf else mpq(bound)


def _down(bound: Bound) -> float:
    return bound if isinstance(bound, float) else double_at_most(bound)


def _up(bound: Bound) -> float:
    return bound if isinstance(bound, float) else double_at_least(bound)
