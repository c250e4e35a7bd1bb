import json

from auditing import FAULTS, Audited
from support import PLUGIN, tolbench
from tolbench_solvers.formats import read_lp


def test_a_violation_that_two_tolerances_share_names_both():
    model = read_lp(
        "Maximize\n d\nSubject To\n off: d - 1e8 b <= 0\n on: d + 1e8 b <= 1e8\nBinary\n b\nEnd\n"
    )
    explanation = Audited(model, {"b": 1 - 8e-7, "d": 170}).explanation
    assert "lets 80 pass; the solver allows this row 100." in explanation


def test_the_allowance_quoted_is_the_one_that_the_verdict_used():
    audited = Audited("strict_indicator", {"x": 17, "bonus": 1}, on="gurobi")
    assert "broken by 1e-05" in audited.explanation
    assert "allows this row 1.1e-05. It is within" in audited.explanation


def test_an_error_gets_the_words_of_the_solvers_log():
    line = "audit", FAULTS / "strict_apart.lp", "--solver", "faulty", "--json"
    audit = json.loads(tolbench(*line, env=PLUGIN | {"FAULT": "complain"}).stdout)
    assert 'Its log says: "ERROR: the basis is singular"' in audit["runs"][0]["explanation"]
    assert "feasibility_tolerance = 1e-09" in audit["suggestions"][0]["description"]
