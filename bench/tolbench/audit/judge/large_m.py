"""Finds a big M that explains why a solver missed a solution.

Take x <= 1e9 y, and a solution with x = 80 and y = 1. The LP needs only y = 8e-8, which the solver
takes for 0. It then finds y = 0 infeasible, and may discard the node without ever trying y = 1.
"""

from collections.abc import Iterator

from gmpy2 import mpq

from tolbench.audit.findings import LargeM
from tolbench.exact.points import Point, all_rows, common_step
from tolbench.exact.ranges import RowSide, row_sides
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Model, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS


def find_large_m(
    model: Model[mpq], tolerances: Tolerances, better: Point, own: Point | None
) -> LargeM | None:
    """The solver missed the point `better`, and returned `own` or no point at all."""
    integers = {j for j, v in enumerate(model.variables) if v.kind in INTEGRAL_KINDS}
    missed = integers if own is None else {j for j in integers if own[j] != better[j]}
    fraction = mpq(repr(tolerances.integrality))
    found = []
    for row in all_rows(model):
        for side in row_sides(row):
            for j, amount in _decided_amounts(model, side, missed, better):
                if amount <= fraction * abs(side.terms[j]):
                    name = model.variables[j].name
                    found.append(LargeM(row.name, name, float(abs(side.terms[j])), float(amount)))
    return max(found, key=lambda m: m.coefficient / m.amount, default=None)


def _decided_amounts(
    model: Model[mpq], side: RowSide, integers: set[int], better: Point
) -> Iterator[tuple[int, mpq]]:
    """For the row's largest integer, the least change of the other terms that its value decides."""
    column = max(integers.intersection(side.terms), key=lambda j: abs(side.terms[j]), default=None)
    if column is None:
        return
    others = {j: a for j, a in side.terms.items() if j != column}
    if step := common_step(model, others):
        yield column, step
    weight = side.terms[column]
    variable = model.variables[column]
    if variable.lower <= better[column] + (1 if weight > 0 else -1) <= variable.upper:
        activity = sum([a * better[j] for j, a in side.terms.items()], ZERO)
        if (needed := activity + abs(weight) - side.limit) > 0:
            yield column, needed
