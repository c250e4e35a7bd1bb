import subprocess
import sys
from fractions import Fraction
from math import inf, nan

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle
from drawing import cases, decades
from support import SOLVERS
from tolbench.exact.residuals import NO_TOLERANCE, as_loaded, residuals, residuals_of_doubles
from tolbench.partition.case import Case, build
from tolbench.partition.judge import judge
from tolbench.partition.split import Split
from tolbench_solvers import Result, Status, Tolerances, Unsupported, adapter

RULES = Tolerances(1e-6, 1e-5, drop=1e-9)
WIDE = Split(-1000.0, (0.0,), 1000.0)


def case_model(eps, probe="pinned", domain=WIDE):
    at = domain.breakpoints[0]
    return build(Case("gap", "hull", probe, domain, at, eps, None, "at", at, 2))


def judgement(question, values, objective=-1.0, *, tolerances=RULES, dropped=0):
    found = judge(question, Result(Status.OPTIMAL, values, objective, dropped=dropped), tolerances)
    return found.verdict, found.cause


def answer(question, consequence):
    """x at the target, with the binaries set to `consequence`."""
    values = [question.case.target, *map(float, question.core.selectors.assignments[consequence])]
    return Result(
        Status.OPTIMAL, values + [0.0] * (len(question.model.variables) - len(values)), 0.0
    )


def test_the_judge_imports_no_solver():
    code = "import sys, tolbench.partition.judge; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"gurobipy", "highspy", "pyscipopt"}.isdisjoint(imported)


@given(cases(), st.integers(0, 6))
def test_the_verdict_follows_the_exact_table(case, consequence):
    question = build(case)
    allowed = oracle.expected(case)
    consequence %= len(case.split.pieces)
    found = judge(question, answer(question, consequence), RULES)
    intended = oracle.intended(case.split, case.target)
    if consequence not in allowed:
        verdict = "misclassified" if allowed else "false_feasible"
    else:
        verdict = "correct" if len(allowed) == 1 or consequence == intended else "ambiguous"
    assert (found.verdict, question.intended, question.expected) == (verdict, intended, allowed)
    assert found.chosen == (consequence,)
    assert bool(found.cause) == (consequence not in allowed)


@given(cases())
def test_infeasible_is_right_only_in_a_strip(case):
    verdict = judge(build(case), Result(Status.INFEASIBLE), RULES).verdict
    assert verdict == ("false_infeasible" if oracle.expected(case) else "correct")


@given(cases(), st.sampled_from([Status.ERROR, Status.TIMEOUT, Status.UNBOUNDED]))
def test_no_answer_is_never_correct(case, status):
    question = build(case)
    result = answer(question, (*oracle.expected(case), 1)[0])._replace(status=status)
    assert judge(question, result, RULES).verdict in ("solver_error", "timeout")


@pytest.mark.parametrize("name", SOLVERS)
def test_real_answers_agree_with_z3_on_the_models_as_built(name):
    with adapter(name)() as solver:
        tolerances = solver.tolerances()

        @settings(max_examples=120)
        @given(cases(formulations=("gap", "band")))
        def check(case):
            question = build(case)
            try:
                found = judge(question, solver.solve(question.model), tolerances)
            except Unsupported:
                return
            xs, facts = oracle.constraints(as_loaded(question.model, tolerances))

            def admits(k):
                values = zip(xs[1:], question.core.selectors.assignments[k], strict=False)
                held = [xs[0] == oracle.real(case.target), *[y == v for y, v in values]]
                return oracle.possible(*facts, *held)

            assert question.expected == oracle.expected(case)
            if found.verdict in ("misclassified", "false_feasible"):
                assert admits(found.chosen[0]) == (found.cause == "rounding")
            elif found.verdict in ("false_infeasible", "suboptimal"):
                assert admits(question.expected[0]) == (found.cause != "rounding")
            elif found.verdict == "correct":
                assert found.chosen == question.expected

        check()


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize(
    ("corrupt", "verdict"),
    [
        (lambda v: [v[0], v[2], v[1], v[3]], "misclassified"),
        (lambda v: [v[0], 0.0, 1.0, 1.0], "misclassified"),
        (lambda v: [v[0], 0.0, 0.0, 0.0], "misclassified"),
        (lambda v: [v[0], -1.0, 1.0, 1.0], "misclassified"),
        (lambda v: [v[0], 0.3, 0.4, 0.3], "misclassified"),
        (lambda v: [nan, *v[1:]], "solver_error"),
        (lambda v: [*v[:3], inf], "solver_error"),
        (lambda v: v[:3], "solver_error"),
        (lambda v: None, "solver_error"),
    ],
)
def test_a_corrupted_answer_is_caught(name, corrupt, verdict):
    question = case_model(1.0)
    with adapter(name)() as solver:
        honest = solver.solve(question.model)
        tolerances = solver.tolerances()
    assert judge(question, honest, tolerances).verdict == "correct"
    found = judge(question, honest._replace(values=corrupt(list(honest.values))), tolerances)
    assert found.verdict == verdict
    assert found.cause == ("beyond_tolerance" if verdict == "misclassified" else "")


