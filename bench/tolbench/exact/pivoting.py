"""The simplex method in rationals, for a small LP on which floating point finds no way.

Variables are the columns, and then the rows' activities. Bland's rule makes it finite.
"""

from math import inf

from gmpy2 import mpq

from tolbench.exact.certificate import (
    Bound,
    Certificate,
    Infeasible,
    Lp,
    Optimal,
    Unbounded,
    activity,
)
from tolbench.exact.deadline import seconds_until
from tolbench.exact.rationals import ONE, ZERO

_COST = -1
"""The key of the objective among the tableau's rows."""


def pivot_to_the_end(lp: Lp, deadline: float) -> Certificate:
    """Raises `OutOfTime`."""
    tableau = _Tableau(lp, deadline)
    return tableau.make_feasible() or tableau.minimise()


class _Tableau:
    def __init__(self, lp: Lp, deadline: float) -> None:
        self._width = len(lp.costs)
        self._deadline = deadline
        self._lower = [*lp.lower, *(row.lower for row in lp.rows)]
        self._upper = [*lp.upper, *(row.upper for row in lp.rows)]
        point = [
            mpq(max(low, min(high, ZERO))) for low, high in zip(lp.lower, lp.upper, strict=True)
        ]
        self._values = point + [activity(row, point) for row in lp.rows]
        # These rows give each basic variable, and the cost, in terms of the nonbasic ones.
        self._rows = {
            i: dict(zip(row.columns, row.coefficients, strict=True))
            for i, row in enumerate(lp.rows, self._width)
        }
        self._rows[_COST] = {j: cost for j, cost in enumerate(lp.costs) if cost}

    def make_feasible(self) -> Infeasible | None:
        while outside := [i for i in self._rows if i != _COST and not self._is_within(i)]:
            i = min(outside)
            sign = 1 if self._values[i] < self._lower[i] else -1
            row = self._rows[i]
            if (j := self._first_movable(row, sign)) is None:
                weights = {i: ONE} | {k: -a for k, a in row.items()}
                return Infeasible([sign * y for y in self._on_rows(weights)])
            violated_bound = mpq(self._limit(i, -sign))
            self._move(j, (violated_bound - self._values[i]) / row[j])
            self._pivot(i, j)
        return None

    def minimise(self) -> Optimal | Unbounded:
        while (j := self._first_movable(self._rows[_COST], -1)) is not None:
            direction = -ONE if self._rows[_COST][j] > 0 else ONE
            rates = self._rates(j, direction)
            blocking = self._ratio_test(rates)
            if blocking is None:
                ray = [rates.get(k, ZERO) for k in range(self._width)]
                return Unbounded(self._values[: self._width], ray)
            step, i = blocking
            self._move(j, direction * step)
            if i != j:
                self._pivot(i, j)
        return Optimal(self._values[: self._width], self._on_rows(self._rows[_COST]))

    def _rates(self, j: int, direction: mpq) -> dict[int, mpq]:
        """How fast each variable changes as the nonbasic `j` moves in `direction`."""
        rates = {i: direction * row[j] for i, row in self._rows.items() if i != _COST and j in row}
        rates[j] = direction
        return rates

    def _ratio_test(self, rates: dict[int, mpq]) -> tuple[mpq, int] | None:
        """The longest step, and the first variable that it takes to a bound; None if none does."""
        stops = []
        for i, rate in rates.items():
            limit = self._limit(i, rate)
            if abs(limit) != inf:
                stops.append(((mpq(limit) - self._values[i]) / rate, i))
        return min(stops, default=None)

    def _is_within(self, i: int) -> bool:
        return self._lower[i] <= self._values[i] <= self._upper[i]

    def _limit(self, i: int, direction: mpq | int) -> Bound:
        return self._upper[i] if direction > 0 else self._lower[i]

    def _first_movable(self, row: dict[int, mpq], sign: int) -> int | None:
        """The first variable that has room to move `row` in the direction of `sign`."""
        seconds_until(self._deadline)
        movable = (j for j, a in row.items() if self._values[j] != self._limit(j, sign * a))
        return min(movable, default=None)

    def _on_rows(self, weights: dict[int, mpq]) -> list[mpq]:
        return [weights.get(i, ZERO) for i in range(self._width, len(self._values))]

    def _move(self, j: int, step: mpq) -> None:
        self._values[j] += step
        for i, row in self._rows.items():
            if i != _COST and j in row:
                self._values[i] += row[j] * step

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self._rows.pop(leaving)
        pivot = row.pop(entering)
        solved = {k: -a / pivot for k, a in row.items()} | {leaving: 1 / pivot}
        for other in self._rows.values():
            if times := other.pop(entering, None):
                for k, a in solved.items():
                    if value := other.get(k, ZERO) + times * a:
                        other[k] = value
                    else:
                        del other[k]
        self._rows[entering] = solved
