"""The certified LP solver, its checker, the safe bounds and the search, without z3's help."""

from math import inf
from time import monotonic

import numpy as np
import pytest
from gmpy2 import mpq

from engine_agreement import outcome
from planning_models import FAMILIES, generate
from random_models import ill_scaled_lp, small_mip
from support import shared_model
from tolbench import read_model
from tolbench.exact import lp as lp_module
from tolbench.exact.certificate import Infeasible, Lp, Optimal, Unbounded, lower_bound, verify
from tolbench.exact.deadline import OutOfTime
from tolbench.exact.engine import complete_assignment, solve_exactly
from tolbench.exact.lp import solve_lp
from tolbench.exact.pivoting import pivot_to_the_end
from tolbench.exact.points import is_feasible
from tolbench.exact.relaxation import Relaxation
from tolbench.exact.safe_bounds import SafeBounds
from tolbench_solvers import Setting, adapter
from tolbench_solvers.formats import read_lp


def as_lp(model):
    return Lp(
        model.costs, *zip(*((v.lower, v.upper) for v in model.variables), strict=True), model.rows
    )


def certified(seed):
    lp = as_lp(ill_scaled_lp(seed))
    return lp, solve_lp(lp, inf)


@pytest.mark.parametrize(("make", "count"), [(ill_scaled_lp, 100), (small_mip, 60)])
def test_it_agrees_with_z3_and_decides_alone(make, count):
    outcomes = [outcome(make(seed)) for seed in range(count)]
    assert "DISAGREE" not in outcomes
    assert outcomes.count("left to z3") <= 1
    assert {"optimal", "infeasible", "unbounded"} <= set(outcomes)


def test_refinement_and_pivoting_each_reach_the_same_verified_answer(monkeypatch):
    monkeypatch.setattr(lp_module, "_MOST_ROWS_TO_PIVOT", -1)
    refined = 0
    for lp, certificate in map(certified, range(100, 200)):
        pivoted = pivot_to_the_end(lp, inf)
        assert verify(lp, pivoted)
        assert certificate is None or type(certificate) is type(pivoted)
        refined += certificate is not None
    assert refined >= 90


TINY = mpq(1, 10**40)
# Minimise x + y with x + 2 y >= 2 and 3 x + y >= 3; the optimum is at (4/5, 3/5).
CORNER = as_lp(read_lp("Minimize\n x + y\nSubject To\n x + 2 y >= 2\n 3 x + y >= 3\nEnd"))
POINT, PRICES = [mpq(4, 5), mpq(3, 5)], [mpq(2, 5), mpq(1, 5)]
CLOSED = CORNER._replace(upper=[mpq(1, 2), mpq(1)])
FALLING = CORNER._replace(costs=[mpq(-1), mpq(1)])


@pytest.mark.parametrize(
    ("lp", "certificate", "valid"),
    [
        (CORNER, Optimal(POINT, PRICES), True),
        (CORNER, Optimal([POINT[0] - TINY, POINT[1] + TINY], PRICES), False),
        (CORNER, Optimal([POINT[0] + TINY, POINT[1]], PRICES), False),
        (CORNER, Optimal(POINT, [PRICES[0] + TINY, PRICES[1]]), False),
        (CORNER, Optimal(POINT, [PRICES[0] - TINY, PRICES[1]]), False),
        (CORNER, Optimal(POINT, PRICES[:1]), False),
        (CORNER, Optimal(POINT[:1], PRICES), False),
        (CORNER, Infeasible(PRICES), False),
        (CORNER, Infeasible([mpq(0), mpq(0)]), False),
        (CLOSED, Infeasible([mpq(0), mpq(1)]), True),
        (CLOSED, Infeasible([mpq(0), mpq(-1)]), False),
        (CLOSED, Infeasible([mpq(1), mpq(1)]), False),
        (FALLING, Unbounded(POINT, [mpq(1), mpq(0)]), True),
        (FALLING, Unbounded(POINT, [mpq(1), -TINY]), False),
        (FALLING, Unbounded(POINT, [mpq(1), mpq(1)]), False),
        (FALLING, Unbounded([mpq(0), mpq(0)], [mpq(1), mpq(0)]), False),
    ],
)
def test_a_corrupted_certificate_is_rejected(lp, certificate, valid):
    assert verify(lp, certificate) == valid


def test_a_wrong_guess_never_becomes_an_answer(monkeypatch):
    monkeypatch.setattr(lp_module, "optimise", lambda *_: Optimal([mpq(2), mpq(0)], PRICES))
    assert solve_lp(CORNER, inf) is None


def test_bounds_in_doubles_never_pass_the_exact_ones():
    finite = 0
    for seed in range(300):
        model = ill_scaled_lp(seed)
        relaxed, (lp, certificate) = Relaxation(model), certified(seed)
        if not isinstance(certificate, Optimal):
            continue
        safe, sides = SafeBounds(relaxed.matrix), relaxed.sides(relaxed.root)
        box = safe.tightened(relaxed.root, sides, relaxed.integral)
        lower, upper = box.lower.tolist(), box.upper.tolist()
        assert all(map(lambda low, x, high: low <= x <= high, lower, certificate.point, upper))
        y = np.array(certificate.multipliers, float)
        value = safe.from_multipliers(y, relaxed.costs, box, sides).value
        exact = lower_bound(lp._replace(lower=lower, upper=upper), list(map(mpq, y)))
        assert value == -inf or value <= exact
        finite += value > -inf
    assert finite > 50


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


def test_it_stops_at_its_deadline():
    with pytest.raises(OutOfTime):
        solve_lp(CORNER, monotonic())
