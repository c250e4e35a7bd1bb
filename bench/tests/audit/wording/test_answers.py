import json

from auditing import FAULTS, Audited, check_of
from support import PLUGIN, tolbench
from tolbench_solvers.formats import read_lp


def test_a_violation_that_two_tolerances_share_names_both():
    model = read_lp(
        "Maximize\n d\nSubject To\n off: d - 1e8 b <= 0\n on: d + 1e8 b <= 1e8\nBinary\n b\nEnd\n"
    )
    explanation = Audited(model, {"b": 1 - 8e-7, "d": 170}).explanation
    assert "allows 80 of it" in explanation
    assert "the feasibility tolerance allows 100 more." in explanation


def test_the_allowance_quoted_is_the_one_that_the_verdict_used():
    audited = Audited("strict_indicator", {"x": 17, "bonus": 1}, on="gurobi")
    assert "violated by 1e-05" in audited.explanation
    assert "allow 1.1e-05 on an indicator" in audited.explanation


def test_an_error_gets_the_words_of_the_solvers_log():
    line = "audit", FAULTS / "strict_apart.lp", "--solver", "faulty", "--json"
    audit = json.loads(tolbench(*line, env=PLUGIN | {"FAULT": "complain"}).stdout)
    assert 'Its log says: "ERROR: the basis is singular"' in audit["runs"][0]["explanation"]
    assert "feasibility_tolerance = 1e-09" in audit["suggestions"][0]["description"]


def test_the_numbers_in_a_sentence_agree():
    packed = check_of("heavy_pack", solver="cbc").runs[0].explanation
    assert "weight is violated by 233" in packed
    assert "the tolerances allow only 15.3 here" in packed
    empty = check_of("wrong_ratio", solver="glpk").runs[0].explanation
    assert "violated by 8, at y = 0. GLPK's feasibility tolerance allows only 1e-07." in empty
    assert "times" not in packed + empty


def test_an_m_that_reaches_a_whole_step_is_the_cause():
    audit = check_of("differ_by_one")
    assert (audit.runs[0].verdict, audit.runs[0].cause) == ("false_infeasible", "integrality")
    assert audit.suggestions[0].rows[0] == "below: left - right - 2 side <= -1"
    assert "eport it" not in str(audit)
    whole = Audited("differ_by_one", {"left": 0}, on="highs")
    assert (whole.cause, "side looks whole" in whole.explanation) == ("integrality", True)


def test_presolve_off_is_the_first_remedy_for_a_bug():
    audited = Audited("short_fall", {"short": 2, "crates": 1, "size": 1}, on="highs", presolve=True)
    assert audited.cause == "beyond_tolerance"
    assert [fix.change.parameters for fix in audited.findings.fixes] == [{"presolve": "off"}]
