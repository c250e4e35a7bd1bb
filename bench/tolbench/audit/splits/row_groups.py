"""A model's rows, grouped by their continuous terms.

Once the integers are rounded, `x <= 1e6 y`, `x <= 5` and the bound of x all limit the same thing.
Only the tightest of them holds x, so they are alternatives, and their leaks do not add up.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.thresholds import NEVER_TIGHT
from tolbench.exact.points import all_rows
from tolbench.exact.rationals import ONE
from tolbench.partition.drift import Leak, Slack, slack_of
from tolbench_solvers import Kind, Model, Row, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

UP, DOWN = 1, -1
Terms = tuple[tuple[int, float], ...]
"""Columns with their coefficients, of which the first is 1."""


class Limiter(NamedTuple):
    """One side of a row, divided so that its continuous terms are those of its group."""

    leak: Leak
    binaries: frozenset[int]
    places: tuple[tuple[float, float], ...]
    """The ranges in which the side can lie, whatever the integers are."""


class _Member(NamedTuple):
    row: Row[mpq]
    first: float
    """The coefficient that the row is divided by."""
    guard: int | None = None
    """The column of its binary, if it is an indicator."""


@dataclass(eq=False)
class Group:
    terms: Terms
    members: list[_Member] = field(default_factory=list)


class RowGroups:
    """The `moving` integers count as continuous. The others keep their rounded values."""

    def __init__(
        self, model: Model[mpq], stated: Sequence[Tolerances], moving: Collection[int] = ()
    ) -> None:
        self._model = model
        self._stated = stated
        self._is_fixed = [
            variable.kind in INTEGRAL_KINDS and j not in moving
            for j, variable in enumerate(model.variables)
        ]
        self._in_an_sos = {j for sos in model.sos for j in sos.columns}
        self._lower, self._upper = _implied_bounds(model)
        self._groups: dict[Terms, Group] = {}
        self._limiters: dict[tuple[Group, int], list[Limiter]] = {}
        self.of_column: dict[int, list[Group]] = defaultdict(list)
        self.drop = max(tolerances.drop for tolerances in stated)

        for j, (name, lower, upper, _) in enumerate(model.variables):
            self._add(Row(f"the bound of {name}", (j,), (ONE,), lower, upper), None)
        for row in model.rows:
            self._add(row, None)
        for indicator in model.indicators:
            self._add(indicator.row, indicator.switch)

    def _add(self, row: Row[mpq], guard: int | None) -> None:
        if found := self.find(zip(row.columns, row.coefficients, strict=True)):
            group, first = found
            group.members.append(_Member(row, first, guard))

    def find(self, pairs: Iterator[tuple[int, mpq]]) -> tuple[Group, float] | None:
        """The group of these terms, and the factor by which they differ from the group's."""
        continuous = sorted([(j, a) for j, a in pairs if a and not self._is_fixed[j]])
        if not continuous:
            return None
        first = continuous[0][1]
        terms = tuple([(j, float(a / first)) for j, a in continuous])
        if terms not in self._groups:
            self._groups[terms] = Group(terms)
            for j, _ in terms:
                self.of_column[j].append(self._groups[terms])
        return self._groups[terms], float(first)

    def limiters(self, group: Group, direction: int) -> list[Limiter]:
        """What can stop the group's terms in this direction, from the largest leak down."""
        if (group, direction) not in self._limiters:
            found = [*self._sides(group, direction), *self._either_ors(group)]
            found.sort(key=lambda limiter: -limiter.leak.amount)
            self._limiters[group, direction] = found
        return self._limiters[group, direction]

    def _sides(self, group: Group, direction: int) -> Iterator[Limiter]:
        variables = self._model.variables
        furthest = sum(
            max(direction * a * self._lower[j], direction * a * self._upper[j])
            for j, a in group.terms
        )
        for row, first, guard in group.members:
            side = row.upper if direction * first > 0 else row.lower
            if abs(side) == inf:
                continue
            pairs = zip(row.columns, row.coefficients, strict=True)
            integers = {j: float(a) / first for j, a in pairs if self._is_fixed[j]}
            limit = float(side) / first
            room = direction * limit - furthest
            if not integers and room > NEVER_TIGHT * max(1.0, abs(limit)):
                continue
            slacks = [self._slack(row, side, tolerances, guard) for tolerances in self._stated]
            binaries = {j for j in integers if variables[j].kind is Kind.BINARY}
            yield Limiter(
                leak=Leak(max(slacks, key=lambda slack: slack.amount), 1 / abs(first)),
                binaries=frozenset(binaries if guard is None else {*binaries, guard}),
                places=self._places(limit, integers),
            )

    def _slack(
        self, row: Row[mpq], side: mpq | float, tolerances: Tolerances, guard: int | None
    ) -> Slack:
        slack = slack_of(row, side, self._model.variables, tolerances)
        if guard is None:
            return slack
        return slack._replace(amount=slack.amount + tolerances.integrality)

    def _places(self, limit: float, integers: dict[int, float]) -> tuple[tuple[float, float], ...]:
        variables = self._model.variables
        if len(integers) == 1:
            ((j, a),) = integers.items()
            if variables[j].kind is Kind.BINARY:
                return (limit, limit), (limit - a, limit - a)
        low = high = limit
        for j, a in integers.items():
            if a:
                ends = (a * self._lower[j], a * self._upper[j])
                low -= max(ends)
                high -= min(ends)
        return ((low, high),)

    def _either_ors(self, group: Group) -> Iterator[Limiter]:
        """A semi variable or a member of an SOS may be held at 0, and an integer at any value."""
        if len(group.terms) > 1:
            return
        ((j, _),) = group.terms
        name, lower, upper, kind = self._model.variables[j]
        fraction = max(tolerances.integrality for tolerances in self._stated)
        amount = fraction + max(tolerances.row for tolerances in self._stated)
        if kind in SEMI_KINDS:
            # A solver switches it with a binary, for which its bound is the M.
            m = max((abs(float(end)) for end in (lower, upper) if abs(end) != inf), default=0.0)
            slack = Slack(f"the bound of {name}", amount + fraction * m, 0.0, name, m)
            yield Limiter(Leak(slack, 1.0), frozenset(), ((0.0, 0.0), (-m, m)))
        if j in self._in_an_sos:
            slack = Slack(f"the SOS of {name}", amount, 0.0)
            yield Limiter(Leak(slack, 1.0), frozenset(), ((0.0, 0.0),))
        if kind in INTEGRAL_KINDS:
            slack = Slack(f"the integrality of {name}", fraction, 0.0)
            yield Limiter(Leak(slack, 1.0), frozenset(), ((-inf, inf),))


def _implied_bounds(model: Model[mpq]) -> tuple[list[float], list[float]]:
    """The declared ones, if the rows contradict each other."""
    # They load numpy, which a sweep of splits does not need.
    import numpy as np

    from tolbench.exact.relaxation import Relaxation
    from tolbench.exact.safe_bounds import SafeBounds

    relaxed = Relaxation(model)
    box = relaxed.root
    if all_rows(model):
        unrounded = np.zeros_like(relaxed.integral)
        implied = SafeBounds(relaxed.matrix).tightened(box, relaxed.sides(box), unrounded)
        if (implied.lower <= implied.upper).all():
            box = implied
    return box.lower.tolist(), box.upper.tolist()
