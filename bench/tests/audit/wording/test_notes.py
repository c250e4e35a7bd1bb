from auditing import FAULTS
from tolbench import audit_file


def test_a_strict_comparison_gets_a_note():
    (note,) = audit_file(FAULTS / "strict_apart.lp", solvers=["scip"]).notes
    assert "In a_left and b_left, < or > was read as <=" in note
    assert "a step of 1" in note
