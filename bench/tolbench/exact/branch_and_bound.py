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
"""Boxes are in doubles, so the search branches only where they hold both neighbouring integers."""
_ROUND_DOWN_BELOW = 0.3
"""The search dives into the lower child first if the fractional part is below this."""
_LEAST_GAIN_SHARE = 1e-6
"""A floor on each child's estimated gain, so that a zero does not erase the other child's."""

_DOWN = 0
_UP = 1


class _Origin(NamedTuple):
    """The branch that made a node, from which its pseudo-cost is learned."""

    column: int
    direction: int
    distance: float
    parent_value: float


class _Node(NamedTuple):
    """An open subproblem. The heap orders nodes by `bound`, and then by age."""

    bound: Bound
    number: int
    changed: np.ndarray
    """The columns whose bounds differ from the root's. `lower` and `upper` hold only theirs."""
    lower: Floats
    upper: Floats
    origin: _Origin | None = None


class Search:
    """Minimises `model`, whose offset is ignored. `run` may be called again to go on."""

    def __init__(self, model: Model[mpq], start: Point | None) -> None:
        relaxed = Relaxation(model)
        self._model = model
        self._relaxed = relaxed
        self._safe = SafeBounds(relaxed.matrix)
        self._step = common_step(model, dict(enumerate(model.costs)))
        """The spacing of the objective's values, if only integers have costs."""
        self._loaded = relaxed.root
        self._loaded_sides = relaxed.sides(relaxed.root)
        self._simplex = Simplex(relaxed.matrix, relaxed.costs, relaxed.root, self._loaded_sides)
        self._numbers = count()
        # The pseudo-costs are kept as sums and counts, by direction and then by column.
        self._gains = np.zeros((2, len(model.costs)))
        self._counts = np.zeros((2, len(model.costs)))
        self._open = [self._node(-inf, relaxed.root)]
        self._stuck: list[Bound] = []
        """The bounds of the nodes that could be neither pruned nor branched on."""
        self._cutoff: Bound = inf
        self.best: Point | None = None
        self.nodes = 0
        self._implied = self._implied_box()
        self.offer(start)

    @property
    def bound(self) -> Bound:
        """No feasible point costs less. It is infinite if none exists."""
        cost = inf if self.best is None else dot(self._model.costs, self.best)
        bounds = list(self._stuck)
        if self._open:
            bounds.append(self._open[0].bound)
        least = min(bounds, default=inf)
        if self._step and abs(least) != inf:
            least = ceil(mpq(least) / self._step) * self._step
        return min(cost, least)

    @property
    def is_finished(self) -> bool:
        return not self._open

    @property
    def may_not_end(self) -> bool:
        """Whether some integer has no finite bound, so that branching could go on for ever."""
        return not np.isfinite(self._implied)[:, self._relaxed.integral].all()

    def offer(self, point: Sequence[mpq] | None) -> None:
        """Keep `point` as the best if it is exactly feasible and costs less."""
        if point is None:
            return
        cost = dot(self._model.costs, point)
        if cost < self._cutoff and is_feasible(self._model, point):
            self.best = tuple(point)
            self._cutoff = cost
            self._implied = self._implied_box()

    def run(self, deadline: float, most_nodes: float = inf) -> None:
        node = None
        with suppress(OutOfTime):
            while (node or self._open) and self.nodes < most_nodes:
                node = node or heappop(self._open)
                children = self._children(node, deadline)
                # Dive into the first child, since the simplex starts best from its parent.
                node = children[0] if children else None
                for other in children[1:]:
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
        relaxed = self._relaxed
        matrix = relaxed.matrix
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

    def _children(self, node: _Node, deadline: float) -> list[_Node]:
        """The nodes that replace `node`, with the one to dive into first."""
        if self._is_beaten(node.bound):
            return []
        self.nodes += 1
        relaxed = self._relaxed
        box, implied = self._boxes_of(node)
        if (implied.lower > implied.upper).any():
            return []
        sides = self._load(box)
        if not self._simplex.solve(deadline, presolve=self.nodes == 1):
            if self._is_proven_infeasible(implied, sides):
                return []
            return self._exact_children(node.bound, box, deadline)

        x, y = self._simplex.solution()
        value = float(relaxed.costs @ x)
        safe = self._safe.from_multipliers(y, relaxed.costs, implied, sides)
        self._learn(node.origin, value)
        bound = max(node.bound, safe.value)
        if self._is_beaten(bound):
            return []
        # Doubles cannot prove a tie with the best point, but the exact LP can.
        margin = 0.0 if self._step else _SLACK * (1 + abs(value))
        if safe.value == -inf or self._is_beaten(value + margin):
            return self._exact_children(bound, box, deadline)

        box = self._with_reduced_cost_fixing(box, safe)
        fractional = self._fractional_columns(box, x)
        if len(fractional) and np.abs(x[fractional]).max() < _LARGEST_INTEGER:
            column = self._branching_column(fractional, x)
            return self._split(bound, box, column=column, at=float(x[column]), parent_value=value)
        if branches := relaxed.either_or(box, np.clip(x, *box), _SLACK):
            return [self._child(bound, box, branch) for branch in branches]
        return self._exact_children(bound, box, deadline)

    def _boxes_of(self, node: _Node) -> tuple[Box, Box]:
        """The box to solve over, and the box to prove bounds over.

        The first takes the implied bounds of the integers alone, and the second of every column.
        """
        root = self._relaxed.root
        integral = self._relaxed.integral
        lower = root.lower.copy()
        upper = root.upper.copy()
        lower[node.changed] = node.lower
        upper[node.changed] = node.upper
        implied = Box(
            np.maximum(lower, self._implied.lower), np.minimum(upper, self._implied.upper)
        )
        box = Box(
            np.where(integral, implied.lower, lower), np.where(integral, implied.upper, upper)
        )
        return box, implied

    def _is_proven_infeasible(self, box: Box, sides: Box) -> bool:
        """Whether the simplex's dual ray proves a positive bound on a zero objective."""
        ray = self._simplex.dual_ray()
        if ray is None:
            return False
        no_costs = np.zeros_like(self._relaxed.costs)
        return self._safe.from_multipliers(ray, no_costs, box, sides).value > 0

    def _fractional_columns(self, box: Box, x: Floats) -> np.ndarray:
        is_fractional = np.abs(x - np.round(x)) > _SLACK
        is_inside = (box.lower < x) & (x < box.upper)
        return np.flatnonzero(self._relaxed.integral & is_fractional & is_inside)

    def _exact_children(self, bound: Bound, box: Box, deadline: float) -> list[_Node]:
        """The same as `_children`, from the exact LP, for a node that doubles cannot settle."""
        certificate = solve_lp(self._relaxed.exact(box), deadline)
        if isinstance(certificate, Infeasible):
            return []
        if isinstance(certificate, Optimal):
            x = certificate.point
            self.offer(x)
            bound = dot(self._model.costs, x)
            if self._is_beaten(bound):
                return []
            integers = np.flatnonzero(self._relaxed.integral).tolist()
            fractional: list[int] = [j for j in integers if x[j].denominator != 1]
            if fractional:
                column = max(fractional, key=lambda j: abs(x[j] - round(x[j])))
                if abs(x[column]) < _LARGEST_INTEGER:
                    return self._split(
                        bound, box, column=column, at=x[column], parent_value=float(bound)
                    )
            elif branches := self._relaxed.either_or(box, x, 0.0):
                return [self._child(bound, box, branch) for branch in branches]
        self._stuck.append(bound)
        return []

    def _split(
        self, bound: Bound, box: Box, *, column: int, at: Bound, parent_value: float
    ) -> list[_Node]:
        """The two children of branching on an integer whose value `at` is fractional."""
        below = float(floor(at))
        fraction = float(mpq(at) - floor(at))
        down_origin = _Origin(column, _DOWN, fraction, parent_value)
        up_origin = _Origin(column, _UP, 1 - fraction, parent_value)
        down = self._child(bound, box, [(column, -inf, below)], down_origin)
        up = self._child(bound, box, [(column, below + 1, inf)], up_origin)
        return [down, up] if fraction < _ROUND_DOWN_BELOW else [up, down]

    def _child(
        self, bound: Bound, box: Box, branch: Branch, origin: _Origin | None = None
    ) -> _Node:
        lower = box.lower.copy()
        upper = box.upper.copy()
        for j, low, high in branch:
            lower[j] = max(lower[j], low)
            upper[j] = min(upper[j], high)
        return self._node(bound, Box(lower, upper), origin)

    def _load(self, box: Box) -> Box:
        """Pass what has changed to the simplex, and return the rows' sides within `box`."""
        old = self._loaded
        sides = self._relaxed.sides(box)
        moved = np.flatnonzero((box.lower != old.lower) | (box.upper != old.upper)).astype(np.int32)
        self._simplex.set_bounds(moved, box.lower[moved], box.upper[moved])
        if sides is not self._loaded_sides:
            for i in np.flatnonzero(np.not_equal(sides, self._loaded_sides).any(axis=0)):
                self._simplex.set_sides(int(i), sides.lower[i], sides.upper[i])
        self._loaded = box
        self._loaded_sides = sides
        return sides

    def _with_reduced_cost_fixing(self, box: Box, safe: SafeBound) -> Box:
        """An integer stays at its bound if one step away from it would cost more than the best."""
        if self.best is None:
            return box
        room = double_at_least(mpq(self._cutoff) - (self._step or ZERO) - mpq(safe.value))
        integral = self._relaxed.integral & (room >= 0)
        at_lower = integral & (safe.rises > room)
        at_upper = integral & (safe.falls > room)
        return Box(
            np.where(at_upper, box.upper, box.lower), np.where(at_lower, box.lower, box.upper)
        )

    def _learn(self, origin: _Origin | None, value: float) -> None:
        """Record how much the objective rose for each unit that the branch moved its column."""
        if origin and origin.distance > _SLACK:
            gain = max(value - origin.parent_value, 0.0)
            self._gains[origin.direction, origin.column] += gain / origin.distance
            self._counts[origin.direction, origin.column] += 1

    def _branching_column(self, fractional: np.ndarray, x: Floats) -> int:
        """The column with the largest product of its two children's estimated gains."""
        gains = self._gains[:, fractional]
        counts = self._counts[:, fractional]
        # A column that has not been branched on gets the average of all branches so far.
        average = (self._gains.sum() / max(self._counts.sum(), 1)) or 1.0
        down_cost, up_cost = np.where(counts > 0, gains / np.maximum(counts, 1), average)
        fraction = x[fractional] % 1
        least = _LEAST_GAIN_SHARE * average
        down_gain = np.maximum(down_cost * fraction, least)
        up_gain = np.maximum(up_cost * (1 - fraction), least)
        return int(fractional[np.argmax(down_gain * up_gain)])
