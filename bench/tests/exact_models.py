"""Small models that the tests of the exact engine share."""

from itertools import product
from math import inf

from gmpy2 import mpq
from hypothesis import strategies as st

from random_models import ill_scaled_lp
from tolbench.exact.certificate import Lp
from tolbench.exact.lp import solve_lp
from tolbench_solvers import Indicator, Kind, Model, Row, Sos, Variable
from tolbench_solvers.formats import read_lp


def as_lp(model):
    return Lp(
        model.costs, *zip(*((v.lower, v.upper) for v in model.variables), strict=True), model.rows
    )


def certified(seed):
    lp = as_lp(ill_scaled_lp(seed))
    return lp, solve_lp(lp, inf)


# Minimise x + y with x + 2 y >= 2 and 3 x + y >= 3; the optimum is at (4/5, 3/5).
CORNER = as_lp(read_lp("Minimize\n x + y\nSubject To\n x + 2 y >= 2\n 3 x + y >= 3\nEnd"))
POINT, PRICES = [mpq(4, 5), mpq(3, 5)], [mpq(2, 5), mpq(1, 5)]

small = st.integers(-4, 4).map(mpq)


@st.composite
def integer_models(draw):
    kinds = draw(
        st.lists(st.sampled_from([Kind.INTEGER, Kind.SEMIINTEGER]), min_size=2, max_size=3)
    )
    variables = [Variable("y", mpq(0), mpq(1), Kind.BINARY)]
    variables += [Variable("v", mpq(draw(st.integers(-2, 2))), mpq(3), kind) for kind in kinds]
    columns = tuple(range(len(variables)))

    def row():
        return Row("r", columns, tuple(draw(small) for _ in columns), upper=draw(small) / 3)

    weights = tuple(map(mpq, draw(st.permutations(columns))))
    return Model(
        tuple(variables),
        tuple(draw(small) for _ in columns),
        (row(), row()),
        draw(st.sampled_from([(), (Indicator(0, draw(st.integers(0, 1)), row()),)])),
        draw(st.sampled_from([(), *((Sos("s", order, columns, weights),) for order in (1, 2))])),
        draw(small),
        draw(st.booleans()),
    )


def feasible_points(model):
    """By enumeration, with each construct written out afresh."""

    def holds(row, point):
        return sum(c * v for c, v in zip(row.coefficients, point, strict=True)) <= row.upper

    def adjacent(sos, point):
        places = [weight for weight, value in zip(sos.weights, point, strict=True) if value]
        return not places or max(places) - min(places) < sos.order

    def values_of(variable):
        values = set(range(int(variable.lower), int(variable.upper) + 1))
        if variable.kind is Kind.SEMIINTEGER:
            values.add(0)
        return values

    return [
        point
        for point in product(*map(values_of, model.variables))
        if all(holds(row, point) for row in model.rows)
        and all(point[j] != on or holds(row, point) for j, on, row in model.indicators)
        and all(adjacent(sos, point) for sos in model.sos)
    ]


def minimisation(objective, rows, tail=""):
    return read_lp(f"Minimize\n {objective}\nSubject To\n {rows}\n{tail}\nEnd")
