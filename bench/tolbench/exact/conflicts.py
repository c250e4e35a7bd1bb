"""Many small proofs that an LP is infeasible, where `solve_lp` gives only one.

The LP of the least total violation finds the rows that conflict. Those that share no free column
are separate conflicts. Each is cut down to an irreducible one by the LP of the least largest
violation, whose vertices are such sets (Gleeson and Ryan, 1990).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from math import inf

from gmpy2 import mpq

from tolbench.exact.certificate import Lp, dot
from tolbench.exact.deadline import OutOfTime
from tolbench.exact.folding import without_fixed_columns
from tolbench.exact.lp import elastic
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.refinement import optimise
from tolbench_solvers import Row

Multipliers = dict[int, mpq]
"""By the place of the row. None of them is 0."""

_MOST_PASSES = 3
"""A conflict can hide behind another that shares a row with it, so the search is repeated."""


def find_conflicts(lp: Lp, deadline: float) -> list[Multipliers]:
    """Those found by the deadline. They are hints until a caller has added up their rows."""
    conflicts: list[Multipliers] = []
    with suppress(OutOfTime, OverflowError):
        for conflict in _Search(lp, deadline).conflicts():
            conflicts.append(conflict)
    return conflicts


class _Search:
    def __init__(self, lp: Lp, deadline: float) -> None:
        self._lp = lp
        self._deadline = deadline
        is_fixed = [low == high for low, high in zip(lp.lower, lp.upper, strict=True)]
        self._rows = {
            i: without_fixed_columns(row, is_fixed, lp.lower) for i, row in enumerate(lp.rows)
        }

    def conflicts(self) -> Iterator[Multipliers]:
        for i, row in list(self._rows.items()):
            if not row.columns:
                del self._rows[i]
                if not row.lower <= 0 <= row.upper:
                    yield {i: ONE if row.lower > 0 else -ONE}
        for _ in range(_MOST_PASSES):
            multipliers = self._least_total_violation()
            if not multipliers:
                return
            for group in self._connected(multipliers):
                yield from self._conflicts_among({i: multipliers[i] for i in group})

    def _conflicts_among(self, multipliers: Multipliers) -> Iterator[Multipliers]:
        if self._is_irreducible(multipliers):
            self._set_aside(multipliers)
            yield multipliers
            return
        while conflict := self._least_largest_violation(filter(self._rows.get, multipliers)):
            self._set_aside(conflict)
            yield conflict

    def _set_aside(self, conflict: Multipliers) -> None:
        """Drop one row, so that the next conflict is another.

        A short row with a fixed column is the likeliest to be in no other conflict.
        """

        def rank(i: int) -> tuple[bool, int]:
            free = len(self._rows[i].columns)
            return free == len(self._lp.rows[i].columns), free

        del self._rows[min(conflict, key=rank)]

    def _is_irreducible(self, multipliers: Multipliers) -> bool:
        """Each column that cancels is one equation, and one more row leaves them no freedom."""
        sums: dict[int, mpq] = defaultdict(mpq)
        for i, y in multipliers.items():
            for j, a in zip(self._rows[i].columns, self._rows[i].coefficients, strict=True):
                sums[j] += y * a
        return len(multipliers) == 1 + sum(not total for total in sums.values())

    def _connected(self, places: Iterable[int]) -> list[list[int]]:
        by_column = defaultdict(list)
        waiting = dict.fromkeys(places)
        for i in waiting:
            for j in self._rows[i].columns:
                by_column[j].append(i)
        groups = []
        while waiting:
            group = [waiting.popitem()[0]]
            for member in group:
                for j in self._rows[member].columns:
                    found = [i for i in by_column.pop(j, ()) if i in waiting]
                    group += found
                    for i in found:
                        del waiting[i]
            groups.append(group)
        return groups

    def _part(self, rows: Mapping[int, Row[mpq]]) -> Lp:
        """The LP of these rows, with only their own columns."""
        columns = sorted({j for row in rows.values() for j in row.columns})
        place = {j: position for position, j in enumerate(columns)}
        return Lp(
            costs=[ZERO] * len(columns),
            lower=[self._lp.lower[j] for j in columns],
            upper=[self._lp.upper[j] for j in columns],
            rows=[r._replace(columns=tuple([place[j] for j in r.columns])) for r in rows.values()],
        )

    def _least_total_violation(self) -> Multipliers:
        if not self._rows:
            return {}
        return self._multipliers(elastic(self._part(self._rows)), list(self._rows))

    def _least_largest_violation(self, places: Iterable[int]) -> Multipliers:
        own = {i: self._rows[i] for i in places}
        if not own:
            return {}
        part = self._part(own)
        violation = len(part.costs)
        rows, sources = [], []
        for i, (_, columns, coefficients, lower, upper) in zip(own, part.rows, strict=True):
            size = max(map(abs, coefficients))
            for slack, sides in ((size, (lower, inf)), (-size, (-inf, upper))):
                if sides != (-inf, inf):
                    rows.append(Row("", (*columns, violation), (*coefficients, slack), *sides))
                    sources.append(i)
        lp = Lp([*part.costs, ONE], [*part.lower, ZERO], [*part.upper, inf], rows)
        return self._multipliers(lp, sources)

    def _multipliers(self, relaxed: Lp, sources: list[int]) -> Multipliers:
        """Empty if nothing need be violated. `sources` has the place that each row came from."""
        optimal = optimise(relaxed, self._deadline)
        if optimal is None or not dot(relaxed.costs, optimal.point):
            return {}
        return {i: y for i, y in zip(sources, optimal.multipliers, strict=True) if y}
