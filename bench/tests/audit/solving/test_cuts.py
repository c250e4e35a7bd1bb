"""No cut may remove an assignment that could be better. Enumeration decides that."""

from itertools import product
from random import Random

import pytest
from gmpy2 import mpq

from tolbench.audit.solving.assignment import check_assignment
from tolbench.audit.solving.switches import switched
from tolbench.exact.engine import solve_exactly
from tolbench_solvers import Indicator, Kind, Model, Row, Sos, Variable
from tolbench_solvers.model import INTEGRAL_KINDS

TINY = mpq(1, 10**9)


def mixed_model(seed):
    """Two binaries, a general integer, and two continuous variables that may be semi or an SOS."""
    random = Random(seed)
    kind = random.choice([Kind.CONTINUOUS, Kind.CONTINUOUS, Kind.SEMICONTINUOUS])
    variables = (
        Variable("y", mpq(0), mpq(1), Kind.BINARY),
        Variable("z", mpq(0), mpq(1), Kind.BINARY),
        Variable("k", mpq(-1), mpq(2), Kind.INTEGER),
        Variable("u", mpq(random.randint(-1, 2)), mpq(4), kind),
        Variable("v", mpq(-3), mpq(3)),
    )

    def row():
        columns = tuple(sorted(random.sample(range(5), 3)))
        sizes = [random.choice([TINY, mpq(1), mpq(2), mpq(5)]) for _ in columns]
        coefficients = tuple(random.choice([-1, 1]) * size for size in sizes)
        return Row("r", columns, coefficients, upper=mpq(random.randint(-1, 3)))

    is_sos = kind is Kind.CONTINUOUS and random.random() < 0.3
    return Model(
        variables,
        tuple(mpq(random.randint(-3, 3)) for _ in variables),
        (row(), row(), row()),
        (Indicator(0, random.randint(0, 1), row()),) * random.randint(0, 1),
        (Sos("s", 1, (3, 4), (mpq(1), mpq(2))),) * is_sos,
        maximize=random.random() < 0.5,
    )


def assignments(model):
    def values(variable):
        if variable.kind not in INTEGRAL_KINDS:
            return [0]
        return range(int(variable.lower), int(variable.upper) + 1)

    for point in product(*map(values, model.variables)):
        # The last binaries of an SOS repeat its first two, so the rest need not be tried.
        if len(point) < 9 or point[5:7] == point[7:9]:
            yield tuple(map(mpq, point))


def keeps(cut, point):
    return any(move.direction * (point[move.column] - move.value) >= 0 for move in cut)


@pytest.mark.parametrize("seed", range(30))
def test_cuts_remove_their_own_assignment_and_none_that_is_better(seed):
    original = mixed_model(seed)
    model = switched(original).model
    sign = -1 if model.maximize else 1
    checked = {point: check_assignment(model, point, None, 30) for point in assignments(model)}
    costs = {
        point: sign * completion.objective
        for point, (completion, _) in checked.items()
        if completion.objective is not None
    }
    optimum = solve_exactly(original, 30).proven
    assert min(costs.values(), default=None) == (None if optimum is None else sign * optimum)
    for point, (_, cuts) in checked.items():
        assert any(not keeps(cut, point) for cut in cuts)
        better = [other for other in costs if point not in costs or costs[other] < costs[point]]
        assert all(keeps(cut, other) for cut in cuts for other in better)
