"""The audit's verdicts on answers made up here, so that they hold for any solver version."""

import pytest

from tolbench.audit.checker import Checker
from tolbench.audit.wording.answers import explain_run
from tolbench.exact.engine import solve_exactly
from tolbench.runtime.pool import InProcess
from tolbench.runtime.solve import Answer
from tolbench.sweep.model_cases import sweep_verdict
from tolbench_solvers import Result, Setting, Status, Tolerances
from tolbench_solvers.formats import read_lp

RULES = Tolerances(1e-6, 1e-6, drop=1e-9)


def lp(objective, rows, tail="Binary\n open"):
    return read_lp(f"Minimize\n {objective}\nSubject To\n {rows}\n{tail}\nEnd")


# The columns are made, bought and open; the optimum is 60, with the plant open.
PLANT_ROWS = "need: made + bought >= 10\n gate: made - 1e8 open <= 0"


PLANT = lp("made + 9 bought + 50 open", PLANT_ROWS)


def judged(model, status, values=None, objective=None, seconds=30):
    attempt = Answer("s", Setting(), RULES, Result(Status(status), values, objective))
    return Checker(model, InProcess(), seconds).judge([attempt])[0][0]


def explained(model, *answer, **options):
    run = judged(model, *answer, **options)
    return explain_run(model, run, solve_exactly(model, options.get("seconds", 30)))


@pytest.mark.parametrize(
    ("answer", "verdict", "cause"),
    [
        (("optimal", [10, 0, 1], 60), "sound", ""),
        (("optimal", [10 - 1e-6, 0, 1], 60 - 1e-6), "sound", ""),
        (("optimal", [10, 0, 1e-7], 10.000005), "wrong_cost", "integrality"),
        (("optimal", [10, 0, 0], 10), "wrong_cost", "integrality"),
        (("optimal", [0, 10, 0], 90), "suboptimal", "integrality"),
        (("optimal", [5, 5, 1], 100), "suboptimal", "beyond_tolerance"),
        (("optimal", [10, 0, 2], 60), "impossible", "beyond_tolerance"),
        (("optimal", [float("nan"), 0, 1], 60), "solver_error", ""),
        (("infeasible",), "false_infeasible", "integrality"),
        (("unbounded",), "false_unbounded", ""),
        (("timeout",), "timeout", ""),
        (("timeout", [0, 10, 0], 90), "sound", ""),
        (("timeout", [5, 5, 1], 100), "sound", ""),
        (("timeout", [10, 0, 1e-7], 10.000005), "wrong_cost", "integrality"),
        (("error", [10, 0, 2], 60), "impossible", "beyond_tolerance"),
        (("error",), "solver_error", ""),
    ],
)
def test_verdicts(answer, verdict, cause):
    assert judged(PLANT, *answer).judgement[:2] == (verdict, cause)


@pytest.mark.parametrize(
    "answer", [("optimal", [10, 0, 0], 10), ("optimal", [0, 10, 0], 90), ("infeasible",)]
)
def test_a_bug_is_only_what_the_m_cannot_explain(answer):
    tight = lp("made + 9 bought + 50 open", PLANT_ROWS.replace("1e8", "100"))
    assert judged(tight, *answer).judgement.cause == "beyond_tolerance"
    assert "M = 100000000" in explained(PLANT, *answer)


def test_a_large_offset_or_fixed_cost_hides_nothing():
    for extra in ("1e9", "1e9 one"):
        model = lp(f"made + 9 bought + 50 open + {extra}", PLANT_ROWS + "\n one = 1")
        assert (
            judged(model, "optimal", [10, 0, 1e-7, 1], 1e9 + 10).judgement.verdict == "wrong_cost"
        )
        assert judged(model, "optimal", [0, 10, 0, 1], 1e9 + 90).judgement.verdict == "suboptimal"


def test_tiny_costs_hide_nothing():
    model = lp("1e-9 made + 9e-9 bought + 50e-9 open", PLANT_ROWS)
    assert judged(model, "optimal", [10, 0, 1e-7], 1e-8).judgement.verdict == "wrong_cost"


def test_the_right_objective_at_an_impossible_point_is_wrong():
    answer = lp("0 x", "tight: x + 1e-7 open <= 0"), "optimal", [0, 1], 0
    assert judged(*answer).judgement[:2] == ("impossible", "feasibility")
    assert "feasibility tolerance allows 1e-06" in explained(*answer)


def test_without_time_the_answer_is_undecided_not_wrong():
    assert judged(PLANT, "optimal", [10, 0, 1e-7], 10, seconds=0).judgement.verdict == "undecided"
    assert judged(PLANT, "infeasible", seconds=0).judgement.verdict == "undecided"
    unproven = explained(PLANT, "optimal", [0, 10, 0], 90, seconds=0)
    assert "not proven optimal" in unproven


def test_the_explanation_names_the_row_that_matters_and_not_the_noise():
    model = lp("made + 9 bought + 50 open + 0 other", PLANT_ROWS + "\n noisy: 1000 other >= 1000")
    answer = model, "optimal", [10, 0, 1e-7, 1 - 1e-10], 10
    (violation,) = judged(*answer).violations
    assert (violation.name, violation.switch.name, violation.amount) == ("gate", "open", 10)
    assert "gate is violated by 10 once open is rounded to 0" in explained(*answer)


def test_in_a_sweep_an_incumbent_can_be_wrong_but_never_correct():
    assert sweep_verdict(judged(PLANT, "timeout", [10, 0, 1], 60)) == "timeout"
    assert sweep_verdict(judged(PLANT, "timeout", [10, 0, 1e-7], 10)) == "misclassified"


def test_in_a_sweep_a_harmless_violation_far_beyond_tolerance_is_not_correct():
    model = lp("0 a + 0 b", "c: a + b = 1000000", "")
    slight, clear = (judged(model, "optimal", [5e5, 5e5 + off], 0) for off in (1e-5, 0.01))
    assert slight.judgement.verdict == clear.judgement.verdict == "sound"
    assert (sweep_verdict(slight), sweep_verdict(clear)) == ("correct", "false_feasible")
