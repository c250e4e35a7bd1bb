"""Takes the fixed columns and one-entry rows out of an LP, exactly, and maps answers back."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.certificate import Bound, Lp, reduced_costs
from tolbench.exact.rationals import ONE, ZERO, moved
from tolbench_solvers import Row

_MOST_PASSES = 4


class _Tightening(NamedTuple):
    """`row`, in which only `column` was not yet fixed, gave it a new lower or upper bound."""

    row: int
    column: int
    coefficient: mpq
    is_lower: bool


class Folded:
    """`lp` is what remains. If the folding alone shows infeasibility, `conflict` proves it."""

    def __init__(self, whole: Lp) -> None:
        self._whole = whole
        self._lower = list(whole.lower)
        self._upper = list(whole.upper)
        self._tightenings: list[_Tightening] = []
        self.conflict: list[mpq] | None = None
        rows = dict(enumerate(whole.rows))
        if any(low > high for low, high in zip(whole.lower, whole.upper, strict=True)):
            self.conflict = [ZERO] * len(rows)
        self._fixed = [low == high for low, high in zip(whole.lower, whole.upper, strict=True)]
        rows = self._fold_repeatedly(rows)
        self._rows = list(rows)
        used = {j for row in rows.values() for j in row.columns}
        self._columns = [j for j, fixed in enumerate(self._fixed) if not fixed or j in used]
        self.lp = self._remaining_lp(rows)

    def _fold_repeatedly(self, rows: dict[int, Row[mpq]]) -> dict[int, Row[mpq]]:
        """The rows that remain. A pass that fixes a column may let the next one fold more."""
        for _ in range(_MOST_PASSES):
            fixed_before = sum(self._fixed)
            rows = {i: kept for i, row in rows.items() if (kept := self._fold(i, row))}
            if sum(self._fixed) == fixed_before:
                break
        return rows

    def _remaining_lp(self, rows: dict[int, Row[mpq]]) -> Lp:
        place = {j: position for position, j in enumerate(self._columns)}
        return Lp(
            costs=[self._whole.costs[j] for j in self._columns],
            lower=[self._lower[j] for j in self._columns],
            upper=[self._upper[j] for j in self._columns],
            rows=[
                Row("", tuple([place[j] for j in columns]), coefficients, lower, upper)
                for _, columns, coefficients, lower, upper in rows.values()
            ],
        )

    def _fold(self, index: int, row: Row[mpq]) -> Row[mpq] | None:
        """`row` without its fixed columns; None once it has become a bound or a constant."""
        if self.conflict is not None:
            return None
        if any(map(self._fixed.__getitem__, row.columns)) or not all(row.coefficients):
            row = without_fixed_columns(row, self._fixed, self._lower)
        lower, upper = row.lower, row.upper
        if lower > upper:
            self._record_conflict(index, ZERO)
        elif len(row.columns) > 1:
            return row
        elif row.columns:
            self._tighten(index, row)
        elif not lower <= 0 <= upper:
            self._record_conflict(index, ONE if lower > 0 else -ONE)
        return None

    def _tighten(self, index: int, row: Row[mpq]) -> None:
        """Turn a row with one entry into bounds on its column."""
        j = row.columns[0]
        a = row.coefficients[0]
        low = _divided(row.lower, a)
        high = _divided(row.upper, a)
        if a < 0:
            low, high = high, low
        if low > self._upper[j]:
            self._record_conflict(index, 1 / a)
            return
        if high < self._lower[j]:
            self._record_conflict(index, -1 / a)
            return
        if low > self._lower[j]:
            self._lower[j] = low
            self._tightenings.append(_Tightening(index, j, a, is_lower=True))
        if high < self._upper[j]:
            self._upper[j] = high
            self._tightenings.append(_Tightening(index, j, a, is_lower=False))
        self._fixed[j] = self._lower[j] == self._upper[j]

    def _record_conflict(self, index: int, multiplier: mpq) -> None:
        self.conflict = self._with_folded_rows({index: multiplier}, with_costs=False)

    def point(self, values: Sequence[mpq], is_ray: bool = False) -> list[mpq]:
        """A point or ray of `lp`, as one of the whole LP. A ray leaves fixed columns alone."""
        point = [
            mpq(low) if fixed and not is_ray else ZERO
            for low, fixed in zip(self._lower, self._fixed, strict=True)
        ]
        for j, value in zip(self._columns, values, strict=True):
            point[j] = value
        return point

    def multipliers(self, values: Sequence[mpq], with_costs: bool) -> list[mpq]:
        """Multipliers of `lp`, as those of the whole LP. A proof of infeasibility has no costs."""
        return self._with_folded_rows(dict(zip(self._rows, values, strict=True)), with_costs)

    def _with_folded_rows(self, given: dict[int, mpq], with_costs: bool) -> list[mpq]:
        """The reduced cost of a column at a bound moves to the row that gave that bound."""
        whole = self._whole if with_costs else self._whole._replace(costs=[ZERO] * len(self._lower))
        multipliers = [given.get(i, ZERO) for i in range(len(whole.rows))]
        costs = reduced_costs(whole, multipliers)
        for index, column, coefficient, is_lower in reversed(self._tightenings):
            if costs[column] and (costs[column] > 0) == is_lower:
                y = costs[column] / coefficient
                row = whole.rows[index]
                multipliers[index] += y
                for j, a in zip(row.columns, row.coefficients, strict=True):
                    costs[j] -= y * a
        return multipliers


def _divided(side: Bound, a: mpq) -> Bound:
    if abs(side) != inf:
        return mpq(side) / a
    return inf if (side > 0) == (a > 0) else -inf


def without_fixed_columns(
    row: Row[mpq], is_fixed: Sequence[bool], values: Sequence[Bound]
) -> Row[mpq]:
    """Each fixed column's term, at its place in `values`, is moved into the sides."""
    terms = {}
    constant = ZERO
    for j, a in zip(row.columns, row.coefficients, strict=True):
        if is_fixed[j]:
            constant += a * mpq(values[j])
        elif a:
            terms[j] = a
    lower = moved(row.lower, -constant)
    upper = moved(row.upper, -constant)
    return Row("", tuple(terms), tuple(terms.values()), lower, upper)
