"""Finds an equation that is switched off with so small an M that it still limits the optimum."""

from collections import defaultdict

from gmpy2 import mpq

from tolbench.audit.findings import SmallM
from tolbench.audit.judge.objectives import is_better
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import fix_integers
from tolbench.exact.ranges import row_sides
from tolbench.exact.rationals import ZERO
from tolbench.exact.result import ExactResult
from tolbench_solvers import Kind, Model

_MOST_TRIED = 5


def find_small_ms(model: Model[mpq], reference: ExactResult, seconds: float) -> list[SmallM]:
    """Unlike a capacity, `-M <= expression <= M` over several variables is meant to be idle."""
    if (point := reference.point) is None or reference.objective is None:
        return []
    pairs = defaultdict(list)
    for row in model.rows:
        binaries = [j for j in row.columns if model.variables[j].kind is Kind.BINARY]
        if len(binaries) == 1 and len(row.columns) > 2 and row.lower != row.upper:
            for terms, limit, _ in row_sides(row):
                weight = terms.pop(binaries[0])
                if (weight > 0) != bool(point[binaries[0]]):
                    first = terms[min(terms)]
                    expression = frozenset((j, a / first) for j, a in terms.items())
                    shut = (limit - max(weight, ZERO)) / first
                    is_tight = (
                        sum([a * point[j] for j, a in terms.items()], weight * point[binaries[0]])
                        == limit
                    )
                    pairs[expression, binaries[0], shut, abs(weight / first)].append(
                        (row, first > 0, is_tight)
                    )
    found = []
    limiting = [
        (key, [row for row, _, _ in sides])
        for key, sides in pairs.items()
        if len({way for _, way, _ in sides}) == 2 and any(is_tight for *_, is_tight in sides)
    ]
    for (_, binary, _, m), rows in limiting[:_MOST_TRIED]:
        freed = model._replace(rows=tuple(row for row in model.rows if row not in rows))
        without = solve_exactly(fix_integers(freed, point), seconds / _MOST_TRIED)
        if without.objective is not None and is_better(model, without, reference):
            names = tuple(row.name for row in rows)
            found.append(SmallM(names, model.variables[binary].name, m, without.objective))
    return found
