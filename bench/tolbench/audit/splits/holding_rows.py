"""Follows the rows that can hold a split's expression, and adds up what they leak.

In `x + w = 0`, x is held from above by whatever holds w from below, and so on outward. The search
does not know the integers, so it takes every row that could be tight. Where those rows form a tree,
each variable is held by one of them, and the worst choice gives a bound. Where they form cycles,
they may all count, so their leaks are summed. That is only the worst found, since nearly parallel
rows can multiply a leak by more than any one path does.
"""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from tolbench.audit.splits.row_groups import Group, RowGroups
from tolbench.partition.drift import Drift, Leak


class Held(NamedTuple):
    drift: Drift
    is_bound: bool
    is_cut_short: bool


@dataclass(eq=False)
class _Step:
    """A group of rows that holds `column`, which is a term of the step `before`."""

    group: Group
    direction: int
    multiplier: float
    leak: Leak | None = None
    before: "_Step | None" = None
    column: int = -1
    total: float = 0.0
    worst_next: dict[int, "_Step"] = field(default_factory=dict)
    """For each of its other columns, the next step that leaks most."""


def drift_through_other_rows(groups: RowGroups, start: Group, direction: int, limit: int) -> Held:
    """How far `start` can move while other groups hold its variables. `limit` caps the work."""
    search = _Search(groups, start, direction)
    finished = search.run(limit)
    leaks = _largest_in_a_tree(search.steps) if search.is_tree else _every_leak(search.steps)
    return Held(Drift.of(leaks), finished and search.is_exact, not finished)


class _Search:
    """Breadth first, so that each row gets the multiplier of its shortest path."""

    def __init__(self, groups: RowGroups, start: Group, direction: int) -> None:
        self._groups = groups
        self.steps = [_Step(start, direction, 1.0)]
        self.is_tree = True
        self._may_be_dropped = False
        self._seen_groups = {(start, direction)}
        self._seen_columns: set[tuple[int, int]] = set()
        self._work = 0

    @property
    def is_exact(self) -> bool:
        """A solver that drops a tiny coefficient solves other rows than these."""
        return self.is_tree and not self._may_be_dropped

    def run(self, limit: int) -> bool:
        """Whether it reached every row within the limit."""
        waiting = deque(self.steps)
        while waiting:
            step = waiting.popleft()
            # Each term is noted first, since a next row may hold several of them at once.
            for column, direction, multiplier in self._new_columns(step):
                for group in self._groups.of_column[column]:
                    if self._work > limit:
                        return False
                    self._work += len(group.terms)
                    if group is step.group:
                        continue
                    if onward := self._step_to(group, column, direction, multiplier):
                        onward.before = step
                        self.steps.append(onward)
                        waiting.append(onward)
        return True

    def _new_columns(self, step: _Step) -> list[tuple[int, int, float]]:
        """The step's other columns, each with the direction in which it must be held."""
        # The first step is held by its terms. A later one holds one term by means of the others.
        way = step.direction if step.before is None else -step.direction
        columns = []
        for column, a in step.group.terms:
            if column == step.column:
                continue
            direction = way if a > 0 else -way
            self._may_be_dropped |= abs(a) <= self._groups.drop
            if self._is_known(column):
                self.is_tree = False
            if (column, direction) not in self._seen_columns:
                self._seen_columns.add((column, direction))
                columns.append((column, direction, step.multiplier * abs(a)))
        return columns

    def _is_known(self, column: int) -> bool:
        return (column, 1) in self._seen_columns or (column, -1) in self._seen_columns

    def _step_to(self, group: Group, column: int, held: int, multiplier: float) -> _Step | None:
        """None if the group cannot hold the column in the direction `held`, or is counted."""
        a = next(a for j, a in group.terms if j == column)
        direction = held if a > 0 else -held
        limiters = self._groups.limiters(group, direction)
        if not limiters or self._has_a_free_term(group, direction, column):
            return None
        if (group, -direction) in self._seen_groups:
            self.is_tree = False
        if (group, direction) in self._seen_groups:
            self.is_tree = False
            return None
        self._seen_groups.add((group, direction))
        multiplier /= abs(a)
        slack, own = limiters[0].leak
        return _Step(group, direction, multiplier, Leak(slack, multiplier * own), column=column)

    def _has_a_free_term(self, group: Group, direction: int, column: int) -> bool:
        """A row such as `cost = 5 x + 3 w` holds nothing, if no other row or bound holds cost."""
        for j, a in group.terms:
            if j == column or self._is_known(j):
                continue
            own, *others = self._groups.of_column[j]  # The first is the group of its bounds.
            against = -direction if a > 0 else direction
            if others == [group] and not self._groups.limiters(own, against):
                return True
        return False


def _largest_in_a_tree(steps: list[_Step]) -> list[Leak]:
    for step in reversed(steps):
        step.total = sum(onward.total for onward in step.worst_next.values())
        if step.leak and step.before:
            step.total += step.leak.amount
            rival = step.before.worst_next.get(step.column)
            if rival is None or step.total > rival.total:
                step.before.worst_next[step.column] = step
    leaks = []
    chosen = [steps[0]]
    while chosen:
        step = chosen.pop()
        chosen += step.worst_next.values()
        if step.leak:
            leaks.append(step.leak)
    return leaks


def _every_leak(steps: list[_Step]) -> list[Leak]:
    """A group counts once, since a proof has no use for both of its sides."""
    largest: dict[Group, Leak] = {}
    for step in steps:
        known = largest.get(step.group)
        if step.leak and (known is None or step.leak.amount > known.amount):
            largest[step.group] = step.leak
    return list(largest.values())
