"""How far tolerance can move an expression that rows hold in place, and which rows leak.

Take x = 1000 u and u <= 0. Adding the first row to 1000 times the second proves x <= 0. A solver
may miss each row by its slack, so x can reach the first slack plus 1000 times the second. That is
the whole calculation: the drift is the sum, over the rows of such a proof, of multiplier times
slack.

A probe has one assignment of its integers, and an LP gives its multipliers. For a user's model
they come from `audit/splits/holding_rows.py`, which must cover every assignment.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from heapq import nlargest
from math import inf
from typing import Any, NamedTuple

from gmpy2 import mpq

from tolbench.exact.certificate import Lp, Optimal
from tolbench.exact.pivoting import pivot_to_the_end
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import row_slack
from tolbench_solvers import Row, Tolerances, Variable
from tolbench_solvers.model import INTEGRAL_KINDS

_MOST_LEAKS = 5
_Terms = tuple[tuple[int, float], ...]


class Slack(NamedTuple):
    """By how much a solver may miss one side of a row, once its integers are rounded."""

    row: str
    amount: float
    side: float
    integer: str = ""
    """The integer with the largest coefficient, if fractions make up most of the amount."""
    coefficient: float = 0.0
    is_relative: bool = False
    """Whether the row's own tolerance makes up most of it, and grows with the side."""


class Leak(NamedTuple):
    """One row's part in a drift."""

    slack: Slack
    multiplier: float

    @property
    def amount(self) -> float:
        return self.multiplier * self.slack.amount


class Drift(NamedTuple):
    distance: float = 0.0
    leaks: tuple[Leak, ...] = ()
    """The largest few, in that order."""

    @classmethod
    def of(cls, leaks: Sequence[Leak]) -> "Drift":
        largest = nlargest(_MOST_LEAKS, leaks, key=lambda leak: leak.amount)
        return cls(sum(leak.amount for leak in leaks), tuple(largest))

    def times(self, factor: float) -> "Drift":
        leaks = [Leak(slack, multiplier * factor) for slack, multiplier in self.leaks]
        return Drift(self.distance * factor, tuple(leaks))


def slack_of(
    row: Row[Any], side: mpq | float, variables: Sequence[Variable[Any]], tolerances: Tolerances
) -> Slack:
    """The row's own tolerance, and what the fractions of its integers add to it."""
    own = float(row_slack(mpq(side), tolerances))
    integers = [
        (abs(float(a)), variables[j].name)
        for j, a in zip(row.columns, row.coefficients, strict=True)
        if variables[j].kind in INTEGRAL_KINDS
    ]
    fractions = tolerances.integrality * sum(size for size, _ in integers)
    if fractions <= own:
        return Slack(row.name, own + fractions, float(side), is_relative=tolerances.relative)
    coefficient, name = max(integers)
    return Slack(row.name, own + fractions, float(side), name, coefficient)


def drift_in_place(
    rows: Sequence[Row[float]],
    variables: Sequence[Variable[float]],
    tolerances: Tolerances,
    *,
    fixed: Iterable[int],
) -> Drift:
    """The drift of column 0, where every row is tight and the `fixed` columns keep their values."""
    fixed = set(fixed)
    sides = []
    moving_terms = []
    for row in rows:
        terms = [
            (j, a) for j, a in zip(row.columns, row.coefficients, strict=True) if j not in fixed
        ]
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if abs(side) != inf:
                sides.append((row, side))
                moving_terms.append(tuple((j, sign * a) for j, a in terms))
    drifts = []
    for direction in (1, -1):
        multipliers = _multipliers(tuple(moving_terms), len(variables), direction)
        leaks = [
            Leak(slack_of(row, side, variables, tolerances), multiplier)
            for (row, side), multiplier in zip(sides, multipliers, strict=True)
            if multiplier
        ]
        drifts.append(Drift.of(leaks))
    return max(drifts, key=lambda drift: drift.distance)


@lru_cache(maxsize=256)
def _multipliers(sides: tuple[_Terms, ...], columns: int, direction: int) -> list[float]:
    """Weights with which the sides, each `terms <= limit`, add up to a limit on column 0."""
    rows = [
        Row("", tuple(j for j, _ in terms), tuple(mpq(a) for _, a in terms), upper=ONE)
        for terms in sides
    ]
    costs = [mpq(-direction), *[ZERO] * (columns - 1)]
    proof = pivot_to_the_end(Lp(costs, [-inf] * columns, [inf] * columns, rows), deadline=inf)
    assert isinstance(proof, Optimal), "a probe's rows must hold x on both sides"
    return [abs(float(multiplier)) for multiplier in proof.multipliers]
