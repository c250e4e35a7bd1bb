import gzip
import json
from xml.etree import ElementTree

import pytest

from auditing import GATE, SOLUTIONS, TINY
from support import PLUGIN, refusal, tolbench, write
from tolbench import InputError, audit_file, check_solution


def test_a_claim_of_infeasibility_is_checked(check):
    assert (
        check_solution(TINY, SOLUTIONS / "highs_infeasible.sol").runs[0].verdict
        == "false_infeasible"
    )
    odd = "Minimize\n x\nSubject To\n c: 2 x + 2 y = 1\nGeneral\n x y\nEnd"
    assert check(odd, (SOLUTIONS / "cbc210_infeasible.sol").read_text()).verdict == "sound"
    assert check(odd, "=infeas=\n").verdict == "sound"


def test_the_users_tolerances_decide_the_cause(check, tmp_path):
    answer = "# Objective value = 80.00008\nopen 8e-8\nmade 80\nbought 0\n"
    assert check(GATE, answer).runs[0].cause == "integrality"
    tight = write(tmp_path / "tight.prm", "IntFeasTol 1e-9\n")
    assert check(GATE, answer, params=tight).runs[0].cause == "beyond_tolerance"
    with pytest.raises(InputError, match="parameters of scip, not of gurobi"):
        check(GATE, answer, params=SOLUTIONS / "scip.set")


def test_a_worse_plan_is_wrong_only_if_it_claims_to_be_best(check):
    claim = "Optimal - objective value 1600.00000000\n 2 bought 80 0\n"
    assert check(GATE, claim).runs[0].verdict == "suboptimal"
    assert check(GATE, claim, params={"ratioGap": 0.4}).verdict == "sound"
    (run,) = check(GATE, claim.replace("Optimal", "Stopped on time")).runs
    assert (run.verdict, "an exactly feasible plan reaches 1080" in run.explanation) == (
        "sound",
        True,
    )


def test_a_relaxations_answer_is_wrong_although_it_rounds_well(check):
    model = "Maximize\n x\nSubject To\n c: x + y <= 9\nBounds\n x <= 5\nGeneral\n y\nEnd"
    (run,) = check(model, "x 5\ny 0.4\n").runs
    assert (run.verdict, "y should be whole" in run.explanation) == ("wrong_values", True)


@pytest.mark.parametrize("name", ["exact.sol", "exact.csv"])
def test_the_completed_solution_checks_sound(check, tmp_path, name):
    audit = check(GATE, "open,0\nmade,80\n", completed=tmp_path / name)
    assert "rounding alone is not enough" in " ".join(audit.notes)
    (run,) = check_solution(tmp_path / "m.lp", audit.completed_file).runs
    assert (run.verdict, run.reported_objective) == ("sound", 1600)
    with pytest.raises(InputError, match="would overwrite the input"):
        check_solution(tmp_path / "m.lp", tmp_path / name, completed=tmp_path / name)


def test_the_command_needs_no_licence_and_writes_its_outputs(tmp_path):
    model, answer = write(tmp_path / "m.lp", GATE), tmp_path / "a.sol.gz"
    answer.write_bytes(gzip.compress("open 8e-8\r\nmade 80\r\n".encode("utf-16")))
    outputs = "--fix", tmp_path / "fixed.lp", "--junit", tmp_path / "j.xml", "--json"
    unlicensed = PLUGIN | {"FAULTY_UNLICENSED": "1"}
    said = tolbench(
        "check", model, answer, "--solver", "faulty", *outputs, env=unlicensed, status=1
    )
    assert json.loads(said.stdout)["suggestions"][0]["sound_on"] == ["highs (default)"]
    assert audit_file(tmp_path / "fixed.lp", solvers=["highs"]).exact_objective == 1080
    suite = ElementTree.parse(tmp_path / "j.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "1")
    assert "Constraint gate is violated" in suite.find("testcase/failure").text
    assert "another model" in refusal("check", TINY, SOLUTIONS / "leak_highs_raw.sol")


def test_a_large_model_is_not_solved_again(check):
    terms = " + ".join(f"x{j}" for j in range(10_001))
    audit = check(f"Maximize\n x0\nSubject To\n c: {terms} <= 1\nBinary\n x0\nEnd", "x1 1\nx0 0\n")
    assert (audit.verdict, audit.exact_status, audit.proven_bound) == ("sound", "feasible", None)


def test_no_fix_is_confirmed_for_a_failure_that_does_not_recur():
    assert check_solution(TINY, SOLUTIONS / "highs_infeasible.sol").suggestions == []


@pytest.mark.parametrize(
    ("answer", "verdict", "note"),
    [
        ("x 50\nz 99950\ny 0", "wrong_values", ""),
        ("x 0.5\nz 99999.5\ny 5e-7", "sound", "violate gate by 0.5"),
    ],
)
def test_a_visible_violation_is_wrong_or_at_least_noted(check, answer, verdict, note):
    model = "Min\n x + z + y\nst\n need: x + z = 1e5\n gate: x - 1e6 y <= 0\nBin\n y\nEnd"
    audit = check(model, answer, solver="highs", strict=True)
    assert (audit.runs[0].verdict, note in " ".join(audit.notes)) == (verdict, True)
