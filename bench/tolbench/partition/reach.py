"""How far tolerance lets x go while the selectors round to one interval, from the rows alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import floor, inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ROUNDOFF, ZERO
from tolbench.exact.residuals import row_slack
from tolbench.partition.selectors import Encoded
from tolbench_solvers import Row, Tolerances

Terms = Mapping[int, mpq]


class Allowances(NamedTuple):
    on_x: Tolerances
    """For the rows that hold x."""
    on_selectors: Tolerances
    """For the selectors, and the rows among them."""
    on_indicators: float
    """What an active indicator row gets besides."""


class _Limit(NamedTuple):
    """`sign * v <= side + sum(terms)` for x or a whole number v, from a row divided by `scale`."""

    sign: int
    side: mpq
    terms: Terms
    scale: mpq
    switch: tuple[int, int] | None = None
    """For an indicator, the column of its binary and the value at which it applies."""
    last: int = 0
    """The last column in `terms`, which is where a whole number would be."""

    def applies(self, binaries: Sequence[int]) -> bool:
        if self.switch is None:
            return True
        column, active = self.switch
        return binaries[column - 1] == active


class Reach:
    def __init__(self, encoded: Encoded, allowances: Allowances) -> None:
        self._selectors = encoded.selectors
        self._allowances = allowances
        self._fraction = mpq(allowances.on_selectors.integrality)
        self._limits = [limit for row in encoded.rows for limit in _limits(row, None)]
        for column, active, row in encoded.indicators:
            self._limits += _limits(row, (column, active))
        others = [row for row in encoded.rows if 0 not in row.columns]
        binaries = encoded.selectors.binaries
        self._among_binaries = [row for row in others if max(row.columns) <= binaries]
        self._on_wholes: dict[int, list[_Limit]] = defaultdict(list)
        for row in others:
            if (column := max(row.columns)) > binaries:
                self._on_wholes[column] += _limits(row, None, column)

    def furthest(self, k: int, sign: int, size: mpq) -> mpq | float:
        """The most that `sign * x` can be while interval `k` is selected, if |x| is near `size`."""
        values = self._selectors.assignments[k]
        on = [j for j, value in enumerate(values, 1) if value]
        exact = [
            (self._without_tolerance(limit, on), place)
            for place, limit in enumerate(self._limits)
            if limit.sign == sign and limit.applies(values)
        ]
        best: mpq | float = inf
        # Tolerance only loosens a row, so most rows need not be worked out.
        for least, place in sorted(exact):
            if least >= best:
                break
            best = min(best, self._loosened(self._limits[place], k, size))
        return best

    def _without_tolerance(self, limit: _Limit, on: list[int]) -> mpq:
        most = sum([limit.terms.get(j, ZERO) for j in on], limit.side)
        if (last := limit.last) > self._selectors.binaries:
            caps = [self._without_tolerance(cap, on) for cap in self._caps(last, limit.terms[last])]
            most += abs(limit.terms[last]) * floor(min(caps))
        return most

    def _caps(self, column: int, direction: mpq) -> list[_Limit]:
        """The limits on a whole number in one direction, its own bound first."""
        sign = 1 if direction > 0 else -1
        variable = self._selectors.variables[column - 1]
        bound = mpq(variable.upper if sign > 0 else -variable.lower)
        rows = [limit for limit in self._on_wholes[column] if limit.sign == sign]
        return [_Limit(sign, bound, {}, ONE), *rows]

    def _loosened(self, limit: _Limit, k: int, size: mpq) -> mpq:
        """What `limit` allows while interval `k` is selected, with every tolerance used up."""
        tolerances = self._allowances.on_x
        values = self._selectors.assignments[k]
        # The size of each column bounds what rounding and dropping can shift.
        sizes = {}
        for j, c in limit.terms.items():
            rounded = values[j - 1] if j <= len(values) else self._whole(j, c, k)
            sizes[j] = self._fraction + rounded
        total = sum([abs(c * sizes[j]) for j, c in limit.terms.items()], size + abs(limit.side))
        slack = row_slack(limit.side * limit.scale, tolerances)
        slack += mpq(tolerances.drop) * sum(map(abs, sizes.values()), ZERO)
        if limit.switch:
            slack += mpq(self._allowances.on_indicators)
        noise = (len(limit.terms) + 3) * ROUNDOFF * total
        return limit.side + self._most(limit.terms, k) + slack / limit.scale + noise

    def _most(self, terms: Terms, k: int) -> mpq:
        """The most that `terms` can sum to. It is exact if at most one row ties the binaries."""
        binaries = self._selectors.binaries
        tolerances = self._allowances.on_selectors
        values = self._selectors.assignments[k]
        below = min(self._fraction, row_slack(ZERO, tolerances))
        above = min(self._fraction, row_slack(ONE, tolerances))
        near_zero = (-below, self._fraction)
        near_one = (1 - self._fraction, 1 + above)
        box = {j: near_one if value else near_zero for j, value in enumerate(values, 1)}
        rows = self._among_binaries or [Row("", (), ())]
        most = min(_most_under_one_row(terms, box, row, tolerances) for row in rows)
        wholes = [
            abs(c) * (self._whole(j, c, k) + self._fraction)
            for j, c in terms.items()
            if j > binaries
        ]
        return sum(wholes, most)

    def _whole(self, column: int, direction: mpq, k: int) -> mpq:
        """The furthest integer in `direction` that a whole number can round to."""
        tolerances = self._allowances.on_selectors
        furthest = min(
            cap.side
            + self._most(cap.terms, k)
            + row_slack(cap.side * cap.scale, tolerances) / cap.scale
            for cap in self._caps(column, direction)
        )
        return mpq(floor(furthest + self._fraction))


def _limits(row: Row[mpq], switch: tuple[int, int] | None, column: int = 0) -> list[_Limit]:
    """The limit that each finite side of `row` puts on `column`."""
    weights = dict(zip(row.columns, row.coefficients, strict=True))
    if not (own := weights.pop(column, None)):
        return []
    scale = abs(own)
    return [
        _Limit(
            sign=way if own > 0 else -way,
            side=way * mpq(side) / scale,
            terms={j: -way * c / scale for j, c in weights.items()},
            scale=scale,
            switch=switch,
            last=max(weights, default=0),
        )
        for way, side in ((-1, row.lower), (1, row.upper))
        if abs(side) != inf
    ]


def _most_under_one_row(
    terms: Terms, box: Mapping[int, tuple[mpq, mpq]], row: Row[mpq], tolerances: Tolerances
) -> mpq:
    """A continuous knapsack: start at the best corner, and give up least until the row holds."""
    point = {j: high if terms.get(j, ZERO) > 0 else low for j, (low, high) in box.items()}
    most = sum([terms.get(j, ZERO) * value for j, value in point.items()], ZERO)
    weights = dict(zip(row.columns, row.coefficients, strict=True))
    activity = sum([w * point[j] for j, w in weights.items()], ZERO)
    for sign, side in ((-1, row.lower), (1, row.upper)):
        if abs(side) == inf:
            continue
        slack = row_slack(mpq(side), tolerances) + 2 * (len(weights) + 1) * ROUNDOFF
        surplus = sign * (activity - mpq(side)) - slack
        if surplus <= 0:
            continue
        # Each column can take some of the surplus off the row, at a price in the sum for each unit.
        moves = []
        for j, weight in weights.items():
            low, high = box[j]
            other_end = high if sign * weight < 0 else low
            price = abs(terms.get(j, ZERO) / weight)
            room = sign * weight * (point[j] - other_end)
            moves.append((price, room))
        for price, room in sorted(moves):
            step = min(room, surplus)
            most -= price * step
            surplus -= step
    return most
