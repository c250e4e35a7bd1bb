import pytest

from support import require
from tolbench import InputError, check_solution

VALUES = {"2step": 10.0, "grow-th[a]": 5.0, "3rd": 0.0}


@pytest.fixture
def exported(tmp_path):
    """GLPK's own files of a maximisation, whose names it must respell."""
    glp = require("swiglpk")
    problem = glp.glp_create_prob()
    glp.glp_set_obj_dir(problem, glp.GLP_MAX)
    glp.glp_add_rows(problem, 1)
    glp.glp_set_row_bnds(problem, 1, glp.GLP_FX, 0, 0)
    columns, entries = glp.intArray(4), glp.doubleArray(4)
    for name, entry in zip(VALUES, (1, -2, -3), strict=True):
        j = glp.glp_add_cols(problem, 1)
        columns[j], entries[j] = j, entry
        glp.glp_set_col_name(problem, j, name)
        glp.glp_set_col_bnds(problem, j, glp.GLP_DB, 0, 10)
    # A fixed column is written as s_3, not x_3.
    glp.glp_set_col_bnds(problem, 3, glp.GLP_FX, 0, 0)
    glp.glp_set_obj_coef(problem, 2, 1)
    glp.glp_set_mat_row(problem, 1, 3, columns, entries)
    glp.glp_write_lp(problem, None, str(tmp_path / "m.lp"))
    glp.glp_write_mps(problem, glp.GLP_MPS_FILE, None, str(tmp_path / "m.mps"))
    return tmp_path


def test_the_names_that_glpk_rewrites_are_matched_or_explained(exported):
    audit = check_solution(exported / "m.lp", VALUES, solver="glpk")
    assert (audit.verdict, audit.runs[0].plan_objective) == ("sound", 5)
    with pytest.raises(InputError, match="in the order of GLPK's columns"):
        check_solution(exported / "m.lp", dict(sorted(VALUES.items())), solver="glpk")


def test_a_maximum_of_an_mps_file_without_a_sense_is_noted_and_not_wrong(exported):
    claim = exported / "a.sol"
    claim.write_text("s bas 1 3 f f 5\nj 1 u 10 0\nj 2 b 5 0\nj 3 l 0 0\ne o f\n")
    audit = check_solution(exported / "m.mps", claim)
    assert (audit.verdict, "states no sense" in " ".join(audit.notes)) == ("sound", True)
    claim.write_text("s bas 1 3 f f 2\nj 1 u 4 0\nj 2 b 2 0\nj 3 l 0 0\ne o f\n")
    assert check_solution(exported / "m.mps", claim).runs[0].verdict == "suboptimal"
