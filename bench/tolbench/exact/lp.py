"""Solves an LP exactly. An answer comes with a certificate that the checker has verified."""

from contextlib import suppress
from math import inf

from gmpy2 import mpq

from tolbench.exact.certificate import (
    Certificate,
    Infeasible,
    Lp,
    Optimal,
    Unbounded,
    directions,
    dot,
    verify,
)
from tolbench.exact.folding import Folded
from tolbench.exact.pivoting import pivot_to_the_end
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.refinement import optimise

_MOST_ROWS_TO_PIVOT = 100


def solve_lp(lp: Lp, deadline: float) -> Certificate | None:
    """None if floating point finds no way and the LP is too large to pivot. Raises `OutOfTime`."""
    folded = Folded(lp)
    certificate: Certificate | None = None
    if folded.conflict is not None:
        certificate = Infeasible(folded.conflict)
    else:
        found = None
        with suppress(OverflowError):
            found = _decide(folded.lp, deadline)
        if found is None and len(folded.lp.rows) <= _MOST_ROWS_TO_PIVOT:
            found = pivot_to_the_end(folded.lp, deadline)
        if isinstance(found, Optimal):
            multipliers = folded.multipliers(found.multipliers, with_costs=True)
            certificate = Optimal(folded.point(found.point), multipliers)
        elif isinstance(found, Infeasible):
            certificate = Infeasible(folded.multipliers(found.multipliers, with_costs=False))
        elif found:
            certificate = Unbounded(folded.point(found.point), folded.point(found.ray, is_ray=True))
    return certificate if certificate and verify(lp, certificate) else None


def _decide(lp: Lp, deadline: float) -> Certificate | None:
    if optimal := optimise(lp, deadline):
        return optimal
    elastic, width = _elastic(lp), len(lp.costs)
    if (least := optimise(elastic, deadline)) is None:
        return None
    if dot(elastic.costs, least.point) > 0:
        return Infeasible(least.multipliers)
    cone = directions(lp)
    box = cone._replace(
        lower=[max(low, -ONE) for low in cone.lower], upper=[min(high, ONE) for high in cone.upper]
    )
    if (steepest := optimise(box, deadline)) and dot(lp.costs, steepest.point) < 0:
        return Unbounded(least.point[:width], steepest.point)
    return None


def _elastic(lp: Lp) -> Lp:
    """The LP of the least total violation. If that is positive, its multipliers prove it."""
    rows, width = [], len(lp.costs)
    for row in lp.rows:
        size = max(map(abs, row.coefficients))
        slacks = [a for a, side in ((size, row.lower), (-size, row.upper)) if abs(side) != inf]
        columns = (*row.columns, *range(width, width := width + len(slacks)))
        rows.append(row._replace(columns=columns, coefficients=(*row.coefficients, *slacks)))
    added = width - len(lp.costs)
    costs: list[mpq] = [ZERO] * len(lp.costs) + [ONE] * added
    return Lp(costs, [*lp.lower, *[ZERO] * added], [*lp.upper, *[inf] * added], rows)
