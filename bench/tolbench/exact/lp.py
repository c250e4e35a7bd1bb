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
"""The simplex method in rationals is the last resort, and is only for an LP this small."""


def solve_lp(lp: Lp, deadline: float) -> Certificate | None:
    """None if floating point finds no way and the LP is too large to pivot. Raises `OutOfTime`."""
    folded = Folded(lp)
    certificate: Certificate
    if folded.conflict is not None:
        certificate = Infeasible(folded.conflict)
    else:
        found = _solve_folded(folded.lp, deadline)
        if found is None:
            return None
        certificate = _unfolded(found, folded)
    return certificate if verify(lp, certificate) else None


def _solve_folded(lp: Lp, deadline: float) -> Certificate | None:
    found = None
    with suppress(OverflowError):
        found = _solve_by_refinement(lp, deadline)
    if found is None and len(lp.rows) <= _MOST_ROWS_TO_PIVOT:
        return pivot_to_the_end(lp, deadline)
    return found


def _unfolded(found: Certificate, folded: Folded) -> Certificate:
    """A certificate for the folded LP, as one for the whole LP."""
    if isinstance(found, Optimal):
        multipliers = folded.multipliers(found.multipliers, with_costs=True)
        return Optimal(folded.point(found.point), multipliers)
    if isinstance(found, Infeasible):
        return Infeasible(folded.multipliers(found.multipliers, with_costs=False))
    return Unbounded(folded.point(found.point), folded.point(found.ray, is_ray=True))


def _solve_by_refinement(lp: Lp, deadline: float) -> Certificate | None:
    """Look for an optimum, then for a proof of infeasibility, and then for a ray."""
    if optimal := optimise(lp, deadline):
        return optimal
    relaxed = elastic(lp)
    least_violation = optimise(relaxed, deadline)
    if least_violation is None:
        return None
    if dot(relaxed.costs, least_violation.point) > 0:
        return Infeasible(least_violation.multipliers)
    steepest = optimise(_unit_directions(lp), deadline)
    if steepest and dot(lp.costs, steepest.point) < 0:
        return Unbounded(least_violation.point[: len(lp.costs)], steepest.point)
    return None


def _unit_directions(lp: Lp) -> Lp:
    """The directions of `lp` with every entry in [-1, 1], so that a steepest one exists."""
    cone = directions(lp)
    lower = [max(low, -ONE) for low in cone.lower]
    upper = [min(high, ONE) for high in cone.upper]
    return cone._replace(lower=lower, upper=upper)


def elastic(lp: Lp) -> Lp:
    """The LP of the least total violation. If that is positive, its multipliers prove it."""
    rows = []
    width = len(lp.costs)
    for row in lp.rows:
        # Each finite side gets a slack column, scaled like the row's largest entry.
        size = max(map(abs, row.coefficients))
        slacks = []
        if abs(row.lower) != inf:
            slacks.append(size)
        if abs(row.upper) != inf:
            slacks.append(-size)
        columns = (*row.columns, *range(width, width + len(slacks)))
        width += len(slacks)
        rows.append(row._replace(columns=columns, coefficients=(*row.coefficients, *slacks)))
    slack_count = width - len(lp.costs)
    costs: list[mpq] = [ZERO] * len(lp.costs) + [ONE] * slack_count
    lower = list(lp.lower) + [ZERO] * slack_count
    upper = list(lp.upper) + [inf] * slack_count
    return Lp(costs, lower, upper, rows)
