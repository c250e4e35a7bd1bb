"""Certificates for a linear program, and the checker that every exact LP answer must pass.

Nothing else in the engine needs to be trusted for an LP, so this file stays small and plain.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench_solvers import Row

Bound = mpq | float


class Lp(NamedTuple):
    """Minimise `costs · x` within the bounds and rows. A missing bound is a float infinity."""

    costs: Sequence[mpq]
    lower: Sequence[Bound]
    upper: Sequence[Bound]
    rows: Sequence[Row[mpq]]


class Optimal(NamedTuple):
    """A feasible point, and row multipliers whose bound equals its cost."""

    point: Sequence[mpq]
    multipliers: Sequence[mpq]


class Infeasible(NamedTuple):
    """Row multipliers that prove a positive bound on a zero objective."""

    multipliers: Sequence[mpq]


class Unbounded(NamedTuple):
    """A feasible point, and a direction that stays feasible while the cost falls."""

    point: Sequence[mpq]
    ray: Sequence[mpq]


Certificate = Optimal | Infeasible | Unbounded


def verify(lp: Lp, certificate: Certificate) -> bool:
    if isinstance(certificate, Infeasible):
        if any(low > high for low, high in zip(lp.lower, lp.upper, strict=True)):
            return True
        if any(row.lower > row.upper for row in lp.rows):
            return True
        bound = lower_bound(lp._replace(costs=[ZERO] * len(lp.costs)), certificate.multipliers)
        return bound is not None and bound > 0
    if not holds(lp, certificate.point):
        return False
    if isinstance(certificate, Optimal):
        return lower_bound(lp, certificate.multipliers) == dot(lp.costs, certificate.point)
    return holds(directions(lp), certificate.ray) and dot(lp.costs, certificate.ray) < 0


def holds(lp: Lp, point: Sequence[mpq]) -> bool:
    return (
        len(point) == len(lp.costs)
        and all(low <= x <= high for low, x, high in zip(lp.lower, point, lp.upper, strict=True))
        and all(row.lower <= activity(row, point) <= row.upper for row in lp.rows)
    )


def lower_bound(lp: Lp, multipliers: Sequence[mpq]) -> mpq | None:
    """What any multipliers prove of every feasible point's cost; None if they prove nothing."""
    if len(multipliers) != len(lp.rows):
        return None
    terms = [
        (y, row.lower if y > 0 else row.upper)
        for y, row in zip(multipliers, lp.rows, strict=True)
        if y
    ]
    columns = zip(reduced_costs(lp, multipliers), lp.lower, lp.upper, strict=True)
    terms += [(d, low if d > 0 else high) for d, low, high in columns if d]
    if any(abs(side) == inf for _, side in terms):
        return None
    return sum([weight * mpq(side) for weight, side in terms if side], ZERO)


def reduced_costs(lp: Lp, multipliers: Sequence[mpq]) -> list[mpq]:
    costs = list(lp.costs)
    for y, row in zip(multipliers, lp.rows, strict=True):
        if y:
            for j, a in zip(row.columns, row.coefficients, strict=True):
                costs[j] -= y * a
    return costs


def directions(lp: Lp) -> Lp:
    """The directions in which a feasible point can move for ever."""

    def side(bound: Bound) -> Bound:
        return bound if abs(bound) == inf else ZERO

    rows = [row._replace(lower=side(row.lower), upper=side(row.upper)) for row in lp.rows]
    return Lp(lp.costs, list(map(side, lp.lower)), list(map(side, lp.upper)), rows)


def activity(row: Row[mpq], point: Sequence[mpq]) -> mpq:
    total = ZERO
    for j, a in zip(row.columns, row.coefficients, strict=True):
        if x := point[j]:
            total += a * x
    return total


def dot(costs: Sequence[mpq], point: Sequence[mpq]) -> mpq:
    return sum([c * x for c, x in zip(costs, point, strict=True) if c and x], ZERO)
