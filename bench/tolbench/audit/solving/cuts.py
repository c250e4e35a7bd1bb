"""From a proof about one assignment of the integers to cuts that rule out its like.

Take `x >= 80` and `x <= 1e9 y + 1e9 z`, with y = z = 0. Together they give `1e9 y + 1e9 z >= 80`,
so y or z must rise. The cut is `y >= 1 or z >= 1`, and each of those two is a `Move`.

In general, add up the rows of a proof, and put each continuous variable at its best bound. What
remains is a bound on the cost that is linear in the integers. It stays too high until one of them
moves the right way, and a cut asks for just that (combinatorial Benders cuts: Codato and Fischetti,
2006).
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import ceil, floor, inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.points import Point
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Indicator, Row, Variable
from tolbench_solvers.model import INTEGRAL_KINDS

_MOST_CUTS_FROM_A_PROOF = 30


class Move(NamedTuple):
    """The integer in `column` is at least `value` if `direction` is 1, and at most if it is -1."""

    column: int
    direction: int
    value: int


Cut = frozenset[Move]
"""At least one of these must hold."""


class WeightedRow(NamedTuple):
    multiplier: mpq
    row: Row[mpq]
    indicator: Indicator[mpq] | None


class _Term(NamedTuple):
    """An integer's part in the bound, which falls by `rate` for each step in `direction`."""

    column: int
    direction: int
    rate: mpq
    value: int
    steps: int | float
    """How many steps its bound allows."""

    @property
    def loss(self) -> mpq | float:
        return inf if self.steps == inf else self.rate * int(self.steps)

    def move(self, steps: int = 1) -> Move:
        return Move(self.column, self.direction, self.value + self.direction * steps)


def cuts_from(
    proof: Sequence[WeightedRow],
    variables: Sequence[Variable[mpq]],
    point: Point,
    *,
    costs: Mapping[int, mpq] | None = None,
    best: mpq = ZERO,
) -> list[Cut]:
    """They rule out `point`'s integers. There are none if the rows do not prove what is claimed.

    Without `costs`, the claim is infeasibility. With them, it is that nothing costs below `best`.
    """
    reduced = defaultdict(mpq, costs or {})
    margin = -best
    switches = {}
    for y, row, indicator in proof:
        side = row.lower if y > 0 else row.upper
        if abs(side) == inf:
            return []
        margin += y * mpq(side)
        for j, a in zip(row.columns, row.coefficients, strict=True):
            reduced[j] -= y * a
        if indicator:
            switches[indicator.switch] = _turning_off(indicator)

    terms = []
    for j, d in reduced.items():
        if not d:
            continue
        _, lower, upper, kind = variables[j]
        end = lower if d > 0 else upper
        if kind in INTEGRAL_KINDS:
            margin += d * point[j]
            steps = inf if abs(end) == inf else int(abs(mpq(end) - point[j]))
            if j not in switches:
                terms.append(_Term(j, -1 if d > 0 else 1, abs(d), int(point[j]), steps))
        elif abs(end) == inf:
            return []
        else:
            margin += d * mpq(end)

    bound = _Bound(margin, may_tie=costs is not None)
    if not bound.survives(ZERO):
        return []
    return [frozenset([*switches.values(), *moves]) for moves in _covers(terms, variables, bound)]


def _turning_off(indicator: Indicator[mpq]) -> Move:
    if indicator.active:
        return Move(indicator.switch, direction=-1, value=0)
    return Move(indicator.switch, direction=1, value=1)


class _Bound(NamedTuple):
    margin: mpq
    """How far the bound can fall before the proof fails."""
    may_tie: bool
    """A plan that only equals the best may be cut off, but not one that is just feasible."""

    def survives(self, loss: mpq | float) -> bool:
        return loss <= self.margin if self.may_tie else loss < self.margin

    def first_failing_step(self, rate: mpq) -> int:
        steps = self.margin / rate
        return int(floor(steps) + 1 if self.may_tie else ceil(steps))

    def less(self, loss: mpq | float) -> "_Bound":
        return self._replace(margin=self.margin - mpq(loss))


def _covers(
    terms: list[_Term], variables: Sequence[Variable[mpq]], bound: _Bound
) -> Iterator[list[Move]]:
    """Sets of moves of which one is needed. The fewer they are, the stronger is the cut."""
    movable = sorted((term for term in terms if term.steps), key=lambda term: term.loss)
    small = [term for term in movable if bound.survives(term.loss)]
    large = movable[len(small) :]
    needed = [term.move() for term in large]

    # With gaps of ε on several binaries, any one of them keeps the conflict alive. Each gets its
    # own cut, also if it is off now, which saves the solver from trying them in turn.
    total = sum([mpq(term.loss) for term in small], ZERO)
    if not bound.survives(total):
        off = [term for term in terms if not term.steps and _is_binary(variables[term.column])]
        turned_on = [t._replace(value=t.value - t.direction, steps=1) for t in off]
        enough = [term for term in small if bound.survives(total - mpq(term.loss))]
        if enough:
            enough += [term for term in turned_on if bound.survives(total - term.rate)]
            for term in enough[:_MOST_CUTS_FROM_A_PROOF]:
                yield [*needed, term.move()]
            return

    for term in small:
        if bound.survives(term.loss):
            bound = bound.less(term.loss)
        else:
            needed.append(term.move())
    if large:
        # What is left of the margin makes one general integer move further than one step.
        needed[0] = large[0].move(bound.first_failing_step(large[0].rate))
    yield needed


def _is_binary(variable: Variable[mpq]) -> bool:
    return (variable.lower, variable.upper) == (0, 1)
