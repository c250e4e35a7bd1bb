from fractions import Fraction
from itertools import product

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from tolbench.audit.splits.choices import ranges_by_cases
from tolbench.exact.engine import complete_assignment, solve_exactly
from tolbench.exact.points import is_feasible
from tolbench.exact.ranges import implied_ranges
from tolbench_solvers import Indicator, Kind, Model, Row, Sos, Variable
from tolbench_solvers.formats import read_lp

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

    choices = [
        {*range(int(v.lower), int(v.upper) + 1), *[0] * (v.kind is Kind.SEMIINTEGER)}
        for v in model.variables
    ]
    return [
        point
        for point in product(*choices)
        if all(holds(row, point) for row in model.rows)
        and all(point[j] != on or holds(row, point) for j, on, row in model.indicators)
        and all(adjacent(sos, point) for sos in model.sos)
    ]


@settings(max_examples=150)
@given(integer_models())
def test_the_optimum_matches_enumeration(model):
    points, found = feasible_points(model), solve_exactly(model, 60)
    values = [
        model.offset + sum(c * v for c, v in zip(model.costs, p, strict=True)) for p in points
    ]
    best = (max if model.maximize else min)(values, default=None)
    assert found[:2] == ("optimal" if points else "infeasible", best)
    assert not points or is_feasible(model, found.point)


@given(integer_models())
def test_implied_ranges_hold_every_feasible_point(model):
    implied = implied_ranges(model)
    for ranges in (implied, ranges_by_cases(model, implied)):
        for point in feasible_points(model):
            assert all(low <= v <= high for v, (low, high) in zip(point, ranges, strict=True))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("z - x - 1e9 a <= 0\n z - y + 1e9 a <= 1e9", (None, 8)),
        ("z - x + 1e9 a <= 1e9\n z - 2 y + 1e9 b <= 1e9\n a + b = 1", (None, 16)),
        ("z - x + 1e9 a <= 1e9\n z - 2 y + 1e9 b <= 1e9\n a + b <= 1", (None, 10**9 + 7)),
        ("z + x + 1e9 a >= 0\n z + y - 1e9 a >= -1e9", (-8, None)),
    ],
)
def test_a_bound_that_holds_in_every_branch_is_found(rows, expected):
    model = lp("z", rows, "Bounds\n z free\n x <= 7\n y <= 8\nBinary\n a b")
    assert ranges_by_cases(model, implied_ranges(model))[0] == expected


def lp(objective, rows, tail=""):
    return read_lp(f"Minimize\n {objective}\nSubject To\n {rows}\n{tail}\nEnd")


@pytest.mark.parametrize(
    ("model", "status", "objective"),
    [
        (lp("x", "3 x >= 1"), "optimal", Fraction(1, 3)),
        (lp("- x", "x - y <= 1"), "unbounded", None),
        (lp("- n", "2 n - 3 m = 1", "General\n n m"), "unbounded", None),
        (lp("- x", "2 n - 2 m = 1", "General\n n m"), "infeasible", None),
        (lp("- x", "b = 0 -> x <= 1", "Binary\n b"), "unbounded", None),
        (lp("- x", "b = 0 -> x <= 1\n b = 1 -> x <= 2", "Binary\n b"), "optimal", -2),
        (
            lp("x", "x >= 0.3\n x - 0.1 y - 0.2 z <= 0\n y + z = 2\n y = 1"),
            "optimal",
            Fraction(3, 10),
        ),
        (lp("x", "x >= 1e-300\n x <= 0"), "infeasible", None),
        (lp("s", "s >= 1e-9", "Bounds\n 2 <= s <= inf\nSemis\n s"), "optimal", 2),
    ],
)
def test_known_answers(model, status, objective):
    assert solve_exactly(model, 60)[:2] == (status, objective)


def test_without_time_nothing_is_claimed():
    model = lp("x", "x >= 1")
    assert solve_exactly(model, 0).status == "unknown"
    assert solve_exactly(model, 0, (mpq(1),))[:2] == ("feasible", 1)
    assert solve_exactly(model, 0, (mpq(0),)).status == "unknown"


def test_an_integer_rounded_past_its_bound_is_an_impossible_plan():
    model = lp("- n", "n >= 0", "Bounds\n n <= 2.9999999\nGeneral\n n")
    assert complete_assignment(model, [3.0], 60).status == "infeasible"
