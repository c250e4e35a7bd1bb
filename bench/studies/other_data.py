"""Does a repair that claims to hold for any data keep the exact optimum when the data change?"""

from collections import Counter
from math import inf
from random import Random

from gmpy2 import mpq

from tolbench.exact.engine import find_point, solve_exactly
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Kind

SECONDS = 1.0


def perturbed(original, repaired, rng):
    """Both models, with the same bounds and right-hand sides changed by up to 30%.

    The side of a row with a binary holds its M, and is no datum.
    """

    def factor():
        return mpq(rng.randint(70, 130), 100)

    def times(limit, by):
        return limit if abs(limit) == inf else mpq(limit) * by

    binaries = {j for j, v in enumerate(original.variables) if v.kind is Kind.BINARY}
    by_row = {row.name: factor() for row in original.rows if binaries.isdisjoint(row.columns)}
    by_column = {j: factor() for j in range(len(original.variables)) if j not in binaries}

    def changed(part, by):
        return part._replace(lower=times(part.lower, by), upper=times(part.upper, by))

    return [
        model._replace(
            variables=tuple(changed(v, by_column.get(j, 1)) for j, v in enumerate(model.variables)),
            rows=tuple(changed(row, by_row.get(row.name, 1)) for row in model.rows),
        )
        for model in (original, repaired)
    ]


def under_other_data(original, repair, count, seed):
    """How often the optimum is the same, has changed, or could not be proven."""
    rng, outcomes = Random(seed), Counter()
    for _ in range(count):
        before, after = perturbed(original, repair.model, rng)
        best = solve_exactly(before, SECONDS)
        if not best.is_decided:
            outcomes["not proven"] += 1
            continue
        found = solve_exactly(after, SECONDS, _extended(after, best.point))
        objective = found.objective and found.objective / repair.objective_factor
        if objective == best.objective and found.is_decided:
            outcomes["same"] += 1
        else:
            outcomes["changed" if found.is_decided else "not proven"] += 1
    return outcomes


def _extended(repaired, point):
    """The original's optimum, with values for the integers that staging added."""
    if point is None:
        return None
    held = [v._replace(lower=x, upper=x) for v, x in zip(repaired.variables, point, strict=False)]
    variables = (*held, *repaired.variables[len(point) :])
    fixed = repaired._replace(variables=variables, costs=(ZERO,) * len(variables))
    return find_point(fixed, SECONDS).point
