"""Exact optima and bounds, against z3, enumeration and known answers."""

from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

from engine_agreement import outcome
from exact_models import feasible_points, integer_models, minimisation
from planning_models import FAMILIES, generate
from random_models import ill_scaled_lp, small_mip
from support import shared_model
from tolbench import read_model
from tolbench.exact.engine import complete_assignment, solve_exactly
from tolbench.exact.points import is_feasible
from tolbench_solvers import Setting, adapter
from tolbench_solvers.formats import read_lp


@pytest.mark.parametrize(("make", "count"), [(ill_scaled_lp, 100), (small_mip, 60)])
def test_it_agrees_with_z3_and_decides_alone(make, count):
    outcomes = [outcome(make(seed)) for seed in range(count)]
    assert "DISAGREE" not in outcomes
    assert outcomes.count("left to z3") <= 1
    assert {"optimal", "infeasible", "unbounded"} <= set(outcomes)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_planning_model_gets_an_exact_plan_and_a_bound(family):
    model = read_lp(generate(family, 1000))
    with adapter("highs")(Setting(time_limit=60, native={"highs": {"mip_rel_gap": 0.2}})) as solver:
        answer = solver.solve(model.as_doubles())
    plan = complete_assignment(model, answer.values, 60)
    assert plan.status == "optimal"
    assert is_feasible(model, plan.point)
    assert plan.objective <= answer.objective * (1 + 1e-9)
    found = solve_exactly(model, 1, plan.point, use_z3=False)
    assert 0.5 * plan.objective < found.bound <= found.objective <= plan.objective


def test_the_bound_of_a_maximisation_lies_above_and_keeps_the_offset():
    weights = " + ".join(f"{2 * (1000 + i * i)} x{i}" for i in range(40))
    names = " ".join(f"x{i}" for i in range(40))
    text = f"Maximize\n z + 7\nSubject To\n z - {weights.replace('+', '-')} = 0\n"
    text += f" z <= 60001\nBinary\n {names}\nEnd"
    found = solve_exactly(read_lp(text), 0.5, use_z3=False)
    assert found.status != "optimal"
    assert 60007 < found.bound < 60008.001


def test_either_ors_are_settled_from_the_answer_unless_that_is_impossible():
    text = "Min\n s + 9 b\nst\n s + b >= 1\nBounds\n 3 <= s <= 8\n b <= {}\nSemis\n s\nEnd"
    assert complete_assignment(read_lp(text.format(5)), [1e-7, 1], 60).objective == 9
    assert complete_assignment(read_lp(text.format(0)), [1, 0], 60).objective == 3


@pytest.mark.parametrize(
    ("name", "status", "optimum"),
    [("scale/25fv47.mps", "optimal", 5501.8458883), ("scale/klein1.mps", "infeasible", None)],
)
def test_published_lps(name, status, optimum):
    found = solve_exactly(read_model(shared_model(name)), 120, use_z3=False)
    assert (found.status, found.objective and float(found.objective)) == (
        status,
        pytest.approx(optimum),
    )


@settings(max_examples=150)
@given(integer_models())
def test_the_optimum_matches_enumeration(model):
    points = feasible_points(model)
    found = solve_exactly(model, 60)
    values = [
        model.offset + sum(c * v for c, v in zip(model.costs, p, strict=True)) for p in points
    ]
    best = (max if model.maximize else min)(values, default=None)
    assert found[:2] == ("optimal" if points else "infeasible", best)
    assert not points or is_feasible(model, found.point)


@pytest.mark.parametrize(
    ("model", "status", "objective"),
    [
        (minimisation("x", "3 x >= 1"), "optimal", Fraction(1, 3)),
        (minimisation("- x", "x - y <= 1"), "unbounded", None),
        (minimisation("- n", "2 n - 3 m = 1", "General\n n m"), "unbounded", None),
        (minimisation("- x", "2 n - 2 m = 1", "General\n n m"), "infeasible", None),
        (minimisation("- x", "b = 0 -> x <= 1", "Binary\n b"), "unbounded", None),
        (minimisation("- x", "b = 0 -> x <= 1\n b = 1 -> x <= 2", "Binary\n b"), "optimal", -2),
        (
            minimisation("x", "x >= 0.3\n x - 0.1 y - 0.2 z <= 0\n y + z = 2\n y = 1"),
            "optimal",
            Fraction(3, 10),
        ),
        (minimisation("x", "x >= 1e-300\n x <= 0"), "infeasible", None),
        (minimisation("s", "s >= 1e-9", "Bounds\n 2 <= s <= inf\nSemis\n s"), "optimal", 2),
    ],
)
def test_known_answers(model, status, objective):
    assert solve_exactly(model, 60)[:2] == (status, objective)


def test_without_time_nothing_is_claimed():
    model = minimisation("x", "x >= 1")
    assert solve_exactly(model, 0).status == "unknown"
    assert solve_exactly(model, 0, (mpq(1),))[:2] == ("feasible", 1)
    assert solve_exactly(model, 0, (mpq(0),)).status == "unknown"


def test_an_integer_rounded_past_its_bound_is_an_impossible_plan():
    model = minimisation("- n", "n >= 0", "Bounds\n n <= 2.9999999\nGeneral\n n")
    assert complete_assignment(model, [3.0], 60).status == "infeasible"
