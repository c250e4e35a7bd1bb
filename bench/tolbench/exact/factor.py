"""Sparse Gaussian elimination in rationals."""

from collections import defaultdict
from collections.abc import Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.deadline import seconds_until
from tolbench.exact.rationals import ZERO


class _Step(NamedTuple):
    row: int
    column: int
    pivot: mpq
    rest: dict[int, mpq]
    """The pivot row's other entries."""
    eliminated: list[tuple[int, mpq]]
    """The rows from which it was subtracted, and how many times."""


class Factors:
    """Of a matrix given by its rows, which it consumes. What is singular gets the value 0."""

    def __init__(self, rows: dict[int, dict[int, mpq]], deadline: float) -> None:
        self._steps: list[_Step] = []
        self._rows = rows
        self._deadline = deadline
        self._columns: dict[int, set[int]] = defaultdict(set)
        for i, row in rows.items():
            for j in row:
                self._columns[j].add(i)
        # Singletons come first, and cause no fill; then the pivot that causes least (Markowitz).
        self._short_rows = [i for i, row in rows.items() if len(row) == 1]
        self._queue = [(len(members), j) for j, members in self._columns.items()]
        heapify(self._queue)
        while pivot := self._next_pivot():
            self._eliminate(*pivot)

    def _next_pivot(self) -> tuple[int, int] | None:
        rows = self._rows
        while self._short_rows:
            i = self._short_rows.pop()
            if len(rows.get(i, ())) == 1:
                return i, next(iter(rows[i]))
        while self._queue:
            count, j = heappop(self._queue)
            members = self._columns.get(j, ())
            # An entry of the queue is out of date if its column has changed since.
            if count and len(members) == count:
                if count > 1:
                    seconds_until(self._deadline)
                return min(members, key=lambda i: len(rows[i])), j
        return None

    def _eliminate(self, i: int, j: int) -> None:
        columns = self._columns
        rest = self._rows.pop(i)
        pivot = rest.pop(j)
        eliminated = []
        for other in columns.pop(j) - {i}:
            row = self._rows[other]
            times = row.pop(j) / pivot
            eliminated.append((other, times))
            for k, a in rest.items():
                if value := row.get(k, ZERO) - times * a:
                    row[k] = value
                    columns[k].add(other)
                else:
                    del row[k]
                    columns[k].remove(other)
            if len(row) == 1:
                self._short_rows.append(other)
        for k in rest:
            columns[k].remove(i)
            heappush(self._queue, (len(columns[k]), k))
        self._steps.append(_Step(i, j, pivot, rest, eliminated))

    def solve(self, sides: Mapping[int, mpq]) -> dict[int, mpq]:
        """x with A x = `sides`, by column."""
        sides = dict(sides)
        x: dict[int, mpq] = {}
        for i, _, _, _, eliminated in self._steps:
            if side := sides[i]:
                for other, times in eliminated:
                    sides[other] -= times * side
        for i, j, pivot, rest, _ in reversed(self._steps):
            side = sides[i]
            for k, a in rest.items():
                if value := x.get(k):
                    side -= a * value
            x[j] = side / pivot
        return x

    def solve_transposed(self, costs: Mapping[int, mpq]) -> dict[int, mpq]:
        """y with y A = `costs`, by row."""
        costs = dict(costs)
        y: dict[int, mpq] = {}
        for i, j, pivot, rest, _ in self._steps:
            y[i] = value = costs[j] / pivot
            if value:
                for k, a in rest.items():
                    costs[k] -= a * value
        for i, _, _, _, eliminated in reversed(self._steps):
            for other, times in eliminated:
                if known := y.get(other):
                    y[i] -= times * known
        return y
