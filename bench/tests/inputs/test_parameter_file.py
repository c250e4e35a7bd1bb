"""The tolerances that are in force, and settings files as the solvers write them."""

import highspy
import pyscipopt
import pytest

from optional_solvers import usable
from support import DATA, ROOT, refusal, write
from tolbench import audit_file, check_solution, read_model

INPUTS = DATA / "inputs"
TINY = INPUTS / "tiny.lp"
SITES = ROOT / "examples/sites.lp"


def test_a_full_settings_file_is_accepted(tmp_path):
    pyscipopt.Model().writeParams(str(tmp_path / "all.set"), onlychanged=False, verbose=False)
    highs = highspy.Highs()
    highs.silent()
    highs.writeOptions(str(tmp_path / "all.txt"))
    for path in (INPUTS / "scip_full.set", tmp_path / "all.set", tmp_path / "all.txt"):
        assert audit_file(TINY, params=path).verdict == "sound"
        notes = check_solution(TINY, {"x": 2, "y": 1}, params=path).notes
        assert "did you mean" not in " ".join(notes)


def test_a_misspelt_parameter_gets_a_note_or_a_refusal():
    audit = check_solution(TINY, {"x": 2, "y": 1}, params=INPUTS / "misspelt.prm")
    assert "IntFeasTolerance was not used; did you mean IntFeasTol?" in audit.notes[0]
    assert "IntFeasTolerance" in refusal("audit", TINY, "--params", INPUTS / "misspelt.prm")


def test_a_number_too_long_for_a_double_is_refused(tmp_path):
    line = "check", TINY, write(tmp_path / "a", "x 2"), "--params", INPUTS / "long_integer.prm"
    assert "must be between 0 and" in refusal(*line)


def test_xpress_raises_miptol_to_feastol():
    files = {"values": INPUTS / "xpress_miptol.slx", "params": INPUTS / "xpress_miptol.txt"}
    (run,) = check_solution(SITES, **files).runs
    assert (run.cause, "tolerance (1e-06)" in run.explanation) == ("integrality", True)


def test_glpk_may_prune_within_tol_obj(tmp_path):
    usable("glpk")
    model = INPUTS / "glpk_tol_obj.lp"
    assert audit_file(model, solvers=["glpk"]).verdict == "sound"
    lines = [f"j {j} {int(j in (1, 2, 3, 4, 7, 8))}" for j in range(1, 14)]
    answer = write(tmp_path / "a", "\n".join(["s mip 1 13 o 1000000288", *lines, "e o f"]))
    assert check_solution(model, answer).verdict == "sound"


@pytest.mark.parametrize("heading", ["obj: Subject To", "obj:\nSubject To", "Subject To"])
def test_an_empty_objective_is_read(heading, tmp_path):
    text = (INPUTS / "empty_goal.lp").read_text().replace("obj: Subject To", heading)
    model = read_model(write(tmp_path / "m.lp", text))
    assert (model.costs, model.rows[0].name) == ((0, 0), "need")