def test_a_right_consequence_at_an_impossible_point_shows_its_violation():
    result = Result(Status.OPTIMAL, [0.5, 0.0, 1.0, 0.0], 0.0)
    assert judge(case_model(1.0), result, RULES).violation == pytest.approx(5e5)


def test_causes():
    c3 = [0.0, 0.0, 0.0, 1.0]
    assert judgement(case_model(1e-7), c3) == ("misclassified", "feasibility")
    assert judgement(case_model(1e-5), c3) == ("misclassified", "beyond_tolerance")
    assert judgement(case_model(1e-3), [0.0, 2e-6, 0.0, 1 - 2e-6]) == (
        "misclassified",
        "integrality",
    )
    assert judgement(case_model(1e-3), [0.0, 2e-5, 0.0, 1 - 2e-5]) == (
        "misclassified",
        "beyond_tolerance",
    )
    assert judgement(case_model(1e-10), c3, dropped=2) == ("misclassified", "rounding")
    far = case_model(1e-12, domain=Split(0.0, (1e6,), 2e6))
    assert judgement(far, [1e6, 0.0, 0.0, 1.0]) == ("misclassified", "rounding")


def test_a_relative_tolerance_grows_with_the_side():
    question = case_model(0.005, domain=Split(9e3, (1e4,), 11e3))
    values = [10000.006, 0.0, 0.0, 1.0]
    assert judgement(question, values)[1] == "beyond_tolerance"
    assert judgement(question, values, tolerances=Tolerances(1e-6, 1e-6, True))[1] == "feasibility"


def test_suboptimal_needs_a_feasible_point_at_its_true_cost():
    question = case_model(1.0, "pulled")
    moved = [1.0, 0.0, 0.0, 1.0, 1.0]
    assert judgement(question, moved, 99.0)[0] == "suboptimal"
    assert judgement(question, moved, -1.0)[0] == "misclassified"
    assert judgement(question, [1 - 1e-9, *moved[1:]], 99.0)[0] == "misclassified"


@given(cases(), st.integers(0, 2), st.sampled_from([0, 1, -1]), decades(-17, -3))
def test_residuals_match_fractions_and_the_shortcut_agrees(case, consequence, sign, nudge):
    question = build(case)
    consequence %= len(case.split.pieces)
    model = question.model._replace(indicators=())
    values = answer(question, consequence).values
    values[0] += sign * nudge
    violated = {}
    for name, columns, coefficients, lower, upper in model.rows:
        terms = zip(columns, coefficients, strict=True)
        total = sum(Fraction(c) * Fraction(values[j]) for j, c in terms)
        if not lower <= total <= upper:
            violated[name] = abs(total - Fraction(lower if total < lower else upper))
    found = residuals(model, list(map(mpq, values)), NO_TOLERANCE)
    assert {r.name: r.violation for r in found if r.kind == "row"} == violated
    assert residuals_of_doubles(model, values, NO_TOLERANCE) == found


def test_a_fraction_in_the_surroundings_is_blamed_on_integrality():
    # x, the three binaries, and the gate's binary, whose 1e-7 lets 0.01 through M = 1e5.
    leaking = [0.01, 0.0, 0.0, 1.0, 1e-7]
    assert judgement(case_model(0.01, "gated"), leaking) == ("misclassified", "integrality")
    shut = [0.01, 0.0, 0.0, 1.0, 0.0]
    assert judgement(case_model(0.01, "gated"), shut) == ("misclassified", "beyond_tolerance")
