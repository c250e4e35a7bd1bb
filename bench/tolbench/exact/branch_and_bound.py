"""Branch and bound that prunes only on what is proven: a safe bound, or else an exact LP.

It has pseudo-costs and reduced-cost fixing, but no cuts. What it cannot close stays as a gap.
"""

from collections.abc import Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from tolbench.exact.certificate import Bound, Infeasible, Optimal, dot
from tolbench.exact.deadline import OutOfTime
from tolbench.exact.lp import solve_lp
from tolbench.exact.points import Point, common_step, is_feasible
from tolbench.exact.rationals import ZERO, double_at_least
from tolbench.exact.relaxation import Branch, Relaxation
from tolbench.exact.safe_bounds import Box, SafeBound, SafeBounds
from tolbench.exact.simplex import Floats, Matrix, Simplex
from tolbench_solvers import Model

_SLACK = 1e-7
"""What the floating-point search overlooks. It guides the search, and proves nothing."""
_LARGEST_INTEGER = 2**52


class _Origin(NamedTuple):
    """The branch that made a node, from which its pseudo-cost is learned."""

    column: int
    upward: int
    distance: float
    parent_value: float


class _Node(NamedTuple):
    bound: Bound
    number: int
    changed: np.ndarray
    lower: Floats
    upper: Floats
    origin: _Origin | None = None


