"""Seeded models that are hard on floating point, for checking the exact engine against z3."""

from math import inf
from random import Random

from gmpy2 import mpq

from tolbench_solvers import Indicator, Kind, Model, Row, Sos, Variable


def _number(rng, decades):
    size = mpq(rng.randint(1, 9999), 1000) * mpq(10) ** rng.randint(-decades, decades)
    return rng.choice([-1, 1]) * size


def _row(rng, point, decades):
    """A row that `point` satisfies with room, exactly or nearly, or misses by a hair."""
    columns = tuple(sorted(rng.sample(range(len(point)), rng.randint(1, min(5, len(point))))))
    coefficients = tuple(_number(rng, decades) for _ in columns)
    value = sum(a * point[j] for j, a in zip(columns, coefficients, strict=True))
    hair = (abs(value) or 1) / mpq(10) ** rng.randint(6, 18)
    room = rng.choice([0, 0, hair, -hair, abs(_number(rng, decades)), abs(value)])
    sides = [(-inf, value + room), (value - room, inf)] * 3 + [
        (value, value),
        (value - abs(room), value + hair),
    ]
    return Row("r", columns, coefficients, *rng.choice(sides))


def _continuous(rng, value, decades):
    lower = rng.choice([-inf, value, value - abs(_number(rng, decades)), min(value, mpq(0))])
    upper = rng.choice(
        [inf, value + abs(_number(rng, decades)), value + abs(_number(rng, decades))]
    )
    return Variable("x", lower, upper)


def ill_scaled_lp(seed):
    """Up to 12 columns and rows, with coefficients that span up to 18 orders of magnitude."""
    rng = Random(f"lp {seed}")
    decades = rng.choice([2, 4, 6, 9])
    point = [rng.choice([0, 1, 1]) * _number(rng, 3) for _ in range(rng.randint(2, 12))]
    rows = [_row(rng, point, decades) for _ in range(rng.randint(1, 12))]
    if rng.random() < 0.3:  # A nearly parallel row makes the basis nearly singular.
        first, *rest = rows[0].coefficients
        rows.append(
            rows[0]._replace(coefficients=(first * (1 + mpq(1, 10 ** rng.randint(7, 15))), *rest))
        )
    variables = tuple(_continuous(rng, value, decades) for value in point)
    costs = tuple(rng.choice([0, 1, 1]) * _number(rng, decades) for _ in point)
    return Model(variables, costs, tuple(rows), maximize=rng.random() < 0.5)


def small_mip(seed):
    """Up to 9 columns of every kind, with big Ms, indicators and SOS."""
    rng = Random(f"mip {seed}")
    decades, variables, point = rng.choice([0, 1, 3, 6]), [], []
    for kind in [Kind.BINARY, *rng.choices(list(Kind), [6, 5, 3, 1, 1], k=rng.randint(2, 8))]:
        whole = mpq(rng.randint(0, 1) if kind is Kind.BINARY else rng.randint(-3, 6))
        point.append(_number(rng, 1) if kind in (Kind.CONTINUOUS, Kind.SEMICONTINUOUS) else whole)
        lower, upper = point[-1] - mpq(rng.randint(0, 8), 2), point[-1] + mpq(rng.randint(0, 8), 2)
        if kind is Kind.CONTINUOUS:
            variables.append(_continuous(rng, point[-1], 1))
        else:
            variables.append(
                Variable("v", *((mpq(0), mpq(1)) if kind is Kind.BINARY else (lower, upper)), kind)
            )
    rows = [_row(rng, point, decades) for _ in range(rng.randint(1, 6))]
    if rng.random() < 0.5:
        big_m = -(mpq(10) ** rng.randint(3, 13))
        rows.append(Row("gate", (0, rng.randrange(1, len(point))), (big_m, mpq(1)), upper=mpq(0)))
    indicators = [
        Indicator(0, rng.randint(0, 1), _row(rng, point, decades))
        for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    members = tuple(rng.sample(range(len(point)), 3))
    sets = [Sos("s", rng.randint(1, 2), members, (mpq(1), mpq(2), mpq(3)))] * (rng.random() < 0.2)
    costs = tuple(rng.choice([0, 1, 1]) * _number(rng, decades) for _ in point)
    return Model(
        tuple(variables),
        costs,
        tuple(rows),
        tuple(indicators),
        tuple(sets),
        mpq(seed % 3),
        seed % 2 == 0,
    )
