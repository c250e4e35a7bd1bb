"""Models to build in each library, and views of what tolbench reads back."""

from math import inf

import pytest

from modelling import MODELLERS
from tolbench.inputs.given import given_model
from tolbench_solvers import Kind, Model, Row, Variable

FLAG = Variable("on", 0.0, 1.0, Kind.BINARY)
# The stock is 0, so the bonus for holding some is out of reach, but only by 5e-8.
LEAKING = Model(
    (Variable("stock", 0.0, 100.0), Variable("spare", -9.0, 9.0), FLAG),
    (0.0, 0.0, 10.0),
    (
        Row("some_stock", (0, 1, 2), (1.0, 1.0, -5e-8), lower=0.0),
        Row("sold_out", (0, 1), (1.0, 1.0), upper=0.0),
    ),
    maximize=True,
)
AWKWARD = Model(
    (
        Variable("a", 0.1 + 0.2, inf),
        Variable("b", -inf, 1e7 + 1e-6),
        FLAG,
        Variable("n", -3.0, 7.0, Kind.INTEGER),
    ),
    (-1 / 3, 1.0, 2.0, 1e-7),
    (
        Row("gate", (1, 2), (1.0, -(1e7 + 1e-6)), upper=0.0),
        Row("tie", (0, 3), (0.7, -2 / 7), 1e-7, 1e-7),
        Row("floor", (0, 1), (1.0, 1.0), lower=-4.0),
    ),
    maximize=True,
)
each_library = pytest.mark.parametrize("library", MODELLERS, ids=lambda kind: kind.__name__.lower())


def by_name(model):
    doubles = model.as_doubles()
    names = [variable.name for variable in doubles.variables]
    rows = {
        row.name: ({names[j]: a for j, a in zip(*row[1:3], strict=True)}, row.lower, row.upper)
        for row in doubles.rows
    }
    return (
        set(doubles.variables),
        dict(zip(names, doubles.costs, strict=True)),
        rows,
        model.maximize,
    )


def features(model):
    read = given_model(model).model.as_doubles()
    names = [variable.name for variable in read.variables]
    return (
        [(names[i.switch], i.active, i.row.coefficients, i.row.upper) for i in read.indicators],
        [(s.order, [names[j] for j in s.columns]) for s in read.sos],
    )