class Search:
    """Minimises `model`, whose offset is ignored. `run` may be called again to go on."""

    def __init__(self, model: Model[mpq], start: Point | None) -> None:
        self._model, self._relaxed = model, Relaxation(model)
        relaxed = self._relaxed
        self._safe, self._step = (
            SafeBounds(relaxed.matrix),
            common_step(model, dict(enumerate(model.costs))),
        )
        self._loaded, self._loaded_sides = relaxed.root, relaxed.sides(relaxed.root)
        self._simplex = Simplex(relaxed.matrix, relaxed.costs, relaxed.root, self._loaded_sides)
        self._numbers = count()
        self._gains, self._counts = np.zeros((2, len(model.costs))), np.zeros((2, len(model.costs)))
        self._open = [self._node(-inf, relaxed.root)]
        self._stuck: list[Bound] = []
        self._cutoff: Bound = inf
        self.best: Point | None = None
        self.nodes = 0
        self._implied = self._implied_box()
        self.offer(start)

    @property
    def bound(self) -> Bound:
        """No feasible point costs less. It is infinite if none exists."""
        cost = inf if self.best is None else dot(self._model.costs, self.best)
        least = min([*self._stuck, *(node.bound for node in self._open[:1])], default=inf)
        if self._step and abs(least) != inf:
            least = ceil(mpq(least) / self._step) * self._step
        return min(cost, least)

    @property
    def is_finished(self) -> bool:
        return not self._open

    @property
    def may_not_end(self) -> bool:
        return not np.isfinite(self._implied)[:, self._relaxed.integral].all()

    def offer(self, point: Sequence[mpq] | None) -> None:
        if point is None or (cost := dot(self._model.costs, point)) >= self._cutoff:
            return
        if is_feasible(self._model, point):
            self.best, self._cutoff = tuple(point), cost
            self._implied = self._implied_box()

    def run(self, deadline: float, most_nodes: float = inf) -> None:
        node = None
        with suppress(OutOfTime):
            while (node or self._open) and self.nodes < most_nodes:
                node = node or heappop(self._open)
                # Dive into the first child, since the simplex starts best from its parent.
                node, *others = self._children(node, deadline) or [None]
                for other in filter(None, others):
                    heappush(self._open, other)
        if node:
            heappush(self._open, node)

    def _node(self, bound: Bound, box: Box, origin: _Origin | None = None) -> _Node:
        root = self._relaxed.root
        changed = np.flatnonzero((box.lower != root.lower) | (box.upper != root.upper))
        return _Node(
            bound, next(self._numbers), changed, box.lower[changed], box.upper[changed], origin
        )

    def _implied_box(self) -> Box:
        """Finite bounds, where the rows and the best cost so far imply them."""
        relaxed, matrix = self._relaxed, self._relaxed.matrix
        columns = np.flatnonzero(relaxed.costs).astype(np.int32)
        with_costs = Matrix(
            height=matrix.height + 1,
            width=matrix.width,
            rows=np.append(matrix.rows, np.full(len(columns), matrix.height, np.int32)),
            columns=np.append(matrix.columns, columns),
            values=np.append(matrix.values, relaxed.costs[columns]),
        )
        cutoff = inf if self._cutoff == inf else double_at_least(mpq(self._cutoff))
        lower, upper = relaxed.sides(relaxed.root)
        sides = Box(np.append(lower, -inf), np.append(upper, cutoff))
        return SafeBounds(with_costs).tightened(relaxed.root, sides, relaxed.integral)

    def _is_beaten(self, bound: Bound) -> bool:
        """Whether nothing that costs `bound` or more can improve on the best point."""
        if self._step and self.best is not None:
            return bound > mpq(self._cutoff) - self._step
        return bound >= self._cutoff

    def _children(self, node: _Node, deadline: float) -> Sequence[_Node | None]:
        if self._is_beaten(node.bound):
            return []
        self.nodes += 1
        relaxed, integral = self._relaxed, self._relaxed.integral
        box = Box(relaxed.root.lower.copy(), relaxed.root.upper.copy())
        box.lower[node.changed], box.upper[node.changed] = node.lower, node.upper
        finite = Box(
            np.maximum(box.lower, self._implied.lower), np.minimum(box.upper, self._implied.upper)
        )
        if (finite.lower > finite.upper).any():
            return []
        box = Box(
            np.where(integral, finite.lower, box.lower), np.where(integral, finite.upper, box.upper)
        )
        sides = self._load(box)
        if not self._simplex.solve(deadline, presolve=self.nodes == 1):
            ray = self._simplex.dual_ray()
            if (
                ray is not None
                and self._safe.from_multipliers(ray, 0 * relaxed.costs, finite, sides).value > 0
            ):
                return []
            return self._exact_children(node.bound, box, deadline)
        x, y = self._simplex.solution()
        value, safe = (
            float(relaxed.costs @ x),
            self._safe.from_multipliers(y, relaxed.costs, finite, sides),
        )
        self._learn(node.origin, value)
        bound = max(node.bound, safe.value)
        if self._is_beaten(bound):
            return []
        margin = _SLACK * (1 + abs(value))
        if safe.value == -inf or self._is_beaten(value + margin * (not self._step)):
            return self._exact_children(bound, box, deadline)
        box = self._with_reduced_cost_fixing(box, safe)
        fractional = np.flatnonzero(
            integral & (np.abs(x - np.round(x)) > _SLACK) & (box.lower < x) & (x < box.upper)
        )
        if len(fractional) and np.abs(x[fractional]).max() < _LARGEST_INTEGER:
            column = self._choose(fractional, x)
            return self._split(bound, box, column, float(x[column]), value)
        if branches := relaxed.either_or(box, np.clip(x, *box), _SLACK):
            return self._made(bound, box, branches)
        return self._exact_children(bound, box, deadline)

    def _exact_children(self, bound: Bound, box: Box, deadline: float) -> Sequence[_Node]:
        certificate = solve_lp(self._relaxed.exact(box), deadline)
        if isinstance(certificate, Infeasible):
            return []
        if isinstance(certificate, Optimal):
            x = certificate.point
            self.offer(x)
            if self._is_beaten(bound := dot(self._model.costs, x)):
                return []
            integers = np.flatnonzero(self._relaxed.integral).tolist()
            fractional: list[int] = [j for j in integers if x[j].denominator != 1]
            if fractional:
                column = max(fractional, key=lambda j: abs(x[j] - round(x[j])))
                if abs(x[column]) < _LARGEST_INTEGER:
                    return self._split(bound, box, column, x[column], float(bound))
            elif branches := self._relaxed.either_or(box, x, 0.0):
                return self._made(bound, box, branches)
        self._stuck.append(bound)
        return []

    def _split(self, bound: Bound, box: Box, column: int, at: Bound, value: float) -> list[_Node]:
        below, part = float(floor(at)), float(mpq(at) - floor(at))
        branches = [[(column, -inf, below)], [(column, below + 1, inf)]]
        origins = [_Origin(column, 0, part, value), _Origin(column, 1, 1 - part, value)]
        return self._made(bound, box, branches, origins)[:: 1 if part < 0.3 else -1]

    def _made(
        self,
        bound: Bound,
        box: Box,
        branches: list[Branch],
        origins: Sequence[_Origin | None] = (None, None),
    ) -> list[_Node]:
        nodes = []
        for branch, origin in zip(branches, origins, strict=True):
            lower, upper = box.lower.copy(), box.upper.copy()
            for j, low, high in branch:
                lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
            nodes.append(self._node(bound, Box(lower, upper), origin))
        return nodes

    def _load(self, box: Box) -> Box:
        old, sides = self._loaded, self._relaxed.sides(box)
        moved = np.flatnonzero((box.lower != old.lower) | (box.upper != old.upper)).astype(np.int32)
        self._simplex.set_bounds(moved, box.lower[moved], box.upper[moved])
        if sides is not self._loaded_sides:
            for i in np.flatnonzero(np.not_equal(sides, self._loaded_sides).any(axis=0)):
                self._simplex.set_sides(int(i), sides.lower[i], sides.upper[i])
        self._loaded, self._loaded_sides = box, sides
        return sides

    def _with_reduced_cost_fixing(self, box: Box, safe: SafeBound) -> Box:
        """An integer stays at its bound if one step away from it would cost more than the best."""
        if self.best is None:
            return box
        room = double_at_least(mpq(self._cutoff) - (self._step or ZERO) - mpq(safe.value))
        integral = self._relaxed.integral & (room >= 0)
        at_lower, at_upper = integral & (safe.rises > room), integral & (safe.falls > room)
        return Box(
            np.where(at_upper, box.upper, box.lower), np.where(at_lower, box.lower, box.upper)
        )

    def _learn(self, origin: _Origin | None, value: float) -> None:
        if origin and origin.distance > _SLACK:
            self._gains[origin.upward, origin.column] += (
                max(value - origin.parent_value, 0.0) / origin.distance
            )
            self._counts[origin.upward, origin.column] += 1

    def _choose(self, fractional: np.ndarray, x: Floats) -> int:
        gains, counts = self._gains[:, fractional], self._counts[:, fractional]
        usual = (self._gains.sum() / max(self._counts.sum(), 1)) or 1.0
        down, up = np.where(counts > 0, gains / np.maximum(counts, 1), usual)
        part, least = x[fractional] % 1, 1e-6 * usual
        return int(
            fractional[
                np.argmax(np.maximum(down * part, least) * np.maximum(up * (1 - part), least))
            ]
        )
